#pragma once

#include <gnuradio/relay/kernels/fft.h>

namespace gr::relay::kernels {

/// A burst x as the spectra of its segments. Correlating with it and filtering it then
/// cost one FFT for each segment. An object serves one thread at a time.
class SegmentedBurst
{
public:
    /// \param lags of a correlation, and taps of a filter; 1 or more.
    /// \param longest the bursts' length if they are short, which saves work.
    explicit SegmentedBurst(std::size_t lags, std::size_t longest = 1 << 20);

    void assign(span<const cf32> burst);

    /// out[i] = sum_k heard[k + first_lag + i] conj(x[k]), for i < lags. Silence
    /// surrounds `heard`. The result is valid until the next call.
    span<const cf32> correlate(span<const cf32> heard, std::ptrdiff_t first_lag);

    /// out[n] = sum_l taps[l] x[n - l], for as many n as `out` holds.
    void convolve(span<cf32> out, span<const cf32> taps);

private:
    std::size_t d_lags;
    Fft d_forward, d_inverse;
    std::size_t d_step;
    std::vector<cf32> d_spectra; ///< [segments][FFT size], conjugated
};

} // namespace gr::relay::kernels
