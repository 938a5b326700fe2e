#pragma once

// What the demodulators of all waveforms share.

#include "blocks/processor/processor.h"

#include <gnuradio/relay/kernels/fbmc.h>

#include <cstring>

namespace gr::relay {

/// Where the symbols of a burst lie among its samples.
struct symbol_timing {
    std::size_t period;
    std::size_t tail = 0;  ///< samples after the last symbol's period
    std::size_t extra = 0; ///< samples by which the first symbol of each slot is longer
    std::size_t slot = 1;  ///< symbols

    std::uint64_t start_of(std::uint64_t symbol) const
    {
        return symbol * period + (symbol + slot - 1) / slot * extra;
    }

    std::uint64_t symbol_at(std::uint64_t sample) const
    {
        const std::size_t slot_samples = slot * period + extra;
        const std::size_t rest = sample % slot_samples;
        return sample / slot_samples * slot + (std::max(rest, extra) - extra) / period;
    }

    /// The whole symbols in so many samples.
    std::uint64_t symbols_in(std::uint64_t samples) const
    {
        return samples < tail ? 0 : symbol_at(samples - tail);
    }
};

class demodulator : public processor
{
public:
    demodulator(const symbol_timing& timing, std::size_t width)
        : processor({ {}, { value_type::complex, width }, 1.0 / double(timing.period) }),
          d_timing(timing)
    {
    }

    std::optional<std::uint64_t> output_length(std::uint64_t samples) const final
    {
        return d_timing.symbols_in(samples);
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t sample, std::optional<std::uint64_t> samples) const final
    {
        // Past the last symbol's samples that symbol may have left already.
        const std::uint64_t symbols = d_timing.symbols_in(samples.value_or(INT64_MAX));
        if (symbols == 0 || sample >= d_timing.start_of(symbols) + d_timing.tail) {
            return std::nullopt;
        }
        return std::min(d_timing.symbol_at(sample), symbols - 1);
    }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> /*length*/) override
    {
        d_count = 0;
    }

    void push(const items& in) final
    {
        // By memcpy, since std::complex would be copied one by one.
        d_held.resize(std::max(d_held.size(), d_count + in.count));
        std::memcpy(d_held.data() + d_count, in.values().data(), in.count * sizeof(cf32));
        d_count += in.count;
        const std::uint64_t first = made(), start = d_timing.start_of(first);
        const std::uint64_t end = d_timing.symbols_in(start + d_count);
        demodulate({ d_held.data(), d_count }, first, end);
        const std::size_t used = d_timing.start_of(end) - start;
        d_count -= used;
        std::memmove(d_held.data(), d_held.data() + used, d_count * sizeof(cf32));
    }

protected:
    /// Appends the symbols from `first` up to `end`. The samples begin with the first.
    virtual void
    demodulate(span<const cf32> samples, std::uint64_t first, std::uint64_t end) = 0;

    const symbol_timing d_timing;

private:
    std::vector<cf32> d_held; ///< only grows
    std::size_t d_count = 0;  ///< of its samples are in use
};

inline symbol_timing timing_of(const kernels::FbmcDemodulator& bank)
{
    const std::size_t period = bank.used().fft_size();
    return { period, bank.window_samples() - period / 2 };
}

template <typename Bank>
Bank phydyas_bank(int fft_size, const std::vector<int>& used, int overlap)
{
    return { { fft_size, used }, kernels::Prototype::phydyas(fft_size, overlap) };
}

} // namespace gr::relay
