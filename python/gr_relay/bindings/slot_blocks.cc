#include "blocks.h"
#include "parameters.h"

#include <gnuradio/relay/burst_streamer.h>
#include <gnuradio/relay/slot_gate.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace gr::relay;
using bindings::add_setter;
using bindings::with_constructor;

PYBIND11_MODULE(slot_blocks, module)
{
    py::module::import("gnuradio.gr");

    with_constructor(
        sync_block_class<slot_gate>(
            module, "slot_gate", "Cuts timed windows out of a radio's stream."),
        &slot_gate::make,
        py::arg("sample_rate"),
        py::arg("antennas") = 1);

    auto streamer = with_constructor(
        sync_block_class<burst_streamer>(
            module, "burst_streamer", "PDUs of samples to timed bursts."),
        &burst_streamer::make,
        py::arg("sample_rate"),
        py::arg("antennas") = 1,
        py::arg("amplitude") = 0.2F,
        py::arg("peak") = 0.7F,
        py::arg("pad_front") = 0,
        py::arg("pad_back") = 0,
        py::arg("hold") = 0.0);
    add_setter(streamer, "amplitude", &burst_streamer::set_amplitude);
    add_setter(streamer, "peak", &burst_streamer::set_peak);
    add_setter(streamer, "pad_front", &burst_streamer::set_pad_front);
    add_setter(streamer, "pad_back", &burst_streamer::set_pad_back);
    add_setter(streamer, "hold", &burst_streamer::set_hold);
    streamer.def("limited", &burst_streamer::limited);
}
