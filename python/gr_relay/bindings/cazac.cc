// CAZAC sequences and their channel estimator for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/cazac.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

Values copy_of(span<const cf32> values)
{
    return Values(static_cast<py::ssize_t>(values.size()), values.data());
}

void check_width(const CazacEstimator& estimator, const Values& received)
{
    require(axis_from_end(received, 1) == estimator.subcarriers(),
            "the last axis must hold the pilot's subcarriers");
}

Values response(const CazacEstimator& estimator, const Values& received)
{
    check_width(estimator, received);
    return map_batch(
        received,
        2,
        { estimator.users(), estimator.subcarriers() },
        [&](auto out, auto in, std::size_t) { estimator.response(out, in); });
}

array<float> noise(const CazacEstimator& estimator, const Values& received)
{
    check_width(estimator, received);
    array<float> result(batch_shape(received, 2));
    const auto out = mutable_view(result);
    const auto in = view(received);
    {
        const py::gil_scoped_release unlocked;
        for (std::size_t i = 0; i < out.size(); ++i) {
            out[i] = estimator.noise(entry(in, i, out.size()));
        }
    }
    return result;
}

py::tuple remove_turn(const CazacEstimator& estimator,
                      const Values& received,
                      const array<float>& times)
{
    check_width(estimator, received);
    Values steady(batch_shape(received, 0), received.data());
    const std::vector<float> turns =
        estimator.remove_turn(mutable_view(steady), view(times));
    return py::make_tuple(steady, array<float>(py::ssize_t(turns.size()), turns.data()));
}

} // namespace

PYBIND11_MODULE(cazac, module)
{
    using Config = CazacEstimator::Config;
    using Method = CazacEstimator::Method;

    module.def("zadoff_chu", [](std::size_t length, int root) {
        return copy_of(zadoff_chu(length, root));
    });
    module.def("lte_base_sequence", [](std::size_t length, int group, int number) {
        return copy_of(lte_base_sequence(length, group, number));
    });
    py::enum_<Method>(module, "Method")
        .value("least_squares", Method::least_squares)
        .value("ml", Method::ml)
        .value("ml_noise", Method::ml_noise);
    py::class_<Config>(module, "Config")
        .def(py::init<std::vector<cf32>,
                      std::vector<double>,
                      Method,
                      std::size_t,
                      std::size_t,
                      std::size_t,
                      double,
                      int>());
    py::class_<CazacEstimator>(module, "CazacEstimator")
        .def(py::init<const Config&>())
        .def("pilots", [](const CazacEstimator& self) { return copy_of(self.pilots()); })
        .def("response", &response)
        .def("remove_turn", &remove_turn)
        .def("noise_gain", &CazacEstimator::noise_gain)
        .def("noise", &noise);
}
