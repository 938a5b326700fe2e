// Per-subcarrier MIMO precoders and decoders for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/beamforming.h>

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
}
