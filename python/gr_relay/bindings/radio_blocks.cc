// The blocks that radio_source and radio_sink put beside gr-uhd's.

#include "blocks.h"

#include <gnuradio/relay/usrp_monitors.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::relay;
using namespace py::literals;

PYBIND11_MODULE(radio_blocks, module)
{
    py::module::import("gnuradio.gr");

    py::class_<usrp_timeline, std::shared_ptr<usrp_timeline>>(module, "usrp_timeline")
        .def(py::init());

    sync_block_class<usrp_tx_monitor>(module, "usrp_tx_monitor")
        .def(py::init(&usrp_tx_monitor::make),
             "timeline"_a,
             "sample_rate"_a,
             "antennas"_a,
             "channels"_a,
             "pad_front"_a)
        .def("counters", &usrp_tx_monitor::counters);

    sync_block_class<usrp_rx_monitor>(module, "usrp_rx_monitor")
        .def(py::init(&usrp_rx_monitor::make),
             "timeline"_a,
             "sample_rate"_a,
             "antennas"_a,
             "blank"_a,
             "patience"_a)
        .def("starved", &usrp_rx_monitor::starved)
        .def("counters", &usrp_rx_monitor::counters);
}
