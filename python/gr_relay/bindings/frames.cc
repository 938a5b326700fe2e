// The frame kernels, for gr_relay.phy.

#include "arrays.h"

#include <gnuradio/relay/kernels/af_relay.h>
#include <gnuradio/relay/kernels/channel_estimator.h>
#include <gnuradio/relay/kernels/frame_detector.h>
#include <gnuradio/relay/kernels/frame_transmitter.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using namespace pybind11::literals;
using std::size_t;
using std::string;
using std::uint8_t;

template <typename T>
array<T> copy_of(span<const T> items)
{
    return array<T>(static_cast<py::ssize_t>(items.size()), items.data());
}

py::dict fields_of(const Burst& burst)
{
    py::dict fields("detected"_a = burst.detected,
                    "header"_a = py::none(),
                    "snr_db"_a = burst.snr_db(),
                    "arrival"_a = burst.arrival,
                    "carrier_offset"_a = burst.carrier_offset);
    if (const auto& header = burst.header) {
        fields["header"] = py::make_tuple(header->kind,
                                          header->sender,
                                          header->receiver,
                                          header->sequence,
                                          header->packet.bytes,
                                          name_of(header->packet.modulation),
                                          name_of(header->packet.code));
    }
    return fields;
}

void bind_formats(py::module& module)
{
    py::class_<PacketFormat>(module, "PacketFormat")
        .def(py::init([](size_t bytes, const string& modulation, const string& code) {
            return PacketFormat{ bytes, modulation_named(modulation), code_named(code) };
        }));
    py::class_<FrameFormat>(module, "FrameFormat")
        .def(py::init([](const string& waveform,
                         int fft_size,
                         const std::vector<int>& used,
                         int cyclic_prefix,
                         int overlap) {
            return FrameFormat(
                waveform_named(waveform), { fft_size, used }, cyclic_prefix, overlap);
        }))
        .def("burst_samples", &FrameFormat::burst_samples)
        .def_property_readonly("detector_delay", &FrameDetector::delay)
        .def_property_readonly("grid_start", &FrameFormat::grid_start)
        .def_property_readonly("row_samples", &FrameFormat::row_samples)
        .def_property_readonly("pilot_spacing", &FrameFormat::pilot_spacing);
    py::class_<Expectation>(module, "Expectation")
        .def(py::init<std::optional<size_t>,
                      std::optional<double>,
                      std::optional<PacketFormat>>());
}

array<cf32> transmit(FrameTransmitter& transmitter,
                     const array<uint8_t>& payload,
                     const PacketFormat& packet,
                     uint8_t kind,
                     uint8_t sender,
                     uint8_t receiver,
                     std::uint16_t sequence)
{
    array<cf32> burst(
        static_cast<py::ssize_t>(transmitter.format().burst_samples(packet)));
    const auto out = mutable_view(burst);
    const py::gil_scoped_release unlocked;
    transmitter.transmit(
        out, { kind, sender, receiver, sequence, packet }, view(payload));
    return burst;
}

/// Python holds a detector's measurements without looking inside.
struct Head {
    std::shared_ptr<const BurstHead> measurements;
};

/// Runs `step()` without the GIL, and describes the frame that it returns.
template <typename Step>
py::dict frame_of(Step step)
{
    const Frame& frame = [&]() -> const Frame& {
        const py::gil_scoped_release unlocked;
        return step();
    }();
    return py::dict(**fields_of(frame),
                    "payload"_a =
                        py::bytes(reinterpret_cast<const char*>(frame.payload.data()),
                                  frame.payload.size()),
                    "crc_ok"_a = frame.crc_ok,
                    "stage"_a = frame.stage(),
                    "clock_offset"_a = frame.clock_offset,
                    "llrs"_a = copy_of<float>(frame.llrs),
                    "symbols"_a = copy_of<cf32>(frame.symbols),
                    "channel"_a = copy_of<cf32>(frame.channel));
}

