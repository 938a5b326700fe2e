#include <gnuradio/relay/waveforms.h>

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace {

using namespace gr::relay;
using namespace py::literals;

/// Binds `make`, with `used` in any form that gr_relay.phy.subcarriers reads.
template <typename Block, typename... Settings, typename... Names>
auto bind_block(py::module_& module,
                const char* name,
                std::shared_ptr<Block> (*make)(int, const std::vector<int>&, Settings...),
                const Names&... names)
{
    const auto construct =
        [make](int fft_size, const py::object& used, Settings... settings) {
            const py::object indices = py::module::import("gr_relay.phy.subcarriers")
                                           .attr("indices_of")(fft_size, used);
            return make(fft_size, indices.cast<std::vector<int>>(), settings...);
        };
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module,
                                                                                 name)
        .def(py::init(construct),
             "fft_size"_a = 128,
             "used"_a = py::none(),
             names...,
             "length_tag"_a = "");
}

} // namespace

PYBIND11_MODULE(waveform_blocks, module)
{
    py::module::import("gnuradio.gr");
    const auto overlap = "overlap"_a = 4;
    const auto prefix = "cyclic_prefix"_a = 32;
    const auto shift = "half_shift"_a = false;

    bind_block(module, "fbmc_modulator", fbmc_modulator::make, overlap);
    bind_block(module, "fbmc_demodulator", fbmc_demodulator::make, overlap);
    bind_block(module,
               "fbmc_equalizer",
               fbmc_equalizer::make,
               overlap,
               "taps"_a = std::vector<gr_complex>{ 1 },
               "stages"_a = 2,
               "first_delay"_a = 0,
               "fade_floor"_a = 0.0)
        .def("set_taps", &fbmc_equalizer::set_taps, "taps"_a);
    bind_block(module, "ofdm_modulator", ofdm_modulator::make, prefix);
    bind_block(module, "ofdm_demodulator", ofdm_demodulator::make, prefix);
    bind_block(module, "scfdma_modulator", scfdma_modulator::make, prefix, shift);
    bind_block(module, "scfdma_demodulator", scfdma_demodulator::make, prefix, shift);
}
