#include "batches.h"

#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/ofdm.h>
#include <gnuradio/relay/kernels/vector_targets.h>
#include <pybind11/stl.h>

#include <optional>

namespace gr::relay::bindings {
namespace {

using namespace kernels;
using namespace pybind11::literals;

void require_columns(const py::array& grid, std::size_t columns)
{
    require(axis_from_end(grid, 1) == columns,
            "the last axis must have one value for each of the " +
                std::to_string(columns) + " used subcarriers, not " +
                std::to_string(axis_from_end(grid, 1)));
}

std::size_t grid_rows(const Values& grid, const Subcarriers& used)
{
    require_columns(grid, used.size());
    return axis_from_end(grid, 2);
}

template <typename Kernel, int coefficient_axes>
Values demodulate(Pool<Kernel>& pool,
                  const Values& samples,
                  std::size_t symbols,
                  const std::optional<Values>& coefficients,
                  std::ptrdiff_t start)
{
    const Sizes grid{ symbols, pool->used().size() };
    if (coefficients) {
        require_columns(*coefficients, grid[1]);
    }
    const Companion<cf32> each(coefficients, coefficient_axes, batch_shape(samples, 1));
    return pool.map(samples, 1, grid, [&](auto& kernel, auto out, auto in, auto i) {
        kernel.demodulate(out, in, each[i], start);
    });
}

template <typename Kernel, int coefficient_axes>
void def_demodulate(py::class_<Pool<Kernel>>& kernel)
{
    kernel.def("demodulate",
               demodulate<Kernel, coefficient_axes>,
               "samples"_a,
               "symbols"_a,
               "coefficients"_a = py::none(),
               "start"_a = 0);
}

template <typename Kernel>
Values modulate(Pool<Kernel>& pool, const Values& symbols)
{
    std::size_t length = grid_rows(symbols, pool->used());
    if constexpr (std::is_same_v<Kernel, FbmcModulator>) {
        length = pool->burst_samples(2 * length);
    } else {
        length *= pool->symbol_samples();
    }
    return pool.map(symbols, 2, { length }, [](auto& kernel, auto out, auto in, auto) {
        kernel.modulate(out, in);
    });
}

Values synthesize(Pool<FbmcModulator>& pool, const Values& values)
{
    const std::size_t length = pool->burst_samples(grid_rows(values, pool->used()));
    return pool.map(values, 2, { length }, [](auto& bank, auto out, auto in, auto) {
        bank.synthesize(out, in);
    });
}

Values analyze(Pool<FbmcDemodulator>& pool,
               const Values& samples,
               std::size_t half_symbols,
               std::size_t derivative,
               std::ptrdiff_t start)
{
    const Sizes grid{ half_symbols, pool->used().size() };
    return pool.map(samples, 1, grid, [&](auto& bank, auto out, auto in, auto) {
        bank.analyze(out, in, start, 0, derivative);
    });
}

void bind_numerology(py::module_& module)
{
    py::class_<Subcarriers>(module, "Subcarriers")
        .def(py::init<int, std::vector<int>>(), "fft_size"_a, "indices"_a)
        .def_property_readonly("fft_size", &Subcarriers::fft_size)
        .def_property_readonly("indices", &Subcarriers::indices);
    py::class_<Prototype>(module, "Prototype")
        .def(py::init<std::vector<std::vector<float>>, double>(),
             "derivatives"_a,
             "centre"_a)
        .def_static("phydyas", &Prototype::phydyas, "fft_size"_a, "overlap"_a)
        .def_property_readonly("derivatives", &Prototype::derivatives)
        .def_property_readonly("centre", &Prototype::centre);
}

void bind_fbmc(py::module_& module)
{
    const auto burst_samples = [](const Pool<FbmcModulator>& pool,
                                  std::size_t half_symbols) {
        return pool->burst_samples(half_symbols);
    };
    py::class_<Pool<FbmcModulator>>(module, "FbmcModulator")
        .def(py::init<Subcarriers, const Prototype&>(), "used"_a, "prototype"_a)
        .def("burst_samples", burst_samples, "half_symbols"_a)
        .def("synthesize", synthesize, "values"_a)
        .def("modulate", modulate<FbmcModulator>, "symbols"_a);

    py::class_<Pool<FbmcDemodulator>> demodulator(module, "FbmcDemodulator");
    demodulator.def(py::init<Subcarriers, const Prototype&>(), "used"_a, "prototype"_a)
        .def("analyze",
             analyze,
             "samples"_a,
             "half_symbols"_a,
             "derivative"_a = 0,
             "start"_a = 0);
    def_demodulate<FbmcDemodulator, 2>(demodulator);
}

template <typename Kernel>
void bind_prefixed(py::module_& module, const char* name)
{
    py::class_<Pool<Kernel>> waveform(module, name);
    waveform
        .def(py::init<Subcarriers, int, bool>(),
             "used"_a,
             "cyclic_prefix"_a,
             "half_shift"_a = false)
        .def("modulate", modulate<Kernel>, "symbols"_a);
    def_demodulate<Kernel, 1>(waveform);
}

Values unitary_dft(const Values& values, bool inverse)
{
    Fft fft(axis_from_end(values, 1),
            inverse ? Fft::Direction::inverse : Fft::Direction::forward);
    return map_batch(values, 1, { fft.size() }, [&](auto out, auto in, auto) {
        fft.transform(out, in);
    });
}

Values moments_of(const Subcarriers& used,
                  const Values& taps,
                  std::size_t orders,
                  std::ptrdiff_t first_delay,
                  bool half_shift)
{
    ChannelMoments moments(used, half_shift);
    return map_batch(taps, 1, { orders, used.size() }, [&](auto out, auto in, auto) {
        moments.compute(out, in, first_delay);
    });
}

Values multistage(const Values& moments, float fade_floor)
{
    const std::size_t stages = axis_from_end(moments, 2);
    return map_batch(
        moments, 2, { stages, axis_from_end(moments, 1) }, [&](auto out, auto in, auto) {
            multistage_coefficients(out, in, stages, fade_floor);
        });
}

Values mmse(const Values& response, const array<float>& noise)
{
    const Companion<float> each(noise, 1, batch_shape(response, 1));
    return map_batch(
        response, 1, { axis_from_end(response, 1) }, [&](auto out, auto in, auto i) {
            mmse_coefficients(out, in, each[i]);
        });
}

Values combine(const Values& correlations, const Values& coefficients)
{
    const std::size_t stages = axis_from_end(correlations, 3);
    const Sizes grid{ axis_from_end(correlations, 2), axis_from_end(correlations, 1) };
    require_columns(coefficients, grid[1]);
    require(axis_from_end(coefficients, 2) == stages,
            "each stage needs one row of coefficients");
    const Companion<cf32> each(coefficients, 2, batch_shape(correlations, 3));
    return map_batch(correlations, 3, grid, [&](auto out, auto in, auto i) {
        combine_stages(out, in, each[i], stages);
    });
}

} // namespace

PYBIND11_MODULE(waveforms, module)
{
    bind_numerology(module);
    bind_fbmc(module);
    bind_prefixed<Ofdm>(module, "Ofdm");
    bind_prefixed<Scfdma>(module, "Scfdma");
    module.def("unitary_dft", unitary_dft, "values"_a, "inverse"_a = false);

    module.def("channel_moments",
               moments_of,
               "used"_a,
               "taps"_a,
               "orders"_a,
               "first_delay"_a = 0,
               "half_shift"_a = false);
    module.def("multistage_coefficients", multistage, "moments"_a, "fade_floor"_a = 0);
    module.def("mmse_coefficients", mmse, "response"_a, "noise"_a);
    module.def("combine_stages", combine, "correlations"_a, "coefficients"_a);

    module.def("vector_targets", vector_targets);
    module.def("force_vector_target", force_vector_target, "name"_a);
    module.def("active_vector_target", active_vector_target);
}

} // namespace gr::relay::bindings
