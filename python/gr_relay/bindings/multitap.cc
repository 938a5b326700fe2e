// Multi-tap FBMC filters and the power allocation over them, for NumPy.

#include "arrays.h"

#include <gnuradio/relay/kernels/multitap.h>
#include <gnuradio/relay/kernels/power_allocation.h>

#include <algorithm>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using cf64 = std::complex<double>;

/// Calls design(paths) for each channel of `gains` [..., P].
template <typename Design>
py::tuple design_each(const array<double>& delays,
                      const array<cf64>& gains,
                      std::size_t taps,
                      std::size_t used,
                      Design design)
{
    require(delays.ndim() == 1 && axis_from_end(gains, 1) == view(delays).size(),
            "delays [P] and gains [..., P] need one value for each path");
    require(taps <= MultitapDesigner::max_taps, "a filter has up to 15 taps");
    array<cf32> filters(batch_shape(gains, 1, { taps, used }));
    array<double> gain(batch_shape(gains, 1, { used }));
    array<double> leakage(batch_shape(gains, 1, { used, 3 }));
    const std::size_t count = batch_size(gains, 1);
    cf32* next_filters = filters.mutable_data();
    double* next_gain = gain.mutable_data();
    double* next_leakage = leakage.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        std::vector<Path> paths(delays.size());
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t p = 0; p < paths.size(); ++p) {
                paths[p] = { view(delays)[p], entry(view(gains), i, count)[p] };
            }
            const MultitapFilters one = design(paths);
            next_filters = std::copy(one.taps.begin(), one.taps.end(), next_filters);
            next_gain = std::copy(one.gain.begin(), one.gain.end(), next_gain);
            next_leakage =
                std::copy(one.leakage.begin(), one.leakage.end(), next_leakage);
        }
    }
    return py::make_tuple(filters, gain, leakage);
}

py::tuple equalizer(const MultitapDesigner& designer,
                    const array<double>& delays,
                    const array<cf64>& gains,
                    const array<double>& noise,
                    std::size_t taps,
                    const array<cf32>& precoder)
{
    return design_each(delays, gains, taps, designer.subcarriers(), [&](auto& paths) {
        return designer.equalizer(paths, view(noise), taps, view(precoder));
    });
}

py::tuple pre_equalizer(const MultitapDesigner& designer,
                        const array<double>& delays,
                        const array<cf64>& gains,
                        const array<double>& noise,
                        std::size_t taps)
{
    return design_each(delays, gains, taps, designer.subcarriers(), [&](auto& paths) {
        return designer.pre_equalizer(paths, view(noise), taps);
    });
}

RateBounds bounds_of(const array<double>& weights,
                     const array<double>& gain,
                     const array<double>& leakage)
{
    require(gain.ndim() == 3, "gain has the shape [bounds, senders, subcarriers]");
    return { axis_from_end(gain, 2), view(weights), view(gain), view(leakage) };
}

double rate(const array<double>& weights,
            const array<double>& gain,
            const array<double>& leakage,
            const array<double>& powers)
{
    return bounded_rate(bounds_of(weights, gain, leakage), view(powers));
}

py::tuple allocate(const array<double>& weights,
                   const array<double>& gain,
                   const array<double>& leakage,
                   double least_gain,
                   int max_rounds)
{
    const RateBounds bounds = bounds_of(weights, gain, leakage);
    array<double> powers(shape{ gain.shape(1), gain.shape(2) });
    const auto out = mutable_view(powers);
    int rounds = 0;
    {
        const py::gil_scoped_release unlocked;
        rounds = allocate_power(out, bounds, least_gain, max_rounds);
    }
    return py::make_tuple(powers, rounds);
}

} // namespace

PYBIND11_MODULE(multitap, module)
{
    py::class_<MultitapDesigner>(module, "MultitapDesigner")
        .def(py::init([](int fft_size, int first, int count, int overlap) {
            return MultitapDesigner(
                fft_size, first, count, Prototype::phydyas(fft_size, overlap));
        }))
        .def("equalizer", &equalizer)
        .def("pre_equalizer", &pre_equalizer);
    module.def("bounded_rate", &rate);
    module.def("allocate_power", &allocate);
}
