// Pilot layouts for Python.

#include <gnuradio/relay/kernels/pilot_layout.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::relay::kernels;

PYBIND11_MODULE(pilots, module)
{
    py::class_<PilotLayout>(module, "PilotLayout")
        .def(py::init([](const std::string& waveform,
                         int fft_size,
                         const std::vector<int>& used,
                         int symbols,
                         const std::vector<int>& pilot_symbols,
                         int senders,
                         int tail,
                         int overlap) {
            return PilotLayout(waveform_named(waveform),
                               { fft_size, used },
                               symbols,
                               pilot_symbols,
                               senders,
                               tail,
                               overlap);
        }))
        .def("data_symbols", &PilotLayout::data_symbols);
}
