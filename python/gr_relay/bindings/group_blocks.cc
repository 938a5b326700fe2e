// Precoded groups of subcarriers, and the users who forward them for each other.

#include "slot_arguments.h"

#include <gnuradio/relay/cooperation.h>
#include <gnuradio/relay/groups.h>

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using kernels::SlotFormat;
using std::string;

void bind_groups(py::module_& module)
{
    step_class<inter_block_precoder, int, string>(module,
                                                  "inter_block_precoder",
                                                  "Spreads symbols over both blocks.",
                                                  "group_size"_a = 2,
                                                  "precoding"_a = "inter-block")
        .setter("precoding", &inter_block_precoder::set_precoding);
    step_class<subcarrier_grouper, int, int>(module,
                                             "subcarrier_grouper",
                                             "Groups to two blocks.",
                                             "subcarriers"_a = 16,
                                             "group_size"_a = 2);
    step_class<group_decoder, int, int, string, string, double>(
        module,
        "group_decoder",
        "Whitened equations to LLRs.",
        "subcarriers"_a = 16,
        "group_size"_a = 2,
        "precoding"_a = "inter-block",
        "modulation"_a = "qpsk",
        "limit"_a = 12.0)
        .setter("precoding", &group_decoder::set_precoding)
        .setter("modulation", &group_decoder::set_modulation)
        .setter("limit", &group_decoder::set_limit);
    step_class<user_separator>(module, "user_separator", "Orders LLRs by user.");
}

void bind_cooperation(py::module_& module)
{
    step_class<partner_amplifier, SlotFormat, string, bool>(
        module,
        "partner_amplifier",
        "A partner's burst at unit power.",
        "slot"_a,
        "variant"_a = "full",
        "exchange"_a = true);
    step_class<cooperative_modulator, SlotFormat, string, bool, bool>(
        module,
        "cooperative_modulator",
        "Both users' blocks to a burst.",
        "slot"_a,
        "variant"_a = "full",
        "exchange"_a = true,
        "cooperate"_a = true)
        .setter("cooperate", &cooperative_modulator::set_cooperate);
    step_class<weight_allocator, bool, string, int, double, double, double>(
        module,
        "weight_allocator",
        "Soundings to alpha and beta.",
        "exchange"_a = true,
        "rule"_a = "search",
        "group_size"_a = 2,
        "eta"_a = -1.0,
        "alpha"_a = 0.6,
        "beta"_a = 0.3);
    step_class<cycle_whitener, SlotFormat, string, bool, int>(
        module,
        "cycle_whitener",
        "A round's bursts to equations.",
        "slot"_a,
        "variant"_a = "full",
        "exchange"_a = true,
        "show"_a = -1);
}

} // namespace

PYBIND11_MODULE(group_blocks, module)
{
    begin_block_module();
    bind_groups(module);
    bind_cooperation(module);
}
