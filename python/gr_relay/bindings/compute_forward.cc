// The compute-and-forward processor for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/compute_forward.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

py::tuple compute(const ComputeForward& kernel,
                  const Values& received,
                  const array<float>& gains,
                  double noise)
{
    const std::size_t width = axis_from_end(received, 1), count = batch_size(received, 2);
    require(batch_shape(gains, 0) == batch_shape(received, 2, { 2, width }),
            "values [..., symbols, subcarriers] need gains [..., 2, subcarriers]");
    array<float> weights(batch_shape(gains, 0));
    const auto all_weights = mutable_view(weights);
    const auto all_gains = view(gains);
    const Values sums = map_batch(
        received,
        2,
        { axis_from_end(received, 2), width },
        [&](auto out, auto in, std::size_t i) {
            kernel.compute(
                out, entry(all_weights, i, count), in, entry(all_gains, i, count), noise);
        });
    return py::make_tuple(sums, weights);
}

array<double>
distortion(const ComputeForward& kernel, const array<float>& gains, double noise)
{
    require(axis_from_end(gains, 2) == 2, "gains are [..., 2, subcarriers]");
    array<double> result(batch_shape(gains, 2));
    const auto out = mutable_view(result);
    const auto in = view(gains);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < out.size(); ++i) {
            out[i] = kernel.distortion(entry(in, i, out.size()), noise);
        }
    }
    return result;
}

py::tuple
equation(const ComputeForward& kernel, double first, double second, double noise)
{
    const auto [k, scale] = kernel.equation(first, second, noise);
    return py::make_tuple(k[0], k[1], scale);
}

} // namespace

PYBIND11_MODULE(compute_forward, module)
{
    py::class_<ComputeForward>(module, "ComputeForward")
        .def(py::init<const std::string&, const std::string&>())
        .def("equation", &equation)
        .def("compute", &compute)
        .def("distortion", &distortion);
}
