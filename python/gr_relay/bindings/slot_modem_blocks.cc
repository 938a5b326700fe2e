// Packets, the slot modem and the feedback link.

#include "slot_arguments.h"

#include <gnuradio/relay/feedback.h>
#include <gnuradio/relay/slot_modem.h>

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using kernels::FeedbackFormat;
using kernels::PacketFormat;
using kernels::SlotFormat;
using std::string;

void bind_modem(py::module_& module)
{
    step_class<packet_encoder, PacketFormat, int, string, int>(module,
                                                               "packet_encoder",
                                                               "Packets to symbols.",
                                                               "codec"_a,
                                                               "sender"_a = 0,
                                                               "output"_a = "symbols",
                                                               "length"_a = 0);
    step_class<packet_decoder, PacketFormat, int, int, string>(module,
                                                               "packet_decoder",
                                                               "Symbols to packets.",
                                                               "codec"_a,
                                                               "sender"_a = 0,
                                                               "senders"_a = 1,
                                                               "input"_a = "symbols");
    processor_class<slot_modulator>(module, "slot_modulator", "Symbols to a burst.")
        .constructor(
            [](const SlotFormat& slot,
               int port,
               int streams,
               int antennas,
               int sounded,
               float data_gain,
               float training_gain,
               const string& ports,
               const string& length_tag) {
                return slot_modulator::make(
                    slot,
                    { port, streams, antennas, sounded, data_gain, training_gain },
                    port_settings::named(ports, length_tag));
            },
            "slot"_a,
            "port"_a = 0,
            "streams"_a = 1,
            "antennas"_a = 1,
            "sounded"_a = -1,
            "data_gain"_a = 1.0,
            "training_gain"_a = 1.0,
            "ports"_a = "pdu",
            "length_tag"_a = "");
    step_class<slot_demodulator, SlotFormat, string, bool>(module,
                                                           "slot_demodulator",
                                                           "A window to rows.",
                                                           "slot"_a,
                                                           "keeps"_a = "nothing",
                                                           "nominal"_a = false);
    step_class<slot_detector, SlotFormat, string, string>(module,
                                                          "slot_detector",
                                                          "Rows to each port's symbols.",
                                                          "slot"_a,
                                                          "method"_a = "mmse",
                                                          "last_slot"_a = "")
        .setter("method", &slot_detector::set_method);
}

template <typename Block>
void bind_report_modem(py::module_& module, const char* name, const char* summary)
{
    processor_class<Block>(module, name, summary)
        .constructor(
            [](const py::object& link, const string& ports, const string& length_tag) {
                parameter<FeedbackFormat>("link", link);
                return Block::make(parameter<SlotFormat>("link", link.attr("slot")),
                                   parameter<PacketFormat>("link", link.attr("packet")),
                                   port_settings::named(ports, length_tag));
            },
            "link"_a,
            "ports"_a = "pdu",
            "length_tag"_a = "");
}

void bind_feedback(py::module_& module)
{
    step_class<channel_report, FeedbackFormat, bool>(module,
                                                     "channel_report",
                                                     "Soundings to a report.",
                                                     "link"_a,
                                                     "relative"_a = false);
    step_class<channel_predictor, FeedbackFormat, int, string, double, int>(
        module,
        "channel_predictor",
        "Reports to the channel of a burst to come.",
        "link"_a,
        "sender"_a = 0,
        "prediction"_a = "phase",
        "ahead"_a = 0.0,
        "partner"_a = -1);
    bind_report_modem<report_modulator>(
        module, "report_modulator", "A report to a burst.");
    bind_report_modem<report_demodulator>(
        module, "report_demodulator", "A window to a report.");
}

} // namespace

PYBIND11_MODULE(slot_modem_blocks, module)
{
    begin_block_module();
    bind_modem(module);
    bind_feedback(module);
}
