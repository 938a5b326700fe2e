#include "processors.h"

#include <gnuradio/relay/waveforms.h>

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using text = const std::string&;

/// A constructor from (fft_size, used, settings..., length_tag, ports, more...).
template <typename Block, typename... Settings>
struct waveform_init {
    template <typename... More>
    static auto with()
    {
        return [](int fft_size,
                  const py::object& used,
                  Settings... settings,
                  text length_tag,
                  text ports,
                  More... more) {
            return Block::make(fft_size,
                               indices_of(fft_size, used),
                               settings...,
                               length_tag,
                               port_settings::named(ports, length_tag).kind,
                               more...);
        };
    }
};

template <typename Block, typename... More>
auto scfdma_init()
{
    return [](int fft_size,
              const py::object& used,
              int cyclic_prefix,
              bool half_shift,
              text length_tag,
              text ports,
              int first_prefix,
              int slot_symbols,
              More... more) {
        return Block::make(fft_size,
                           indices_of(fft_size, used),
                           cyclic_prefix,
                           half_shift,
                           length_tag,
                           port_settings::named(ports, length_tag).kind,
                           { first_prefix, slot_symbols },
                           more...);
    };
}

} // namespace

PYBIND11_MODULE(waveform_blocks, module)
{
    begin_block_module();
    const auto size = "fft_size"_a = 128;
    const auto used = "used"_a = py::none();
    const auto overlap = "overlap"_a = 4;
    const auto prefix = "cyclic_prefix"_a = 32;
    const auto shift = "half_shift"_a = false;
    const auto tag = "length_tag"_a = "";
    const auto ports = "ports"_a = "stream";
    const auto first = "first_prefix"_a = 0;
    const auto slot = "slot_symbols"_a = slot_prefix{}.every;

    processor_class<fbmc_modulator>(module, "fbmc_modulator", "QAM symbols to FBMC/OQAM.")
        .constructor(
            waveform_init<fbmc_modulator, int>::with(), size, used, overlap, tag, ports);
    processor_class<fbmc_demodulator>(module, "fbmc_demodulator", "FBMC's analysis bank.")
        .constructor(waveform_init<fbmc_demodulator, int>::with<int>(),
                     size,
                     used,
                     overlap,
                     tag,
                     ports,
                     "stages"_a = 0);
    processor_class<fbmc_equalizer>(
        module, "fbmc_equalizer", "FBMC through a known channel.")
        .constructor(
            waveform_init<fbmc_equalizer, int, std::vector<gr_complex>, int, int, float>::
                with(),
            size,
            used,
            overlap,
            "taps"_a = std::vector<gr_complex>{ 1 },
            "stages"_a = 2,
            "first_delay"_a = 0,
            "fade_floor"_a = 0.0,
            tag,
            ports)
        .setter("taps", &fbmc_equalizer::set_taps);
    processor_class<ofdm_modulator>(module, "ofdm_modulator", "QAM symbols to CP-OFDM.")
        .constructor(waveform_init<ofdm_modulator, int>::with<int>(),
                     size,
                     used,
                     prefix,
                     tag,
                     ports,
                     "guard"_a = 0);
    processor_class<ofdm_demodulator>(
        module, "ofdm_demodulator", "CP-OFDM to subcarriers.")
        .constructor(
            waveform_init<ofdm_demodulator, int>::with(), size, used, prefix, tag, ports);
    processor_class<scfdma_modulator>(
        module, "scfdma_modulator", "QAM symbols to SC-FDMA.")
        .constructor(scfdma_init<scfdma_modulator>(),
                     size,
                     used,
                     prefix,
                     shift,
                     tag,
                     ports,
                     first,
                     slot);
    processor_class<scfdma_demodulator>(
        module, "scfdma_demodulator", "SC-FDMA to symbols.")
        .constructor(scfdma_init<scfdma_demodulator, bool>(),
                     size,
                     used,
                     prefix,
                     shift,
                     tag,
                     ports,
                     first,
                     slot,
                     "despread"_a = true);
}
