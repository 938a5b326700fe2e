// Both ends of an exchange through a relay that amplifies.

#include "slot_arguments.h"

#include <gnuradio/relay/echo.h>
#include <gnuradio/relay/slot_amplifier.h>

PYBIND11_MODULE(echo_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;
    using kernels::PacketFormat;
    using kernels::SlotFormat;

    begin_block_module();
    step_class<slot_amplifier, SlotFormat, std::string>(
        module,
        "slot_amplifier",
        "A window to the burst that a relay sends.",
        "slot"_a,
        "gain_mode"_a = "variable");
    step_class<own_burst, PacketFormat, SlotFormat, int>(
        module,
        "own_burst",
        "Turns the packet in a window's metadata into its burst.",
        "codec"_a,
        "slot"_a,
        "port"_a = 0);
    step_class<echo_canceller, double, int, double, bool>(
        module,
        "echo_canceller",
        "Removes the node's own burst from a window.",
        "sample_rate"_a = 1.92e6,
        "taps"_a = 32,
        "max_offset_hz"_a = 500.0,
        "enabled"_a = true)
        .setter("sample_rate", &echo_canceller::set_sample_rate)
        .setter("taps", &echo_canceller::set_taps)
        .setter("max_offset_hz", &echo_canceller::set_max_offset_hz)
        .setter("enabled", &echo_canceller::set_enabled);
    step_class<fbmc_one_tap_detector, SlotFormat, int>(module,
                                                       "fbmc_one_tap_detector",
                                                       "Rows to one port's symbols.",
                                                       "slot"_a,
                                                       "port"_a = 0);
    step_class<fbmc_sic_decoder, PacketFormat, SlotFormat, int, int>(
        module,
        "fbmc_sic_decoder",
        "Symbols to a packet, with the decoder in the loop.",
        "codec"_a,
        "slot"_a,
        "port"_a = 0,
        "iterations"_a = 2)
        .setter("iterations", &fbmc_sic_decoder::set_iterations);
}
