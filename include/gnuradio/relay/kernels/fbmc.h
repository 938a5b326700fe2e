#pragma once

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/prototype.h>
#include <gnuradio/relay/kernels/subcarriers.h>
#include <gnuradio/relay/kernels/types.h>

#include <array>
#include <cstddef>
#include <vector>

/// \file
/// FBMC/OQAM by polyphase filter banks. The value of subcarrier m in half symbol n rides
/// on
///
///     g_mn[n M/2 + k] = j^(m+n) p[k] exp(j 2 pi m (k - centre) / M),   k = 0..L-1.
///
/// m is the index as listed, so a list that counts through zero (-36..35) has the same
/// coupling between all neighbours; m and m - M may differ in sign, so both ends must
/// list alike. QAM symbol i is the real values Re and Im in half symbols 2i and 2i + 1.
///
/// Grids are row-major, [half symbols][U] or [symbols][U]. A span of the wrong size
/// throws std::invalid_argument. An object serves one thread at a time, and may be
/// copied.

namespace gr::relay::kernels {

/// The synthesis bank: x = sum_mn a_mn g_mn. How calls cut a stream does not change its
/// bits.
class FbmcModulator
{
public:
    FbmcModulator(Subcarriers used, const Prototype& prototype);

    const Subcarriers& used() const { return d_used; }

    /// What the last pulse needs beyond its own half symbol: L - M/2, or 0.
    std::size_t tail_samples() const { return d_tail_samples; }

    /// The length of a burst of N half symbols: N M/2 + tail_samples().
    std::size_t burst_samples(std::size_t half_symbols) const;

    /// Continues the stream with values [N][U], complex if precoded, and writes N M/2
    /// samples.
    void push(span<cf32> out, span<const cf32> values);

    /// Continues the stream with QAM symbols [S][U], and writes S M samples.
    void push_symbols(span<cf32> out, span<const cf32> symbols);

    /// Ends the burst with its tail_samples(). The next half symbol is n = 0 again.
    void flush(span<cf32> out);

    /// A whole burst from values [N][U]: push(), then flush().
    void synthesize(span<cf32> out, span<const cf32> values);

    /// A whole burst from QAM symbols [S][U]: push_symbols(), then flush().
    void modulate(span<cf32> out, span<const cf32> symbols);

private:
    void push_half_symbol(cf32* out, const cf32* values);
    void emit(cf32* out, std::size_t count);
    AlignedVector<cf32>& next_period();

    Subcarriers d_used;
    std::size_t d_tail_samples;
    AlignedVector<float> d_taps;
    AlignedVector<cf32> d_phases;
    Fft d_ifft;
    AlignedVector<cf32> d_bins;
    std::vector<AlignedVector<cf32>>
        d_periods; ///< the inverse FFTs whose pulses still sound
    std::size_t d_newest = 0;
    std::size_t d_half_symbol = 0;
    std::vector<const cf32*> d_rows;
    std::vector<cf32> d_staggered;
};

/// The analysis bank: Z_r(m, n) = sum_t x[t] conj(g_mn[t]), with p's r-th derivative for
/// p.
///
/// It keeps no history. In every call `start` is the index in `samples` at which half
/// symbol 0 begins; it may be negative, and samples outside the span count as zero. The
/// size of `out` says how much to compute. White noise of variance N0 per sample gives
/// Z_0 the variance N0.
class FbmcDemodulator
{
public:
    FbmcDemodulator(Subcarriers used, const Prototype& prototype);

    const Subcarriers& used() const { return d_used; }

    /// The samples that one half symbol depends on: L.
    std::size_t window_samples() const { return d_length; }

    /// How many equaliser stages the prototype has derivatives for.
    std::size_t max_stages() const { return d_taps.size(); }

    /// Writes Z_derivative [N][U] of the half symbols first_half_symbol onwards.
    void analyze(span<cf32> out,
                 span<const cf32> samples,
                 std::ptrdiff_t start = 0,
                 std::size_t first_half_symbol = 0,
                 std::size_t derivative = 0);

    /// As analyze(), but writes sum_r c_r Z_r for coefficients c [stages][U] (see
    /// equalizer.h). The estimate is its real part. No coefficients mean Z_0.
    void equalize(span<cf32> out,
                  span<const cf32> samples,
                  span<const cf32> coefficients,
                  std::ptrdiff_t start = 0,
                  std::size_t first_half_symbol = 0);

    /// Writes QAM symbols [S][U], first_symbol onwards, from the real parts of
    /// equalize().
    void demodulate(span<cf32> out,
                    span<const cf32> samples,
                    span<const cf32> coefficients = {},
                    std::ptrdiff_t start = 0,
                    std::size_t first_symbol = 0);

private:
    const cf32* window(span<const cf32> samples,
                       std::ptrdiff_t start,
                       std::size_t half_symbol,
                       std::size_t rows);
    void transform(cf32* out, const AlignedVector<cf32>& folded, std::size_t half_symbol);

    Subcarriers d_used;
    std::size_t d_length;
    std::vector<AlignedVector<float>> d_taps;
    AlignedVector<cf32> d_phases;
    Fft d_fft;
    std::array<AlignedVector<cf32>, 4>
        d_folded; ///< windows times the pulse, summed modulo M
    AlignedVector<cf32> d_bins;
    AlignedVector<cf32>
        d_padded; ///< a window that overhangs the samples, filled up with zeros
    std::vector<const cf32*> d_rows;
    std::vector<cf32> d_stages;
    std::vector<cf32> d_halves;
};

} // namespace gr::relay::kernels
