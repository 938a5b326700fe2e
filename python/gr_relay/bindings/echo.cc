// The self-interference canceller and the iterating FBMC detector for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/echo_canceller.h>
#include <gnuradio/relay/kernels/sic_detector.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using namespace py::literals;

Values
fit(const Values& heard, const Values& sent, std::size_t taps, std::ptrdiff_t delay)
{
    const Companion<cf32> bursts(sent, 1, batch_shape(heard, 1));
    return map_batch(heard, 1, { taps }, [&](auto out, auto in, std::size_t index) {
        fit_taps(out, in, bursts[index], delay);
    });
}

py::dict cancel(Pool<EchoCanceller>& pool, const Values& heard, const Values& sent)
{
    require(heard.ndim() == 1 && sent.ndim() == 1,
            "what was heard and what was sent are one vector of samples each");
    const auto burst = view(sent);
    Echo echo;
    const Values rest = pool.map(
        heard, 1, { view(heard).size() }, [&](auto& kernel, auto out, auto in, auto) {
            echo = kernel.cancel(out, in, burst);
        });
    const Values taps(static_cast<py::ssize_t>(echo.taps.size()), echo.taps.data());
    return py::dict("rest"_a = rest,
                    "delay"_a = echo.delay,
                    "arrival"_a = echo.arrival,
                    "offset"_a = echo.offset,
                    "taps"_a = taps,
                    "power"_a = echo.power,
                    "residual"_a = echo.residual);
}

array<float> one_tap(const Values& values, const Values& response)
{
    const Companion<cf32> responses(response, 1, batch_shape(values, 2));
    require(axis_from_end(response, 1) == axis_from_end(values, 1),
            "a response has one value for each subcarrier");
    array<float> soft(batch_shape(values, 0));
    const std::size_t count = batch_size(values, 2);
    for (std::size_t i = 0; i < count; ++i) {
        SicDetector::one_tap(entry(mutable_view(soft), i, count),
                             entry(view(values), i, count),
                             responses[i]);
    }
    return soft;
}

array<float> refine(int fft_size,
                    const std::vector<int>& used,
                    const array<float>& pulse,
                    double centre,
                    const Values& error,
                    const Values& taps,
                    const array<float>& decided)
{
    const Companion<cf32> errors(error, 1, batch_shape(decided, 2));
    const Companion<cf32> channels(taps, 1, batch_shape(decided, 2));
    const std::vector<float> prototype(view(pulse).begin(), view(pulse).end());
    SicDetector detector({ fft_size, used }, Prototype({ prototype }, centre));
    array<float> soft(batch_shape(decided, 0));
    const std::size_t count = batch_size(decided, 2);
    const auto outs = mutable_view(soft);
    const auto symbols = view(decided);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < count; ++i) {
            detector.refine(
                entry(outs, i, count), errors[i], channels[i], entry(symbols, i, count));
        }
    }
    return soft;
}

} // namespace

PYBIND11_MODULE(echo, module)
{
    module.attr("max_taps") = EchoCanceller::max_taps;
    module.def("fit_taps", &fit, "heard"_a, "sent"_a, "taps"_a, "delay"_a);
    module.def("one_tap", &one_tap, "values"_a, "response"_a);
    module.def("refine",
               &refine,
               "fft_size"_a,
               "used"_a,
               "pulse"_a,
               "centre"_a,
               "error"_a,
               "taps"_a,
               "decided"_a);
    py::class_<Pool<EchoCanceller>>(module, "EchoCanceller")
        .def(py::init<std::size_t, double>(), "taps"_a, "max_offset"_a)
        .def("cancel", &cancel, "heard"_a, "sent"_a);
}
