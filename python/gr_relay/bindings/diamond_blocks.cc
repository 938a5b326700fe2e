// The terminals and relays of a diamond with long delays.

#include "slot_arguments.h"

#include <gnuradio/relay/diamond.h>

namespace gr::relay::bindings {

template <>
kernels::DiamondSlot parameter(const char* name, const py::object& value)
{
    kernels::require(
        py::isinstance<kernels::DiamondSlot>(value),
        std::string(name) +
            " must be a gr_relay.DiamondSlot, such as a Diamond Slot block's "
            "id or a node's slot's layout, not " +
            py::repr(value).cast<std::string>());
    return value.cast<kernels::DiamondSlot>();
}

} // namespace gr::relay::bindings

PYBIND11_MODULE(diamond_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;
    using kernels::DiamondSlot;

    begin_block_module();
    py::module::import("gr_relay.bindings.delay_diversity");
    step_class<diamond_modulator, DiamondSlot, int, int>(module,
                                                         "diamond_modulator",
                                                         "Symbols to a terminal's burst.",
                                                         "slot"_a,
                                                         "terminal"_a = 0,
                                                         "hold"_a = 0);
    step_class<diamond_sounder, DiamondSlot, int>(module,
                                                  "diamond_sounder",
                                                  "Finds delays and impulse responses.",
                                                  "slot"_a,
                                                  "relay"_a = -1);
    step_class<diamond_amplifier, DiamondSlot, int, int>(module,
                                                         "diamond_amplifier",
                                                         "A window to a relay's burst.",
                                                         "slot"_a,
                                                         "relay"_a = 0,
                                                         "hold"_a = 0);
    step_class<diamond_survey, DiamondSlot, int>(module,
                                                 "diamond_survey",
                                                 "Chooses the cuts and their gains.",
                                                 "slot"_a,
                                                 "terminal"_a = 0);
    step_class<diamond_echo_remover, DiamondSlot, kernels::PacketFormat, int, bool>(
        module,
        "diamond_echo_remover",
        "Subtracts a terminal's own packet.",
        "slot"_a,
        "codec"_a,
        "terminal"_a = 0,
        "enabled"_a = true)
        .setter("enabled", &diamond_echo_remover::set_enabled);
    step_class<diamond_deframer, DiamondSlot>(
        module, "diamond_deframer", "Rows to symbols and their SINRs.", "slot"_a);
}
