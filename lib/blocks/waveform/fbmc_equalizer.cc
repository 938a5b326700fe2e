#include "blocks/processor/host.h"
#include "blocks/waveform/demodulator.h"

#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/waveforms.h>

#include <map>

namespace gr::relay {
namespace {

using namespace kernels;

class equalizing_bank : public demodulator
{
public:
    equalizing_bank(FbmcDemodulator bank, int stages, int first_delay, float fade_floor)
        : demodulator(timing_of(bank), bank.used().size()), d_bank(std::move(bank)),
          d_stages(checked("stages", stages, 1, long(d_bank.max_stages()))),
          d_first_delay(first_delay), d_fade_floor(fade_floor), d_slopes(d_bank.used()),
          d_channel(1, 1, d_bank.used().size())
    {
    }

    void set_taps(span<const cf32> taps)
    {
        d_coefficients = d_from_setter = from_taps(taps);
        d_channel.set_channel({});
    }

    channel_state* channel() override { return &d_channel; }

    /// Called for PDUs only, whose keys hold for no other.
    processor_shape shape_of(const metadata& /*meta*/) override
    {
        d_coefficients = d_from_setter;
        return shape();
    }

    void begin(const processor_shape& shape, std::optional<std::uint64_t> length) override
    {
        demodulator::begin(shape, length);
        d_length = length;
        d_changes.clear();
    }

    void read(note& next) override
    {
        follow_setters();
        const auto symbol = output_item(next.item, d_length);
        if (!symbol) {
            return;
        }
        // The taps that it has are better than none, so a bad tag fails no symbol.
        try {
            if (next.meta.has("channel_taps")) {
                d_changes[*symbol] =
                    from_taps(complex_numbers(next.meta["channel_taps"], "channel_taps"));
            }
            if (next.meta.has("channel")) {
                d_channel.read(next);
                d_channel.take_change();
                d_changes[*symbol] = from_response();
            }
        } catch (const std::invalid_argument& error) {
            complain(error.what());
        }
    }

private:
    std::vector<cf32> from_moments(span<const cf32> moments) const
    {
        std::vector<cf32> coefficients(moments.size());
        multistage_coefficients(coefficients, moments, d_stages, d_fade_floor);
        return coefficients;
    }

    std::vector<cf32> from_taps(span<const cf32> taps) const
    {
        require(!taps.empty() && all_finite(taps),
                "the channel needs at least one tap, and finite ones");
        std::vector<cf32> moments(d_stages * d_bank.used().size());
        ChannelMoments(d_bank.used()).compute(moments, taps, d_first_delay);
        return from_moments(moments);
    }

    std::vector<cf32> from_response() const
    {
        std::vector<cf32> moments(d_stages * d_bank.used().size());
        d_slopes.compute(moments, d_channel.response());
        return from_moments(moments);
    }

    void follow_setters()
    {
        if (d_channel.take_change() && d_channel.is_known()) {
            d_coefficients = from_response();
        }
    }

    void
    demodulate(span<const cf32> samples, std::uint64_t first, std::uint64_t end) override
    {
        follow_setters();
        const auto start = -static_cast<std::ptrdiff_t>(d_timing.start_of(first));
        while (first < end) {
            if (auto due = d_changes.extract(first)) {
                d_coefficients = std::move(due.mapped());
            }
            const std::uint64_t until =
                d_changes.empty() ? end : std::min(end, d_changes.begin()->first);
            d_bank.demodulate(
                append(until - first), samples, d_coefficients, start, first);
            first = until;
        }
    }

    FbmcDemodulator d_bank;
    const std::size_t d_stages;
    const int d_first_delay;
    const float d_fade_floor;
    const ResponseMoments d_slopes;
    channel_state d_channel;
    std::optional<std::uint64_t> d_length;
    std::vector<cf32> d_coefficients, d_from_setter;
    /// By symbol: a tag is read a whole pulse before its symbol can be computed.
    std::map<std::uint64_t, std::vector<cf32>> d_changes;
};

struct fbmc_equalizer_impl : hosted_reader<fbmc_equalizer, equalizing_bank> {
    using hosted_reader::hosted_reader;

    void set_taps(const std::vector<gr_complex>& taps) override
    {
        worker()->set_taps(taps);
    }
};

} // namespace

fbmc_equalizer::sptr fbmc_equalizer::make(int fft_size,
                                          const std::vector<int>& used,
                                          int overlap,
                                          const std::vector<gr_complex>& taps,
                                          int stages,
                                          int first_delay,
                                          float fade_floor,
                                          const std::string& length_tag,
                                          port_settings::kind_type ports)
{
    auto bank = std::make_unique<equalizing_bank>(
        phydyas_bank<FbmcDemodulator>(fft_size, used, overlap),
        stages,
        first_delay,
        fade_floor);
    bank->set_taps(taps);
    return make_hosted<fbmc_equalizer_impl>(
        "fbmc_equalizer", std::move(bank), { ports, length_tag });
}

} // namespace gr::relay
