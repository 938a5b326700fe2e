#pragma once

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/subcarriers.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <vector>

/// \file
/// The waveforms with a cyclic prefix. Symbols are independent, so a stream may be cut
/// between any two. Grids are row-major, [symbols][U]. A span of the wrong size throws
/// std::invalid_argument. An object serves one thread at a time, and may be copied.

namespace gr::relay::kernels {

/// CP-OFDM: x[C + k] = sum_m a_m exp(j 2 pi (m + s) k / M) / sqrt(M), k = -C..M-1.
///
/// s is 0, or 1/2 with `half_shift` (3GPP TS 36.211, clause 5.6), which negates the
/// prefix.
class Ofdm
{
public:
    static constexpr int max_cyclic_prefix = Subcarriers::max_fft_size;

    /// \throws std::invalid_argument unless the prefix C is 0 to max_cyclic_prefix
    /// samples.
    Ofdm(Subcarriers used, int cyclic_prefix, bool half_shift = false);

    const Subcarriers& used() const { return d_used; }
    std::size_t symbol_samples() const { return d_prefix + d_used.fft_size(); }

    /// Writes symbol_samples() for each row of `symbols`.
    void modulate(span<cf32> out, span<const cf32> symbols);

    /// Writes as many rows as `out` holds, times the one-tap `coefficients` [U] if there
    /// are any. The first prefix begins at index `start`; samples outside the span count
    /// as zero.
    void demodulate(span<cf32> out,
                    span<const cf32> samples,
                    span<const cf32> coefficients = {},
                    std::ptrdiff_t start = 0);

private:
    void fill_prefix(cf32* symbol) const;

    Subcarriers d_used;
    std::size_t d_prefix;
    float d_scale;
    std::vector<cf32> d_shift_up; ///< scaled, and empty without the half shift
    std::vector<cf32> d_shift_down;
    Fft d_ifft;
    Fft d_fft;
};

/// SC-FDMA: a unitary U-point DFT, whose output u rides on column u of CP-OFDM.
///
/// Adjacent subcarriers make it localised, evenly spaced ones interleaved.
class Scfdma
{
public:
    Scfdma(Subcarriers used, int cyclic_prefix, bool half_shift = false);

    const Subcarriers& used() const { return d_ofdm.used(); }
    std::size_t symbol_samples() const { return d_ofdm.symbol_samples(); }

    /// The waveform underneath, for training symbols and for work on subcarriers.
    Ofdm& ofdm() { return d_ofdm; }

    /// Symbols to subcarrier values, row by row; `in` may be `out`.
    void spread(span<cf32> out, span<const cf32> in);

    /// Subcarrier values to symbols, row by row; `in` may be `out`.
    void despread(span<cf32> out, span<const cf32> in);

    /// spread(), then Ofdm::modulate().
    void modulate(span<cf32> out, span<const cf32> symbols);

    /// Ofdm::demodulate(), then despread().
    void demodulate(span<cf32> out,
                    span<const cf32> samples,
                    span<const cf32> coefficients = {},
                    std::ptrdiff_t start = 0);

private:
    Ofdm d_ofdm;
    Fft d_spreader;
    Fft d_despreader;
    std::vector<cf32> d_spread;
};

} // namespace gr::relay::kernels
