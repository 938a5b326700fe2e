#include "symbol_blocks.h"

#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/waveforms.h>

#include <cmath>
#include <map>
#include <mutex>

namespace gr::relay {
namespace {

using namespace symbol_blocks;

bool usable_taps(const std::vector<gr_complex>& taps)
{
    const auto finite = [](gr_complex tap) {
        return std::isfinite(tap.real()) && std::isfinite(tap.imag());
    };
    return !taps.empty() && std::all_of(taps.begin(), taps.end(), finite);
}

class fbmc_equalizer_impl : public demodulator_impl<fbmc_equalizer, FbmcDemodulator>
{
public:
    struct design {
        int stages, first_delay;
        float fade_floor;
    };

    fbmc_equalizer_impl(const FbmcDemodulator& bank,
                        const design& wanted,
                        const std::string& length_tag)
        : gr::block("fbmc_equalizer", port(1), port(bank.used().size())),
          demodulator_impl("fbmc_equalizer", bank, length_tag), d_used(bank.used()),
          d_design(wanted)
    {
        require(wanted.stages >= 1 &&
                    wanted.stages <= static_cast<int>(bank.max_stages()),
                "stages must be 1 to " + std::to_string(bank.max_stages()) + ", not " +
                    std::to_string(wanted.stages));
    }

    void set_taps(const std::vector<gr_complex>& taps) override
    {
        require(usable_taps(taps), "the channel needs at least one tap, and finite ones");
        auto coefficients = coefficients_of(taps);
        const std::lock_guard lock(d_mutex);
        d_from_setter = std::move(coefficients);
    }

private:
    std::vector<gr_complex> coefficients_of(const std::vector<gr_complex>& taps) const
    {
        std::vector<gr_complex> moments(d_design.stages * d_used.size());
        ChannelMoments(d_used).compute(moments, taps, d_design.first_delay);
        std::vector<gr_complex> coefficients(moments.size());
        multistage_coefficients(
            coefficients, moments, d_design.stages, d_design.fade_floor);
        return coefficients;
    }

    void on_tag(const gr::tag_t& tag, uint64_t symbol) override
    {
        if (!pmt::eq(tag.key, d_taps_key)) {
            return;
        }
        if (pmt::is_c32vector(tag.value) &&
            usable_taps(pmt::c32vector_elements(tag.value))) {
            d_from_tags[symbol] = coefficients_of(pmt::c32vector_elements(tag.value));
        } else {
            d_logger->warn(
                "ignoring a channel_taps tag that is no vector of finite complex taps");
        }
    }

    span<const gr_complex> coefficients_for(uint64_t symbol) override
    {
        if (const std::lock_guard lock(d_mutex); !d_from_setter.empty()) {
            d_coefficients = std::exchange(d_from_setter, {});
        }
        if (auto due = d_from_tags.extract(symbol)) {
            d_coefficients = std::move(due.mapped());
        }
        return d_coefficients;
    }

    const pmt::pmt_t d_taps_key = pmt::intern("channel_taps");
    const Subcarriers d_used;
    const design d_design;
    std::vector<gr_complex> d_coefficients;
    std::map<uint64_t, std::vector<gr_complex>> d_from_tags;
    std::mutex d_mutex;
    std::vector<gr_complex> d_from_setter; ///< guarded by d_mutex
};

} // namespace

fbmc_equalizer::sptr fbmc_equalizer::make(int fft_size,
                                          const std::vector<int>& used,
                                          int overlap,
                                          const std::vector<gr_complex>& taps,
                                          int stages,
                                          int first_delay,
                                          float fade_floor,
                                          const std::string& length_tag)
{
    auto equalizer = gnuradio::make_block_sptr<fbmc_equalizer_impl>(
        phydyas_bank<FbmcDemodulator>(fft_size, used, overlap),
        fbmc_equalizer_impl::design{ stages, first_delay, fade_floor },
        length_tag);
    equalizer->set_taps(taps);
    return equalizer;
}

} // namespace gr::relay
