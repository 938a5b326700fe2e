// FBMC slots with multi-tap filters, and the successive decoder.

#include "slot_arguments.h"

#include <gnuradio/relay/multitap.h>

PYBIND11_MODULE(multitap_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;
    using kernels::FeedbackFormat;
    using kernels::SlotFormat;

    begin_block_module();
    step_class<pre_equalizer_design, SlotFormat, FeedbackFormat, int, int, std::string>(
        module,
        "pre_equalizer_design",
        "A report to a sender's pre-equaliser.",
        "slot"_a,
        "link"_a,
        "sender"_a = 0,
        "taps"_a = 5,
        "power"_a = "sic");
    step_class<multitap_modulator, SlotFormat, int>(module,
                                                    "multitap_modulator",
                                                    "Symbols to a pre-equalised burst.",
                                                    "slot"_a,
                                                    "port"_a = 0);
    step_class<sounding_predictor, FeedbackFormat, double>(
        module,
        "sounding_predictor",
        "Soundings to those of a time to come.",
        "link"_a,
        "ahead"_a = 0.05);
    step_class<pre_equalizer_lookup, SlotFormat, FeedbackFormat, int, std::string>(
        module,
        "pre_equalizer_lookup",
        "A burst's signatures to its senders' pre-equalisers.",
        "slot"_a,
        "link"_a,
        "taps"_a = 5,
        "power"_a = "sic");
    step_class<successive_decoder, SlotFormat, kernels::PacketFormat, int, bool>(
        module,
        "successive_decoder",
        "Two senders' burst to their packets.",
        "slot"_a,
        "codec"_a,
        "taps"_a = 3,
        "cancels"_a = true)
        .setter("cancels", &successive_decoder::set_cancels);
    step_class<multitap_equalizer, SlotFormat, int>(module,
                                                    "multitap_equalizer",
                                                    "One sender's burst to its symbols.",
                                                    "slot"_a,
                                                    "taps"_a = 5);
}
