// XOR network coding.

#include "slot_arguments.h"

#include <gnuradio/relay/xor_coding.h>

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

} // namespace

PYBIND11_MODULE(exchange_blocks, module)
{
    begin_block_module();
    bind_xor_coding(module);
}
