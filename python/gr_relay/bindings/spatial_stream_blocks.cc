// The steps of a beamformed link.

#include "slot_arguments.h"

#include <gnuradio/relay/spatial_streams.h>

PYBIND11_MODULE(spatial_stream_blocks, module)
{
    using namespace gr::relay;
    using namespace gr::relay::bindings;
    using namespace py::literals;
    using kernels::PacketFormat;
    using kernels::SlotFormat;
    using std::string;

    begin_block_module();
    step_class<beamforming_precoder, SlotFormat, int, string, int>(
        module,
        "beamforming_precoder",
        "A channel to the precoder for it.",
        "slot"_a,
        "antennas"_a,
        "variant"_a = "cbf",
        "iterations"_a = 2);
    step_class<stream_separator, SlotFormat, string, string, string, float>(
        module,
        "stream_separator",
        "Rows to each stream's symbols.",
        "slot"_a,
        "modulation"_a,
        "variant"_a = "cbf",
        "decoder"_a = "paper",
        "data_gain"_a = 1.0)
        .setter("decoder", &stream_separator::set_decoder);
    step_class<stream_relay, SlotFormat, PacketFormat, string, string, bool>(
        module,
        "stream_relay",
        "One hop's streams to the next one's.",
        "slot"_a,
        "codec"_a,
        "method"_a = "af",
        "gain"_a = "common",
        "forward_failed"_a = false)
        .setter("method", &stream_relay::set_method);
}
