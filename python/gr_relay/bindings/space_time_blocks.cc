// Space-time coding, interference cancellation and soft forwarding.

#include "slot_arguments.h"

#include <gnuradio/relay/space_time.h>

PYBIND11_MODULE(space_time_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace pybind11::literals;
    using std::string;

    begin_block_module();
    step_class<stbc_encoder, int, string, int>(module,
                                               "stbc_encoder",
                                               "Bits to a space-time code.",
                                               "antennas"_a = 2,
                                               "modulation"_a = "bpsk",
                                               "subcarriers"_a = 72)
        .setter("modulation", &stbc_encoder::set_modulation);
    step_class<code_block_channel, kernels::SlotFormat, int, int>(
        module,
        "code_block_channel",
        "A slot's tracked channel to one for each code block.",
        "slot"_a,
        "senders"_a = 1,
        "block_rows"_a = 1);
    step_class<interference_canceller, int, int, int, int, bool>(
        module,
        "interference_canceller",
        "The sum of all sources to each source alone.",
        "sources"_a = 2,
        "source_antennas"_a = 2,
        "antennas"_a = 2,
        "subcarriers"_a = 72,
        "cancel"_a = true)
        .setter("cancel", &interference_canceller::set_cancel);
    step_class<alamouti_combiner, int, int, int>(module,
                                                 "alamouti_combiner",
                                                 "Alamouti's code to estimates.",
                                                 "sources"_a = 2,
                                                 "antennas"_a = 1,
                                                 "subcarriers"_a = 72);
    step_class<stbc_reencoder, int, int, int>(module,
                                              "stbc_reencoder",
                                              "Estimates to a relay's code.",
                                              "source_antennas"_a = 2,
                                              "antennas"_a = 2,
                                              "subcarriers"_a = 72);
    step_class<stbc_decoder, int, int, int, string, int>(module,
                                                         "stbc_decoder",
                                                         "A relay's code to LLRs.",
                                                         "source_antennas"_a = 2,
                                                         "relay_antennas"_a = 2,
                                                         "antennas"_a = 1,
                                                         "modulation"_a = "bpsk",
                                                         "subcarriers"_a = 72)
        .setter("modulation", &stbc_decoder::set_modulation);
}
