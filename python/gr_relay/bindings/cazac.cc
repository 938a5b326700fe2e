// CAZAC sequences, their channel estimator and their subframes' detector for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/cazac.h>
#include <gnuradio/relay/kernels/subframe_detector.h>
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

py::tuple detect_subframes(const PilotLayout& layout,
                           const Values& grid,
                           const Values& channel,
                           const array<float>& noise,
                           Detector detector)
{
    const std::size_t antennas = axis_from_end(grid, 3), users = layout.senders();
    const std::size_t rows = layout.data_symbols().size(), count = batch_size(grid, 3);
    std::vector<SubframeDetector::Estimate> estimates(axis_from_end(channel, 4));
    std::vector<span<const cf32>> heard(antennas);
    const Companion<cf32> channels(channel, 4, batch_shape(grid, 3));
    const Companion<float> noises(noise, 0, batch_shape(grid, 3));
    array<float> sinrs(batch_shape(grid, 3, { users, rows, 1 }));
    const auto ratios = mutable_view(sinrs);
    SubframeDetector kernel(layout, antennas);
    const auto detect = [&](auto out, auto in, std::size_t i) {
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            heard[antenna] = entry(in, antenna, antennas);
        }
        for (std::size_t e = 0; e < estimates.size(); ++e) {
            estimates[e] = { e * layout.symbols() / estimates.size(),
                             entry(channels[i], e, estimates.size()) };
        }
        kernel.detect(out,
                      entry(ratios, i, count),
                      heard,
                      { estimates, noises[i][0], {} },
                      detector);
    };
    return py::make_tuple(
        map_batch(grid, 3, { users, rows, layout.used().size() }, detect), sinrs);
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
    module.def("detect_subframes", &detect_subframes);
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
