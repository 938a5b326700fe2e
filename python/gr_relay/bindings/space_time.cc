// Space-time codes, their interference canceller and their decoder for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/interference_canceller.h>
#include <gnuradio/relay/kernels/space_time_decoder.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using Labels = array<std::uint8_t>;

ReceivedShape shape_of(const Values& received, const Values& channel)
{
    const ReceivedShape sizes{ axis_from_end(received, 3),
                               axis_from_end(received, 2),
                               axis_from_end(channel, 2),
                               axis_from_end(received, 1) };
    require(axis_from_end(channel, 4) == sizes.antennas &&
                axis_from_end(channel, 1) == sizes.subcarriers,
            "values and channel must have the same antennas and subcarriers");
    return sizes;
}

Values encode(const SpaceTimeCode& code, const Values& symbols)
{
    const std::size_t rows = axis_from_end(symbols, 2) / code.symbols() * code.slots();
    const std::size_t width = axis_from_end(symbols, 1);
    return map_batch(
        symbols,
        2,
        { code.antennas(), rows, width },
        [&](auto out, auto in, std::size_t) { code.encode(out, in, width); });
}

py::tuple
combine(const SpaceTimeCode& code, const Values& received, const Values& channel)
{
    const ReceivedShape sizes = shape_of(received, channel);
    const Sizes grid{ sizes.rows / code.slots() * code.symbols(), sizes.subcarriers };
    const Companion<cf32> each(channel, 4, batch_shape(received, 3));
    array<float> gains(batch_shape(received, 3, grid));
    const auto all_gains = mutable_view(gains);
    const std::size_t count = batch_size(received, 3);
    const Values estimates =
        map_batch(received, 3, grid, [&](auto out, auto in, std::size_t i) {
            code.combine(out, entry(all_gains, i, count), in, each[i], sizes);
        });
    return py::make_tuple(estimates, gains);
}

py::tuple cancel(const InterferenceCanceller& canceller,
                 const Values& received,
                 const Values& channel)
{
    const ReceivedShape sizes = shape_of(received, channel);
    const std::size_t sources = canceller.sources(), left = canceller.antennas_left();
    const Companion<cf32> each(channel, 5, batch_shape(received, 3));
    Values channel_left(batch_shape(
        received, 3, { sources, left, 2, sizes.rows / 2, sizes.subcarriers }));
    const auto channels = mutable_view(channel_left);
    const std::size_t count = batch_size(received, 3);
    const Values values_left = map_batch(
        received,
        3,
        { sources, left, sizes.rows, sizes.subcarriers },
        [&](auto out, auto in, std::size_t i) {
            canceller.cancel(out, entry(channels, i, count), in, each[i], sizes);
        });
    return py::make_tuple(values_left, channel_left);
}

py::tuple decode(const SpaceTimeDecoder& decoder,
                 const Values& estimates,
                 const array<float>& weights,
                 bool paired,
                 bool soft)
{
    const std::size_t width = axis_from_end(estimates, 1);
    require(!paired || axis_from_end(estimates, 2) % 4 == 0,
            "the rows must be whole code blocks");
    Labels labels(batch_shape(estimates, 0));
    array<float> llrs(
        batch_shape(estimates, 0, { soft ? decoder.bits_per_symbol() : 0 }));
    {
        const py::gil_scoped_release release;
        decoder.decode(mutable_view(labels),
                       mutable_view(llrs),
                       view(estimates),
                       view(weights),
                       width,
                       paired);
    }
    return py::make_tuple(labels, llrs);
}

Labels decode_jointly(const SpaceTimeDecoder& decoder,
                      const Values& received,
                      const Values& channel)
{
    const ReceivedShape sizes = shape_of(received, channel);
    Labels labels(batch_shape(received, 3, { 2, sizes.rows, sizes.subcarriers }));
    {
        const py::gil_scoped_release release;
        decoder.decode_jointly(
            mutable_view(labels), view(received), view(channel), sizes);
    }
    return labels;
}

} // namespace

PYBIND11_MODULE(space_time, module)
{
    using py::literals::operator""_a;
    py::class_<SpaceTimeCode>(module, "SpaceTimeCode")
        .def_static("quasi_orthogonal", &SpaceTimeCode::quasi_orthogonal, "antennas"_a)
        .def_static("orthogonal", &SpaceTimeCode::orthogonal, "antennas"_a)
        .def_property_readonly("antennas", &SpaceTimeCode::antennas)
        .def_property_readonly("symbols", &SpaceTimeCode::symbols)
        .def_property_readonly("slots", &SpaceTimeCode::slots)
        .def("encode", &encode, "symbols"_a)
        .def("combine", &combine, "received"_a, "channel"_a);
    py::class_<InterferenceCanceller>(module, "InterferenceCanceller")
        .def(py::init<std::size_t, std::size_t, std::size_t>(),
             "sources"_a,
             "source_antennas"_a,
             "antennas"_a)
        .def("cancel", &cancel, "received"_a, "channel"_a);
    py::class_<SpaceTimeDecoder>(module, "SpaceTimeDecoder")
        .def(py::init<std::vector<cf32>, float>(), "points"_a, "rotation"_a)
        .def("decode", &decode, "estimates"_a, "weights"_a, "paired"_a, "soft"_a)
        .def("decode_jointly", &decode_jointly, "received"_a, "channel"_a);
}
