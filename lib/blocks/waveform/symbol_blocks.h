#pragma once

// A modulator and a demodulator around any waveform's kernel.

#include "burst_block.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/kernels/fbmc.h>

#include <algorithm>
#include <type_traits>
#include <utility>

namespace gr::relay::symbol_blocks {

using namespace kernels;

inline gr::io_signature::sptr port(std::size_t width)
{
    return gr::io_signature::make(1, 1, static_cast<int>(width * sizeof(gr_complex)));
}

/// A burst of S symbols has S * period + tail samples.
struct timing {
    std::size_t period, tail;
};

inline timing timing_of(const FbmcModulator& bank)
{
    return { bank.used().fft_size(), bank.tail_samples() };
}

inline timing timing_of(const FbmcDemodulator& bank)
{
    return { bank.used().fft_size(), bank.window_samples() - bank.used().fft_size() / 2 };
}

template <typename Prefixed>
timing timing_of(const Prefixed& waveform)
{
    return { waveform.symbol_samples(), 0 };
}

template <typename Interface, typename Kernel>
class modulator_impl : public Interface, public burst_block
{
public:
    modulator_impl(const std::string& name, Kernel kernel, const std::string& length_tag)
        : gr::block(name, port(kernel.used().size()), port(1)), burst_block(length_tag),
          d_kernel(std::move(kernel)), d_timing(timing_of(d_kernel))
    {
        set_relative_rate(d_timing.period, 1);
    }

private:
    static constexpr bool overlaps = std::is_same_v<Kernel, FbmcModulator>;

    uint64_t output_length(uint64_t symbols) const override
    {
        return symbols * d_timing.period + d_timing.tail;
    }

    std::optional<uint64_t>
    tag_position(uint64_t symbol, std::optional<uint64_t> /*symbols*/) const override
    {
        return symbol * d_timing.period;
    }

    void convert(span<const gr_complex> symbols) override
    {
        const auto out =
            append(symbols.size() / d_kernel.used().size() * d_timing.period);
        if constexpr (overlaps) {
            d_kernel.push_symbols(out, symbols);
        } else {
            d_kernel.modulate(out, symbols);
        }
    }

    void finish() override
    {
        if constexpr (overlaps) {
            d_kernel.flush(append(d_timing.tail));
        }
    }

    Kernel d_kernel;
    const timing d_timing;
};

template <typename Interface, typename Kernel>
class demodulator_impl : public Interface, public burst_block
{
public:
    demodulator_impl(const std::string& name,
                     Kernel kernel,
                     const std::string& length_tag)
        : gr::block(name, port(1), port(kernel.used().size())), burst_block(length_tag),
          d_kernel(std::move(kernel)), d_timing(timing_of(d_kernel))
    {
        set_relative_rate(1, d_timing.period);
    }

protected:
    /// The equaliser for a symbol of the burst, asked for in order.
    virtual span<const gr_complex> coefficients_for(uint64_t /*symbol*/) { return {}; }

private:
    uint64_t output_length(uint64_t samples) const override
    {
        return samples < d_timing.tail ? 0 : (samples - d_timing.tail) / d_timing.period;
    }

    std::optional<uint64_t> tag_position(uint64_t sample,
                                         std::optional<uint64_t> samples) const override
    {
        // Past the last symbol's samples that symbol may have left already, so the tag is
        // dropped.
        const uint64_t symbols = output_length(samples.value_or(UINT64_MAX));
        if (symbols == 0 || sample >= symbols * d_timing.period + d_timing.tail) {
            return std::nullopt;
        }
        return std::min(sample / d_timing.period, symbols - 1);
    }

    void convert(span<const gr_complex> samples) override
    {
        d_held.insert(d_held.end(), samples.begin(), samples.end());
        const std::size_t symbols = output_length(d_held.size());
        for (std::size_t i = 0; i < symbols; ++i, ++d_symbol) {
            const auto from_here =
                span<const gr_complex>(d_held).subspan(i * d_timing.period);
            if constexpr (std::is_same_v<Kernel, FbmcDemodulator>) {
                const auto burst_start =
                    -static_cast<std::ptrdiff_t>(d_symbol * d_timing.period);
                d_kernel.demodulate(append(1),
                                    from_here,
                                    coefficients_for(d_symbol),
                                    burst_start,
                                    d_symbol);
            } else {
                d_kernel.demodulate(append(1), from_here, coefficients_for(d_symbol));
            }
        }
        d_held.erase(d_held.begin(), d_held.begin() + symbols * d_timing.period);
    }

    void finish() override
    {
        d_held.clear();
        d_symbol = 0;
    }

    Kernel d_kernel;
    const timing d_timing;
    std::vector<gr_complex> d_held; ///< from the first sample of symbol d_symbol on
    uint64_t d_symbol = 0;
};

template <typename Bank>
Bank phydyas_bank(int fft_size, const std::vector<int>& used, int overlap)
{
    return { { fft_size, used }, Prototype::phydyas(fft_size, overlap) };
}

} // namespace gr::relay::symbol_blocks
