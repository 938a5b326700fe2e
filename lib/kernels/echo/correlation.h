#pragma once

#include "kernels/waveform/spans.h"

#include <gnuradio/relay/kernels/fft.h>

#include <algorithm>

namespace gr::relay::kernels {

/// Cuts `sent` into segments of at most `longest` samples, and calls `take(c)` for each:
///
///     c[i] = sum_k heard[k + first_lag + i] conj(sent[k]),   i < lags.
template <typename Take>
void correlate_segments(span<const cf32> heard,
                        span<const cf32> sent,
                        std::ptrdiff_t first_lag,
                        std::size_t lags,
                        std::size_t longest,
                        Take take)
{
    std::size_t size = 64;
    while (size < lags + std::min({ 4 * lags, longest, sent.size() })) {
        size *= 2;
    }
    const std::size_t step = std::min(size - lags + 1, longest);
    const Fft forward(size, Fft::Direction::forward);
    const Fft inverse(size, Fft::Direction::inverse);
    AlignedVector<cf32> time(size), product(size), spectrum(size);
    const float scale = 1 / static_cast<float>(size);

    for (std::size_t start = 0; start < sent.size(); start += step) {
        copy_window(time, sent.subspan(start, std::min(step, sent.size() - start)), 0);
        forward.execute(spectrum, time);
        copy_window(time, heard, first_lag + static_cast<std::ptrdiff_t>(start));
        forward.execute(product, time);
        for (std::size_t bin = 0; bin < size; ++bin) {
            product[bin] *= std::conj(spectrum[bin]) * scale;
        }
        inverse.execute(time, product);
        take(span<const cf32>(time).first(lags));
    }
}

} // namespace gr::relay::kernels
