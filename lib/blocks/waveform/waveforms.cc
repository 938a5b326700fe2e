#include "symbol_blocks.h"

#include <gnuradio/relay/kernels/ofdm.h>
#include <gnuradio/relay/waveforms.h>

namespace gr::relay {
namespace {

using namespace symbol_blocks;

template <template <typename, typename> class Impl, typename Interface, typename Kernel>
std::shared_ptr<Interface>
make_block(const char* name, Kernel kernel, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<Impl<Interface, Kernel>>(
        name, std::move(kernel), length_tag);
}

} // namespace

fbmc_modulator::sptr fbmc_modulator::make(int fft_size,
                                          const std::vector<int>& used,
                                          int overlap,
                                          const std::string& length_tag)
{
    return make_block<modulator_impl, fbmc_modulator>(
        "fbmc_modulator",
        phydyas_bank<FbmcModulator>(fft_size, used, overlap),
        length_tag);
}

fbmc_demodulator::sptr fbmc_demodulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int overlap,
                                              const std::string& length_tag)
{
    return make_block<demodulator_impl, fbmc_demodulator>(
        "fbmc_demodulator",
        phydyas_bank<FbmcDemodulator>(fft_size, used, overlap),
        length_tag);
}

ofdm_modulator::sptr ofdm_modulator::make(int fft_size,
                                          const std::vector<int>& used,
                                          int cyclic_prefix,
                                          const std::string& length_tag)
{
    return make_block<modulator_impl, ofdm_modulator>(
        "ofdm_modulator", Ofdm({ fft_size, used }, cyclic_prefix), length_tag);
}

ofdm_demodulator::sptr ofdm_demodulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int cyclic_prefix,
                                              const std::string& length_tag)
{
    return make_block<demodulator_impl, ofdm_demodulator>(
        "ofdm_demodulator", Ofdm({ fft_size, used }, cyclic_prefix), length_tag);
}

scfdma_modulator::sptr scfdma_modulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int cyclic_prefix,
                                              bool half_shift,
                                              const std::string& length_tag)
{
    return make_block<modulator_impl, scfdma_modulator>(
        "scfdma_modulator",
        Scfdma({ fft_size, used }, cyclic_prefix, half_shift),
        length_tag);
}

scfdma_demodulator::sptr scfdma_demodulator::make(int fft_size,
                                                  const std::vector<int>& used,
                                                  int cyclic_prefix,
                                                  bool half_shift,
                                                  const std::string& length_tag)
{
    return make_block<demodulator_impl, scfdma_demodulator>(
        "scfdma_demodulator",
        Scfdma({ fft_size, used }, cyclic_prefix, half_shift),
        length_tag);
}

} // namespace gr::relay
