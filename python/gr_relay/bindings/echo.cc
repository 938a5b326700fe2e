// The self-interference canceller for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/echo_canceller.h>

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

} // namespace

PYBIND11_MODULE(echo, module)
{
    module.attr("max_taps") = EchoCanceller::max_taps;
    module.def("fit_taps", &fit, "heard"_a, "sent"_a, "taps"_a, "delay"_a);
    py::class_<Pool<EchoCanceller>>(module, "EchoCanceller")
        .def(py::init<std::size_t, double>(), "taps"_a, "max_offset"_a)
        .def("cancel", &cancel, "heard"_a, "sent"_a);
}
