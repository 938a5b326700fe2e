// Space-time codes, their interference canceller and their decoder for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/interference_canceller.h>
#include <gnuradio/relay/kernels/soft_forwarding.h>
#include <gnuradio/relay/kernels/space_time_modem.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using Labels = array<std::uint8_t>;
using Reals = array<float>;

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

Values encode_labels(const QuasiOrthogonalModem& modem, const Labels& labels)
{
    const std::size_t width = axis_from_end(labels, 1), count = batch_size(labels, 2);
    Values out(batch_shape(
        labels, 2, { modem.code().antennas(), axis_from_end(labels, 2), width }));
    const auto outs = mutable_view(out);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < count; ++i) {
            modem.encode(entry(outs, i, count), entry(view(labels), i, count), width);
        }
    }
    return out;
}

std::size_t width_of(const QuasiOrthogonalModem& modem, const Values& estimates)
{
    require(modem.systems() == 1 || axis_from_end(estimates, 2) % 4 == 0,
            "the rows must be whole code blocks");
    return axis_from_end(estimates, 1);
}

Labels
decide(const QuasiOrthogonalModem& modem, const Values& estimates, const Reals& snrs)
{
    const std::size_t width = width_of(modem, estimates);
    Labels labels(batch_shape(estimates, 0));
    {
        const py::gil_scoped_release release;
        modem.decoder().decode(mutable_view(labels),
                               {},
                               view(estimates),
                               view(snrs),
                               width,
                               modem.systems() > 1);
    }
    return labels;
}

Reals llrs(const QuasiOrthogonalModem& modem, const Values& estimates, const Reals& snrs)
{
    const std::size_t width = width_of(modem, estimates);
    Reals out(batch_shape(estimates, 0, { modem.bits_per_symbol() }));
    {
        const py::gil_scoped_release release;
        modem.llrs(mutable_view(out), view(estimates), view(snrs), width);
    }
    return out;
}

Labels decide_jointly(const QuasiOrthogonalModem& modem,
                      const Values& received,
                      const Values& channel)
{
    const ReceivedShape sizes = shape_of(received, channel);
    Labels labels(batch_shape(received, 3, { 2, sizes.rows, sizes.subcarriers }));
    {
        const py::gil_scoped_release release;
        modem.decoder().decode_jointly(
            mutable_view(labels), view(received), view(channel), sizes);
    }
    return labels;
}

template <void (*function)(span<float>, span<const float>)>
Reals each_of(const Reals& in)
{
    Reals out(batch_shape(in, 0));
    function(mutable_view(out), view(in));
    return out;
}

py::tuple referred(const Values& estimates,
                   const Reals& snrs,
                   const Reals& gains,
                   const Reals& variances)
{
    Values values(batch_shape(estimates, 0), estimates.data());
    Reals ratios(batch_shape(snrs, 0), snrs.data());
    refer_to_source(
        mutable_view(values), mutable_view(ratios), view(gains), view(variances));
    return py::make_tuple(values, ratios);
}

// These two keep the GIL, which guards the kernel's buffers.
Values forward(SoftForwarding& kernel, const Values& estimates, const Reals& snrs)
{
    const std::size_t rows = kernel.rows(axis_from_end(estimates, 2));
    Values out(Sizes{ kernel.code().antennas(), rows, kernel.subcarriers() });
    kernel.encode(mutable_view(out), view(estimates), view(snrs));
    return out;
}

py::tuple receive(SoftForwarding& kernel,
                  const Values& received,
                  const Values& channel,
                  float noise)
{
    const ReceivedShape sizes = shape_of(received, channel);
    const Sizes grid{ kernel.source_rows(sizes.rows), sizes.subcarriers };
    Values estimates(grid);
    Reals snrs(grid);
    const bool header_ok = kernel.decode(mutable_view(estimates),
                                         mutable_view(snrs),
                                         view(received),
                                         view(channel),
                                         sizes,
                                         noise);
    return py::make_tuple(estimates, snrs, header_ok);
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
    py::class_<QuasiOrthogonalModem>(module, "QuasiOrthogonalModem")
        .def(py::init<std::size_t, const std::string&>())
        .def("points", &QuasiOrthogonalModem::points)
        .def("systems", &QuasiOrthogonalModem::systems)
        .def("rows", &QuasiOrthogonalModem::rows)
        .def("encode", &encode_labels)
        .def("decide", &decide)
        .def("llrs", &llrs)
        .def("decide_jointly", &decide_jointly);
    py::class_<SoftForwarding>(module, "SoftForwarding")
        .def(py::init<std::size_t, std::size_t, std::size_t>())
        .def("rows", &SoftForwarding::rows)
        .def("encode", &forward)
        .def("decode", &receive);
    module.def("noise_variances", &each_of<noise_variances>);
    module.def("unit_power_gains", &each_of<unit_power_gains>);
    module.def("refer_to_source", &referred);
}
