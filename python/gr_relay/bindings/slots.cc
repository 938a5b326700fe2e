// Training, the slot modem and channel reports on arrays. The GIL guards each object.

#include "arrays.h"

#include <gnuradio/relay/kernels/feedback.h>
#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/slot_modem.h>
#include <pybind11/stl.h>

namespace gr::relay::bindings {
namespace {

using namespace kernels;
using namespace py::literals;
using std::size_t;
using Values = array<cf32>;
using Bytes = array<std::uint8_t>;

template <typename T>
array<T> array_of(const std::vector<T>& items, const std::vector<size_t>& sizes)
{
    return array<T>(sizes, items.data());
}

/// Calls `work(out, in)` on each batch entry.
template <typename Work>
Values each(const Values& in, int core_axes, const std::vector<size_t>& sizes, Work work)
{
    Values out(batch_shape(in, core_axes, sizes));
    const size_t count = batch_size(in, core_axes);
    for (size_t i = 0; i < count; ++i) {
        work(entry(mutable_view(out), i, count), entry(view(in), i, count));
    }
    return out;
}

py::dict fields_of(const Sounding& found)
{
    const std::vector<size_t> responses{ found.antennas, found.ports, found.width };
    return py::dict(
        "start"_a = found.start,
        "present"_a = array_of(found.present, { found.ports }).attr("view")("?"),
        "arrival"_a = array_of(found.arrival, { found.ports }),
        "offset"_a = array_of(found.offset, { found.ports }),
        "measured"_a = array_of(found.measured, responses),
        "response"_a = array_of(found.response, responses),
        "covariance"_a = array_of(found.covariance, { found.antennas, found.antennas }),
        "dc"_a = array_of(found.dc, { found.antennas }));
}

void bind_training(py::module& module)
{
    py::class_<TrainingFormat>(module, "TrainingFormat")
        .def(py::init([](const Subcarriers& used,
                         int ports,
                         int guard,
                         bool smooth,
                         int pieces) {
            const auto size = [](int count) { return size_t(std::max(count, 0)); };
            TrainingFormat format{ used, size(ports), size(guard), smooth, size(pieces) };
            format.check();
            return format;
        }));
    py::class_<Training>(module, "Training")
        .def(py::init<TrainingFormat>())
        .def("sequence",
             [](const Training& training, size_t port) {
                 const auto values = training.sequence(port);
                 return Values(py::ssize_t(values.size()), values.data());
             })
        .def("estimate",
             [](Training& training, const Values& window, size_t lead, size_t reach) {
                 std::vector<cf32> spare;
                 return fields_of(training.estimate(plausible(view(window), spare),
                                                    axis_from_end(window, 2),
                                                    lead,
                                                    reach));
             })
        .def("smooth",
             [](Training& training, const Values& measured, double noise, size_t orders) {
                 return each(measured,
                             1,
                             { orders, training.tones().size() },
                             [&](auto out, auto in) { training.smooth(out, in, noise); });
             });
}

void bind_modem(py::module& module)
{
    py::class_<SlotFormat>(module, "SlotFormat")
        .def(py::init([](const std::string& waveform,
                         const TrainingFormat& training,
                         const std::optional<Prototype>& prototype,
                         size_t prefix,
                         size_t ports,
                         size_t symbols,
                         size_t spacing) {
            return SlotFormat(waveform_named(waveform),
                              training,
                              prototype,
                              prefix,
                              ports,
                              symbols,
                              spacing);
        }))
        .def("rows", &SlotFormat::rows)
        .def("samples", &SlotFormat::samples)
        .def("data_rows", &SlotFormat::data_rows)
        .def("time_of", &SlotFormat::time_of);
    py::class_<SlotModulator>(module, "SlotModulator")
        .def(py::init<SlotFormat>())
        .def("arrange",
             [](SlotModulator& modem, const Values& symbols) {
                 const SlotFormat& format = modem.format();
                 return each(symbols,
                             1,
                             { format.data_rows().size(), format.width() },
                             [&](auto out, auto in) { modem.arrange(out, in); });
             })
        .def("weighted_grid",
             [](SlotModulator& modem,
                size_t port,
                const Values& weights,
                const Values& in) {
                 Values grid({ modem.format().rows(), modem.format().width() });
                 modem.weighted_grid(mutable_view(grid), port, view(weights), view(in));
                 return grid;
             })
        .def("modulate", [](SlotModulator& modem, const Values& grids) {
            return each(grids, 2, { modem.format().samples() }, [&](auto out, auto in) {
                modem.modulate(out, in);
            });
        });
    py::class_<SlotDemodulator>(module, "SlotDemodulator")
        .def(py::init<SlotFormat>())
        .def("receive",
             [](SlotDemodulator& modem, const Values& window, size_t lead, size_t reach) {
                 const SlotFormat& format = modem.format();
                 const size_t antennas = axis_from_end(window, 2), ports = format.ports();
                 const auto& heard = modem.receive(view(window), antennas, lead, reach);
                 return py::make_tuple(
                     fields_of(heard.sounding),
                     array_of(heard.grid, { antennas, format.rows(), format.width() }),
                     array_of(heard.tracks,
                              { antennas, ports, format.data_rows().size() }),
                     array_of(heard.offset, { ports }));
             });
    module.def("detect",
               [](const SlotFormat& format,
                  const std::array<Values, 4>& heard,
                  Detector detector) {
                   const auto& [values, response, tracks, covariance] = heard;
                   const SlotRows rows{ axis_from_end(covariance, 1),
                                        view(values),
                                        view(response),
                                        view(tracks),
                                        view(covariance) };
                   Values symbols({ format.ports(), format.symbols() });
                   array<float> sinrs({ format.ports(), format.symbols() });
                   SlotDetector(format).detect(mutable_view(symbols),
                                               mutable_view(sinrs),
                                               { &rows, 1 },
                                               detector);
                   return py::make_tuple(symbols, sinrs);
               });
    module.def("scrambling_sequence", [](size_t sender, py::ssize_t count) {
        Bytes bits(count);
        scrambling_sequence(mutable_view(bits), sender);
        return bits;
    });
}

void bind_feedback(py::module& module)
{
    py::class_<ReportCodec>(module, "ReportCodec")
        .def(py::init<Subcarriers, size_t, size_t>())
        .def("bytes", &ReportCodec::bytes)
        .def("encode",
             [](const ReportCodec& codec, const Values& response, double time) {
                 Bytes payload(py::ssize_t(codec.bytes()));
                 codec.encode(mutable_view(payload), view(response), time);
                 return payload;
             })
        .def("decode", [](const ReportCodec& codec, const Bytes& payload) -> py::object {
            if (const auto report = codec.decode(view(payload))) {
                return py::make_tuple(array_of(report->response, { codec.values() }),
                                      report->time);
            }
            return py::none();
        });
    py::class_<FeedbackFormat>(module, "FeedbackFormat")
        .def(py::init<ReportCodec, size_t, size_t>());
    py::class_<ChannelPredictor>(module, "ChannelPredictor")
        .def(py::init([](const std::string& prediction, size_t width) {
            return ChannelPredictor(prediction_named(prediction), width);
        }))
        .def("update",
             [](ChannelPredictor& predictor, const Values& response, double time) {
                 predictor.update(
                     { { view(response).begin(), view(response).end() }, time });
             })
        .def("predict", [](const ChannelPredictor& predictor, double time) {
            const std::vector<cf32> expected = predictor.predict(time);
            return array_of(expected, { expected.size() });
        });
}

} // namespace

PYBIND11_MODULE(slots, module)
{
    bind_training(module);
    bind_modem(module);
    bind_feedback(module);
}

} // namespace gr::relay::bindings
