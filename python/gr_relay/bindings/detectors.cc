// Per-subcarrier linear detectors for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/linear_detector.h>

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
    const Values filters = map_batch(
        channel,
        4,
        { field.columns, field.rows, field.segments, field.subcarriers },
        [&](auto out, auto in, std::size_t i) {
            design_detector(out, entry(ratios, i, count), in, noise[i], field, detector);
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
    return map_batch(values,
                     3,
                     { field.rows, axis_from_end(values, 2), field.subcarriers },
                     [&](auto out, auto in, std::size_t i) {
                         apply_matrices(out, each[i], in, field);
                     });
}

} // namespace

PYBIND11_MODULE(detectors, module)
{
    using py::literals::operator""_a;
    py::enum_<Detector>(module, "Detector")
        .value("zero_forcing", Detector::zero_forcing)
        .value("weighted_zero_forcing", Detector::weighted_zero_forcing)
        .value("mmse", Detector::mmse);
    module.def("design_detector", &design, "channel"_a, "covariance"_a, "detector"_a);
    module.def("apply_matrices", &multiply, "matrices"_a, "values"_a);
}
