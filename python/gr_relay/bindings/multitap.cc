// Multi-tap FBMC filters and the power allocation over them, for NumPy.

#include "arrays.h"

#include <gnuradio/relay/kernels/multitap.h>
#include <gnuradio/relay/kernels/power_allocation.h>
#include <gnuradio/relay/kernels/successive_access.h>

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

/// The two rows of gains [2, P]. A sender whose gains are all 0 has no paths.
std::array<Paths, 2> two_channels(const array<double>& delays, const array<cf64>& gains)
{
    require(gains.size() == 2 * delays.size(), "gains are [2, P] for delays [P]");
    std::array<Paths, 2> channels;
    for (py::ssize_t i = 0; i < gains.size(); ++i) {
        if (view(gains)[i] != cf64{}) {
            channels[i / delays.size()].push_back(
                { view(delays)[i % delays.size()], view(gains)[i] });
        }
    }
    return channels;
}

Paths one_channel(const array<double>& delays, const array<cf64>& gains)
{
    require(gains.size() == delays.size(), "each path has a delay and a gain");
    Paths paths;
    for (py::ssize_t i = 0; i < gains.size(); ++i) {
        paths.push_back({ view(delays)[i], view(gains)[i] });
    }
    return paths;
}

template <typename T>
array<T> array_of(const std::vector<T>& values)
{
    return array<T>(py::ssize_t(values.size()), values.data());
}

array<cf32> filtered(const array<cf32>& rows, const array<cf32>& taps)
{
    require(rows.ndim() == 2 && taps.ndim() == 2 && rows.shape(1) == taps.shape(1) &&
                rows.shape(0) + 1 >= taps.shape(0),
            "filters need an odd number of taps for each of the rows' subcarriers");
    array<cf32> out(shape{ rows.shape(0) + 1 - taps.shape(0), rows.shape(1) });
    filter_rows(mutable_view(out), view(rows), view(taps), rows.shape(1));
    return out;
}

array<cf32>
through(const array<cf32>& samples, const array<double>& delays, const array<cf64>& gains)
{
    std::vector<cf32> sum(samples.size());
    add_through(sum, view(samples), one_channel(delays, gains), 0);
    return array_of(sum);
}

array<double> powers_for(const array<double>& snrs)
{
    array<double> powers(batch_shape(snrs, 0));
    successive_powers(mutable_view(powers), view(snrs));
    return powers;
}

array<cf32> precoders(const PreEqualizerDesigner& designer,
                      const array<double>& delays,
                      const array<cf64>& gains)
{
    return array_of(designer.design(two_channels(delays, gains)));
}

array<cf32> modulate(MultitapModulator& modulator,
                     std::size_t port,
                     const array<cf32>& symbols,
                     const array<cf32>& precoder)
{
    array<cf32> burst(py::ssize_t(modulator.format().samples()));
    modulator.modulate(mutable_view(burst), port, view(symbols), view(precoder));
    return burst;
}

py::tuple equalize(MultitapEqualizer& equalizer,
                   const array<cf32>& burst,
                   const array<double>& delays,
                   const array<cf64>& gains,
                   double noise)
{
    Equalized found;
    const std::vector<double> each(equalizer.format().width(), noise);
    equalizer.equalize(found, view(burst), 0, one_channel(delays, gains), each);
    return py::make_tuple(array_of(found.symbols), array_of(found.sinrs));
}

py::tuple decode(SuccessiveDecoder& decoder,
                 const array<cf32>& burst,
                 const array<double>& delays,
                 const array<cf64>& gains,
                 double noise,
                 const array<cf32>& precoders)
{
    const auto channels = two_channels(delays, gains);
    const auto& results =
        decoder.decode(view(burst),
                       noise,
                       { { { channels[0], entry(view(precoders), 0, 2) },
                           { channels[1], entry(view(precoders), 1, 2) } } });
    return py::make_tuple(array_of(results[0].packet), array_of(results[1].packet));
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
    py::class_<PreEqualizerDesigner>(module, "PreEqualizerDesigner")
        .def(py::init<const SlotFormat&, std::size_t, bool>())
        .def("design", &precoders);
    py::class_<MultitapModulator>(module, "MultitapModulator")
        .def(py::init<const SlotFormat&>())
        .def("modulate", &modulate);
    py::class_<MultitapEqualizer>(module, "MultitapEqualizer")
        .def(py::init<const SlotFormat&, std::size_t, bool>())
        .def("equalize", &equalize);
    py::class_<SuccessiveDecoder>(module, "SuccessiveDecoder")
        .def(py::init<const SlotFormat&, const PacketFormat&, std::size_t, bool>())
        .def("decode", &decode);
    module.attr("CANCELLATION_RESIDUE") = cancellation_residue;
    module.def("filter_rows", &filtered);
    module.def("through_paths", &through);
    module.def("successive_powers", &powers_for);
    module.def("bounded_rate", &rate);
    module.def("allocate_power", &allocate);
}
