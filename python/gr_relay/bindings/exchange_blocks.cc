// XOR network coding, and the receiver of users who share SC-FDMA subframes.

#include "slot_arguments.h"

#include <gnuradio/relay/subframes.h>
#include <gnuradio/relay/xor_coding.h>

template <>
inline gr::relay::kernels::PilotLayout
gr::relay::bindings::parameter(const char* /*name*/, const py::object& value)
{
    return read_argument<kernels::PilotLayout>("layout_kernel", value);
}

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;

void bind_xor_coding(py::module_& module)
{
    step_class<xor_encoder, double, int>(module,
                                         "xor_encoder",
                                         "A packet of each of two terminals to one.",
                                         "max_wait"_a = 0.05,
                                         "backlog"_a = 16)
        .setter("max_wait", &xor_encoder::set_max_wait)
        .setter("backlog", &xor_encoder::set_backlog)
        .def(
            "stop", [](xor_encoder& block) { return block.stop(); }, unlocked());
    step_class<xor_decoder, int, int>(module,
                                      "xor_decoder",
                                      "A coded packet to the partner's.",
                                      "side"_a = 0,
                                      "memory"_a = 256)
        .setter("memory", &xor_decoder::set_memory);
}

void bind_subframes(py::module_& module)
{
    using kernels::PilotLayout;
    step_class<subframe_demodulator, PilotLayout, int, int, int, int>(
        module,
        "subframe_demodulator",
        "A window to subframes.",
        "layout"_a,
        "cyclic_prefix"_a = 32,
        "subframes"_a = 1,
        "burst"_a = 0,
        "early"_a = 0);
    step_class<subframe_detector, PilotLayout, int, std::string>(
        module,
        "subframe_detector",
        "Subframes to each user's symbols.",
        "layout"_a,
        "antennas"_a = 1,
        "method"_a = "mmse")
        .setter("method", &subframe_detector::set_method);
}

} // namespace

PYBIND11_MODULE(exchange_blocks, module)
{
    begin_block_module();
    bind_xor_coding(module);
    bind_subframes(module);
}