/// Runs `step(handler)` without the GIL, and lists what the handler got.
template <typename Step>
py::list detections_of(Step step)
{
    py::list found;
    const py::gil_scoped_release unlocked;
    step([&](const Detection& detection) {
        const py::gil_scoped_acquire locked;
        found.append(py::dict(**fields_of(detection.burst),
                              "sample"_a = detection.sample,
                              "end"_a = detection.end,
                              "head"_a = Head{ detection.head },
                              "samples"_a = copy_of(detection.samples)));
    });
    return found;
}

void bind_link(py::module& module)
{
    py::class_<FrameTransmitter>(module, "FrameTransmitter")
        .def(py::init<const FrameFormat&>())
        .def("transmit", &transmit);
    py::class_<Head>(module, "Head").doc() = "What a detector has measured of a burst.";
    py::class_<FrameReceiver>(module, "FrameReceiver")
        .def(py::init([](const FrameFormat& format, int stages, const string& equalizer) {
            return std::make_unique<FrameReceiver>(
                format, EqualizerSettings::named(stages, equalizer));
        }))
        .def("receive",
             [](FrameReceiver& receiver,
                const array<cf32>& samples,
                const Expectation& expected) {
                 return frame_of([&]() -> const Frame& {
                     return receiver.receive(view(samples), expected);
                 });
             })
        .def("resume",
             [](FrameReceiver& receiver, const array<cf32>& samples, const Head& head) {
                 return frame_of([&]() -> const Frame& {
                     return receiver.resume(view(samples), *head.measurements);
                 });
             });
    py::class_<FrameDetector>(module, "FrameDetector")
        .def(py::init<const FrameFormat&, int>())
        .def_readonly_static("default_threshold_db", &FrameDetector::default_threshold_db)
        .def("set_threshold_db", &FrameDetector::set_threshold_db)
        .def("push",
             [](FrameDetector& detector, const array<cf32>& samples) {
                 return detections_of(
                     [&](auto handle) { detector.push(view(samples), handle); });
             })
        .def("restart",
             [](FrameDetector& detector, std::int64_t next) {
                 return detections_of(
                     [&](auto handle) { detector.restart(next, handle); });
             })
        .def("position", &FrameDetector::position)
        .def("counters",
             [](const FrameDetector& detector) { return detector.counters().named(); });
    module.def("af_gain", py::vectorize(&af_gain));
}

array<cf32> estimate(ChannelEstimator estimator,
                     const array<cf32>& measured,
                     const array<double>& noise,
                     const std::vector<int>& wanted,
                     size_t orders,
                     double origin,
                     double reach)
{
    const size_t count = batch_size(measured, 1);
    require(static_cast<size_t>(noise.size()) == count, "each response needs one noise");
    array<cf32> moments(batch_shape(measured, 1, { orders, wanted.size() }));
    const auto out = mutable_view(moments);
    const py::gil_scoped_release unlocked;
    for (size_t i = 0; i < count; ++i) {
        const auto response = entry(view(measured), i, count);
        const double anchor = estimator.strongest_delay(response, origin, reach);
        const auto& fit = estimator.fit(response, view(noise)[i], anchor);
        path_moments(entry(out, i, count), fit.paths, wanted, estimator.period(), origin);
    }
    return moments;
}

void bind_estimator(py::module& module)
{
    py::class_<ChannelEstimator>(module, "ChannelEstimator")
        .def(py::init<std::vector<int>, size_t, double, double>())
        .def("moments", &estimate)
        .def("paths",
             [](ChannelEstimator estimator,
                const array<cf32>& measured,
                double noise,
                double reach) {
                 const double anchor =
                     estimator.strongest_delay(view(measured), 0, reach);
                 py::list paths;
                 for (const Path& path :
                      estimator.fit(view(measured), noise, anchor).paths) {
                     paths.append(py::make_tuple(path.delay, path.gain));
                 }
                 return paths;
             });
}

} // namespace

PYBIND11_MODULE(frames, module)
{
    bind_formats(module);
    bind_link(module);
    bind_estimator(module);
}
