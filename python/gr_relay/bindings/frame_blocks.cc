#include <gnuradio/relay/af_relay.h>
#include <gnuradio/relay/df_relay.h>
#include <gnuradio/relay/frame_decoder.h>
#include <gnuradio/relay/frame_detector.h>
#include <gnuradio/relay/frame_encoder.h>
#include <gnuradio/relay/soft_combiner.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::relay;

namespace {

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

/// A constructor that takes gr_relay.FrameFormat where `make` takes the kernels' format.
template <typename Pointer, typename... Settings>
auto from_format(Pointer (*make)(const kernels::FrameFormat&, Settings...))
{
    return py::init([make](const py::object& format, Settings... settings) {
        if (!py::hasattr(format, "kernel")) {
            throw py::type_error("the format must be a gr_relay.FrameFormat");
        }
        return make(format.attr("kernel")().cast<kernels::FrameFormat>(), settings...);
    });
}

using unlocked = py::call_guard<py::gil_scoped_release>;

} // namespace

PYBIND11_MODULE(frame_blocks, module)
{
    py::module::import("gnuradio.gr");

    block_class<frame_encoder>(module, "frame_encoder", "PDUs of bytes to bursts.")
        .def(from_format(&frame_encoder::make),
             "format"_a,
             "modulation"_a = "qpsk",
             "code"_a = "conv")
        .def("set_modulation", &frame_encoder::set_modulation, "modulation"_a, unlocked())
        .def("set_code", &frame_encoder::set_code, "code"_a, unlocked());

    block_class<frame_detector>(module, "frame_detector", "Cuts frames out of a stream.")
        .def(from_format(&frame_detector::make),
             "format"_a,
             "sample_rate"_a,
             "kind"_a = -1,
             "threshold_db"_a = kernels::FrameDetector::default_threshold_db)
        .def("set_threshold_db",
             &frame_detector::set_threshold_db,
             "threshold_db"_a,
             unlocked())
        .def("run_inline", &frame_detector::run_inline, "decoder"_a, unlocked())
        .def("counters", &frame_detector::counters, unlocked());

    block_class<frame_decoder>(module, "frame_decoder", "Bursts to PDUs of bytes.")
        .def(from_format(&frame_decoder::make),
             "format"_a,
             "sample_rate"_a,
             "stages"_a = 2,
             "equalizer"_a = "mmse",
             "soft"_a = false)
        .def("counters", &frame_decoder::counters);

    block_class<soft_combiner>(
        module, "soft_combiner", "Decodes a packet's copies together.")
        .def(from_format(&soft_combiner::make), "format"_a);

    block_class<af_relay>(module, "af_relay", "Amplify and forward.")
        .def(from_format(&af_relay::make),
             "format"_a,
             "gain_mode"_a = "variable",
             "forward_failed"_a = false,
             "gain"_a = 0.0)
        .def("set_gain", &af_relay::set_gain, "gain"_a, unlocked())
        .def("counters", &af_relay::counters);

    block_class<df_relay>(module, "df_relay", "Decode and forward.")
        .def(from_format(&df_relay::make),
             "format"_a,
             "sample_rate"_a,
             "stages"_a = 2,
             "forward_failed"_a = false,
             "equalizer"_a = "mmse")
        .def("counters", &df_relay::counters);
}
