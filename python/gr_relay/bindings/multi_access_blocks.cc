// The steps of senders that arrive in phase, and of their relay.

#include "slot_arguments.h"

#include <gnuradio/relay/phase_precoder.h>

PYBIND11_MODULE(multi_access_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;

    begin_block_module();
    step_class<phase_precoder, bool>(module,
                                     "phase_precoder",
                                     "A channel to the precoder that undoes its phase.",
                                     "enabled"_a = true)
        .setter("enabled", &phase_precoder::set_enabled);
}
