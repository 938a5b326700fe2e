// Per-subcarrier MIMO precoders, decoders and relay gains for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/spatial_streams.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

Values precoders(const Values& channel,
                 std::size_t streams,
                 Beamformer beamformer,
                 double noise,
                 int iterations)
{
    const MimoLink link{ axis_from_end(channel, 3),
                         axis_from_end(channel, 2),
                         streams,
                         axis_from_end(channel, 1) };
    return map_batch(channel,
                     3,
                     { link.tx, link.streams, link.subcarriers },
                     [&](auto out, auto in, std::size_t) {
                         design_precoders(out, in, link, beamformer, noise, iterations);
                     });
}

Values decoders(const Values& precoded, Beamformer beamformer, double noise)
{
    const MimoLink link{ axis_from_end(precoded, 3),
                         0,
                         axis_from_end(precoded, 2),
                         axis_from_end(precoded, 1) };
    return map_batch(precoded,
                     3,
                     { link.streams, link.rx, link.subcarriers },
                     [&](auto out, auto in, std::size_t) {
                         design_decoders(out, in, link, beamformer, noise);
                     });
}

py::tuple separate(const Values& received,
                   const Values& precoded,
                   const array<float>& amplitudes,
                   Beamformer beamformer,
                   bool mmse,
                   bool staggered,
                   float noise)
{
    const MimoLink link{ axis_from_end(precoded, 3),
                         0,
                         axis_from_end(precoded, 2),
                         axis_from_end(precoded, 1) };
    require(axis_from_end(received, 3) == link.rx &&
                axis_from_end(received, 1) == link.subcarriers,
            "the rows must have the channel's antennas and subcarriers");
    const shape batch = batch_shape(received, 3);
    const Companion<cf32> channels(precoded, 3, batch);
    const Companion<float> levels(amplitudes, 2, batch);
    const shape cells = batch_shape(received, 3, { link.streams, link.subcarriers });
    array<float> gain(cells), errors(cells);
    const span<float> gains = mutable_view(gain), noises = mutable_view(errors);
    const std::size_t rows = axis_from_end(received, 2) / (staggered ? 2 : 1);
    const Separation how{ beamformer, mmse, staggered };
    StreamSeparator kernel;
    const auto work = [&](auto out, auto in, std::size_t i) {
        const Streams& found =
            kernel.separate(in, channels[i], levels[i], link, how, noise);
        std::copy(found.symbols.begin(), found.symbols.end(), out.begin());
        std::copy(found.gain.begin(), found.gain.end(), &gains[i * found.gain.size()]);
        std::copy(found.noise.begin(), found.noise.end(), &noises[i * found.gain.size()]);
    };
    const Values symbols =
        map_batch(received, 3, { link.streams, rows, link.subcarriers }, work);
    return py::make_tuple(symbols, gain, errors);
}

array<float>
amplitudes(const array<float>& gain, const array<float>& noise, bool per_stream)
{
    require(batch_shape(gain, 0) == batch_shape(noise, 0),
            "gain and noise must have one shape");
    array<float> out(batch_shape(gain, 0));
    const std::size_t count = batch_size(gain, 2);
    for (std::size_t i = 0; i < count; ++i) {
        relay_amplitudes(entry(mutable_view(out), i, count),
                         entry(view(gain), i, count),
                         entry(view(noise), i, count),
                         axis_from_end(gain, 2),
                         per_stream);
    }
    return out;
}

} // namespace

PYBIND11_MODULE(beamforming, module)
{
    using py::literals::operator""_a;
    py::enum_<Beamformer>(module, "Beamformer")
        .value("coordinated", Beamformer::coordinated)
        .value("zero_forcing", Beamformer::zero_forcing)
        .value("singular_vectors", Beamformer::singular_vectors)
        .value("inversion", Beamformer::inversion);
    module.def("design_precoders",
               &precoders,
               "channel"_a,
               "streams"_a,
               "beamformer"_a,
               "noise"_a,
               "iterations"_a);
    module.def("design_decoders", &decoders, "precoded"_a, "beamformer"_a, "noise"_a);
    module.def("separate_streams",
               &separate,
               "received"_a,
               "precoded"_a,
               "amplitudes"_a,
               "beamformer"_a,
               "mmse"_a,
               "staggered"_a,
               "noise"_a);
    module.def("relay_amplitudes", &amplitudes, "gain"_a, "noise"_a, "per_stream"_a);
}
