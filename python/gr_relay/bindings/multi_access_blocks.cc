// The steps of senders that arrive in phase, and of their relay.

#include "slot_arguments.h"

#include <gnuradio/relay/multi_access_relay.h>
#include <gnuradio/relay/phase_precoder.h>

PYBIND11_MODULE(multi_access_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;
    using std::string;

    begin_block_module();
    step_class<phase_precoder, bool>(module,
                                     "phase_precoder",
                                     "A channel to the precoder that undoes its phase.",
                                     "enabled"_a = true)
        .setter("enabled", &phase_precoder::set_enabled);
    step_class<multi_access_relay,
               kernels::SlotFormat,
               kernels::PacketFormat,
               string,
               string,
               string,
               int,
               int,
               bool>(module,
                     "multi_access_relay",
                     "Two sources' rows to what their relay forwards.",
                     "slot"_a,
                     "codec"_a,
                     "protocol"_a = "cof",
                     "variant"_a = "nearest-sum",
                     "equalizer"_a = "zf",
                     "tx_antennas"_a = 1,
                     "destination_antennas"_a = 1,
                     "forward_failed"_a = false)
        .setter("protocol", &multi_access_relay::set_protocol);
}
