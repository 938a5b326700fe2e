#include "processors.h"

#include <gnuradio/relay/af_relay.h>
#include <gnuradio/relay/df_relay.h>
#include <gnuradio/relay/frame_decoder.h>
#include <gnuradio/relay/frame_detector.h>
#include <gnuradio/relay/frame_encoder.h>
#include <gnuradio/relay/frame_streams.h>
#include <gnuradio/relay/soft_combiner.h>

template <>
gr::relay::kernels::FrameFormat gr::relay::bindings::parameter(const char* /*name*/,
                                                               const py::object& value)
{
    if (!py::hasattr(value, "burst_samples") || !py::hasattr(value, "kernel")) {
        throw py::type_error("the format must be a gr_relay.FrameFormat");
    }
    return value.attr("kernel")().cast<kernels::FrameFormat>();
}

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using text = const std::string&;

kernels::FrameFormat format_of(const py::object& format)
{
    return parameter<kernels::FrameFormat>("format", format);
}

/// A constructor for a `make` that ends with the ports.
template <typename Block, typename... Settings>
auto with_ports()
{
    return
        [](const py::object& format, Settings... settings, text ports, text length_tag) {
            return Block::make(
                format_of(format), settings..., port_settings::named(ports, length_tag));
        };
}

af_relay::sptr make_af_relay(const py::object& format,
                             text gain_mode,
                             bool forward_failed,
                             double gain,
                             text kind,
                             text length_tag,
                             int vlen,
                             int frame_items)
{
    const auto ports = port_settings::named(kind, length_tag);
    return format.is_none()
               ? af_relay::make_bare(vlen, gain_mode, gain, ports, frame_items)
               : af_relay::make(
                     format_of(format), gain_mode, forward_failed, gain, ports);
}

df_relay::sptr make_df_relay(const py::object& format,
                             double sample_rate,
                             int stages,
                             bool forward_failed,
                             text equalizer,
                             text kind,
                             text length_tag,
                             const py::object& constellation,
                             int vlen)
{
    const auto ports = port_settings::named(kind, length_tag);
    return format.is_none() ? df_relay::make_bare(points_of(constellation), vlen, ports)
                            : df_relay::make(format_of(format),
                                             sample_rate,
                                             stages,
                                             forward_failed,
                                             equalizer,
                                             ports);
}

void bind_streams(py::module_& module)
{
    processor_class<stream_transmitter>(module, "stream_transmitter", "Bytes to bursts.")
        .constructor(&stream_transmitter::make,
                     "format"_a,
                     "packet_bytes"_a,
                     "modulation"_a,
                     "code"_a,
                     "gain"_a,
                     "gap"_a)
        .setter("gain", &stream_transmitter::set_gain)
        .setter("modulation", &stream_transmitter::set_modulation)
        .setter("code", &stream_transmitter::set_code);

    processor_class<burst_relay>(
        module, "burst_relay", "Forwards the frames in a stream.")
        .constructor(&burst_relay::make,
                     "format"_a,
                     "sample_rate"_a = 1.92e6,
                     "protocol"_a = "df",
                     "gain"_a = 0.2,
                     "hold"_a = burst_relay::default_hold,
                     "ends"_a = false)
        .setter("protocol", &burst_relay::set_protocol)
        .setter("gain", &burst_relay::set_gain)
        .setter("hold", &burst_relay::set_hold)
        .def("counters", &burst_relay::counters, unlocked());

    processor_class<stream_receiver>(module, "stream_receiver", "Bursts to bytes.")
        .constructor(&stream_receiver::make,
                     "format"_a,
                     "sample_rate"_a,
                     "stages"_a,
                     "equalizer"_a,
                     "ends"_a)
        .setter("threshold_db", &stream_receiver::set_threshold_db)
        .def("counters", &stream_receiver::counters, unlocked());
}

} // namespace

PYBIND11_MODULE(frame_blocks, module)
{
    begin_block_module();
    const auto ports = "ports"_a = "pdu";
    const auto tag = "length_tag"_a = "packet_len";

    processor_class<frame_encoder>(module, "frame_encoder", "Packets to bursts.")
        .constructor(with_ports<frame_encoder, text, text>(),
                     "format"_a,
                     "modulation"_a = "qpsk",
                     "code"_a = "conv",
                     ports,
                     tag)
        .setter("modulation", &frame_encoder::set_modulation)
        .setter("code", &frame_encoder::set_code);

    block_class<frame_detector>(module, "frame_detector", "Cuts frames out of a stream.")
        .constructor(&frame_detector::make,
                     "format"_a,
                     "sample_rate"_a,
                     "kind"_a = -1,
                     "threshold_db"_a = kernels::FrameDetector::default_threshold_db)
        .setter("threshold_db", &frame_detector::set_threshold_db)
        .def("run_inline", &frame_detector::run_inline, "decoder"_a, unlocked())
        .def("counters", &frame_detector::counters, unlocked());

    processor_class<frame_decoder>(module, "frame_decoder", "Bursts to packets.")
        .constructor(with_ports<frame_decoder, double, int, text, bool>(),
                     "format"_a,
                     "sample_rate"_a,
                     "stages"_a = 2,
                     "equalizer"_a = "mmse",
                     "soft"_a = false,
                     ports,
                     tag)
        .def("counters", &frame_decoder::counters, unlocked());

    processor_class<soft_combiner>(
        module, "soft_combiner", "Decodes a packet's copies together.")
        .constructor(with_ports<soft_combiner>(), "format"_a, ports, tag);

    processor_class<af_relay>(module, "af_relay", "Amplify and forward.")
        .constructor(&make_af_relay,
                     "format"_a,
                     "gain_mode"_a = "variable",
                     "forward_failed"_a = false,
                     "gain"_a = 0.0,
                     ports,
                     tag,
                     "vlen"_a = 1,
                     "frame_items"_a = 1024)
        .setter("gain", &af_relay::set_gain)
        .def("counters", &af_relay::counters, unlocked());

    processor_class<df_relay>(module, "df_relay", "Decode and forward.")
        .constructor(&make_df_relay,
                     "format"_a,
                     "sample_rate"_a = 1.92e6,
                     "stages"_a = 2,
                     "forward_failed"_a = false,
                     "equalizer"_a = "mmse",
                     ports,
                     tag,
                     "constellation"_a = "qpsk",
                     "vlen"_a = 1)
        .def("counters", &df_relay::counters, unlocked());

    bind_streams(module);
}
