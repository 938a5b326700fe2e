// Linear detectors and the path fit, for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/channel_estimator.h>
#include <gnuradio/relay/kernels/linear_detector.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <mutex>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

MatrixField field_of(const Values& matrices)
{
    return { axis_from_end(matrices, 4),
             axis_from_end(matrices, 3),
             axis_from_end(matrices, 2),
             axis_from_end(matrices, 1) };
}

py::tuple design(const Values& channel, const Values& covariance, Detector detector)
{
    const MatrixField field = field_of(channel);
    const Companion<cf32> noise(covariance, 3, batch_shape(channel, 4));
    array<float> sinr(
        batch_shape(channel, 4, { field.columns, field.segments, field.subcarriers }));
    const auto ratios = mutable_view(sinr);
    const std::size_t count = batch_size(channel, 4);
    const Values filters =
        map_batch(channel,
                  4,
                  { field.columns, field.rows, field.segments, field.subcarriers },
                  [&](auto out, auto in, std::size_t i) {
                      design_detector(
                          out, entry(ratios, i, count), in, noise[i], field, detector);
                  });
    return py::make_tuple(filters, sinr);
}

Values multiply(const Values& matrices, const Values& values)
{
    const MatrixField field = field_of(matrices);
    require(axis_from_end(values, 3) == field.columns &&
                axis_from_end(values, 1) == field.subcarriers,
            "matrices [..., rows, columns, segments, subcarriers] need values "
            "[..., columns, symbols, subcarriers]");
    const Companion<cf32> each(matrices, 4, batch_shape(values, 3));
    return map_batch(
        values,
        3,
        { field.rows, axis_from_end(values, 2), field.subcarriers },
        [&](auto out, auto in, std::size_t i) { apply_matrices(out, each[i], in, field); });
}

/// Threads may share one.
class PathFitter
{
public:
    PathFitter(const std::vector<int>& tones, std::size_t period, double reach)
        : d_estimator(tones, period, reach, reach), d_reach(reach)
    {
    }

    /// Delays and gains [..., paths], the strongest path first, padded with zeros.
    py::tuple fit(const Values& responses, const array<double>& noise)
    {
        const std::size_t count = batch_size(responses, 1);
        require(view(noise).size() == count, "each response needs its noise");
        std::vector<std::vector<Path>> fits(count);
        std::size_t most = 1;
        {
            const py::gil_scoped_release release;
            const std::lock_guard lock(d_mutex);
            for (std::size_t i = 0; i < count; ++i) {
                const auto response = entry(view(responses), i, count);
                const double anchor = d_estimator.strongest_delay(response, 0, d_reach);
                fits[i] = d_estimator.fit(response, view(noise)[i], anchor).paths;
                most = std::max(most, fits[i].size());
            }
        }
        array<double> delays(batch_shape(responses, 1, { most }));
        Values gains(batch_shape(responses, 1, { most }));
        for (std::size_t i = 0; i < count; ++i) {
            fits[i].resize(most);
            for (std::size_t p = 0; p < most; ++p) {
                mutable_view(delays)[i * most + p] = fits[i][p].delay;
                mutable_view(gains)[i * most + p] = cf32(fits[i][p].gain);
            }
        }
        return py::make_tuple(delays, gains);
    }

    Values
    moments(const array<double>& delays, const Values& gains, std::size_t orders) const
    {
        require(batch_shape(delays, 0) == batch_shape(gains, 0),
                "each path needs a delay and a gain");
        std::vector<Path> paths;
        return map_batch(gains,
                         1,
                         { orders, d_estimator.tones().size() },
                         [&](auto out, auto in, std::size_t i) {
                             paths.clear();
                             for (std::size_t p = 0; p < in.size(); ++p) {
                                 if (in[p] != cf32{}) {
                                     paths.push_back(
                                         { view(delays)[i * in.size() + p], in[p] });
                                 }
                             }
                             path_moments(
                                 out, paths, d_estimator.tones(), d_estimator.period());
                         });
    }

private:
    ChannelEstimator d_estimator;
    double d_reach;
    std::mutex d_mutex;
};

} // namespace

PYBIND11_MODULE(shared_slots, module)
{
    using py::literals::operator""_a;
    py::enum_<Detector>(module, "Detector")
        .value("zero_forcing", Detector::zero_forcing)
        .value("weighted_zero_forcing", Detector::weighted_zero_forcing)
        .value("mmse", Detector::mmse);
    module.def("design_detector", &design, "channel"_a, "covariance"_a, "detector"_a);
    module.def("apply_matrices", &multiply, "matrices"_a, "values"_a);
    py::class_<PathFitter>(module, "PathFitter")
        .def(py::init<const std::vector<int>&, std::size_t, double>(),
             "tones"_a,
             "period"_a,
             "reach"_a)
        .def("fit", &PathFitter::fit, "responses"_a, "noise"_a)
        .def("moments", &PathFitter::moments, "delays"_a, "gains"_a, "orders"_a);
}
