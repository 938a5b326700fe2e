#include "blocks.h"

#include <gnuradio/relay/burst_streamer.h>
#include <gnuradio/relay/slot_gate.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace gr::relay;

PYBIND11_MODULE(slot_blocks, module)
{
    py::module::import("gnuradio.gr");

    sync_block_class<slot_gate>(
        module, "slot_gate", "Cuts timed windows out of a radio's stream.")
        .def(py::init(&slot_gate::make), py::arg("sample_rate"), py::arg("antennas") = 1);

    sync_block_class<burst_streamer>(
        module, "burst_streamer", "PDUs of samples to timed bursts.")
        .def(py::init(&burst_streamer::make),
             py::arg("sample_rate"),
             py::arg("antennas") = 1,
             py::arg("amplitude") = 0.2F,
             py::arg("peak") = 0.7F,
             py::arg("pad_front") = 0,
             py::arg("pad_back") = 0,
             py::arg("hold") = 0.0)
        .def("set_amplitude", &burst_streamer::set_amplitude, py::arg("amplitude"))
        .def("limited", &burst_streamer::limited);
}
