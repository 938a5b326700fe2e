// Noise, convolution and Jakes fading for NumPy.

#include "arrays.h"

#include <gnuradio/relay/kernels/multipath.h>
#include <gnuradio/relay/kernels/noise.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

array<cf32>
noise(const shape& sizes, std::uint64_t seed, float power, std::uint64_t first)
{
    array<cf32> result(sizes);
    const auto out = mutable_view(result);
    {
        const py::gil_scoped_release unlocked;
        gaussian_noise(out, seed, first, power);
    }
    return result;
}

array<cf32>
convolve(const array<cf32>& samples, const array<cf32>& taps, std::size_t length)
{
    require(batch_shape(samples, 1) == batch_shape(taps, 1),
            "samples and taps need the same batch axes");
    array<cf32> result(batch_shape(samples, 1, { length }));
    const std::size_t count = batch_size(samples, 1);
    const auto out = mutable_view(result);
    const auto in = view(samples), responses = view(taps);
    {
        const py::gil_scoped_release unlocked;
        Convolver convolver;
        for (std::size_t i = 0; i < count; ++i) {
            convolver.convolve(
                entry(out, i, count), entry(in, i, count), entry(responses, i, count));
        }
    }
    return result;
}

array<cf32> jakes_gains(const array<std::uint64_t>& seeds,
                        const std::vector<double>& powers,
                        const array<double>& cycles)
{
    const Paths paths{ std::vector<double>(powers.size()), powers };
    const auto times = view(cycles);
    const auto keys = view(seeds);
    array<cf32> result(batch_shape(seeds, 0, { times.size(), powers.size() }));
    auto out = mutable_view(result);
    {
        const py::gil_scoped_release unlocked;
        for (const std::uint64_t seed : keys) {
            JakesFading fading(paths, seed, Fade::gaussian);
            for (const double time : times) {
                fading.gains(out.first(powers.size()), time);
                out = out.subspan(powers.size());
            }
        }
    }
    return result;
}

} // namespace

PYBIND11_MODULE(channel, module)
{
    using namespace py::literals;
    module.def(
        "gaussian_noise", &noise, "shape"_a, "seed"_a, "power"_a = 1.0F, "first"_a = 0);
    module.def("convolve", &convolve, "samples"_a, "taps"_a, "length"_a);
    module.def("jakes_gains", &jakes_gains, "seeds"_a, "powers"_a, "cycles"_a);
}
