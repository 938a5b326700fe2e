#include <gnuradio/relay/kernels/convolver.h>

#include "kernels/channel/simd.h"

#include <algorithm>

namespace gr::relay::kernels {

void Convolver::convolve(span<cf32> out, span<const cf32> in, span<const cf32> taps)
{
    d_taps.clear();
    for (std::size_t lag = 0; lag < taps.size(); ++lag) {
        if (taps[lag] != cf32()) {
            d_taps.push_back({ std::ptrdiff_t(lag), taps[lag], {} });
        }
    }
    const std::size_t count = channel_simd::round_up(out.size());
    d_filtered.resize(count);
    d_padded.resize(taps.size() + count);
    cf32* const start = std::fill_n(d_padded.data(), taps.size(), cf32());
    std::fill(std::copy_n(in.begin(), std::min(in.size(), count), start),
              start + count,
              cf32());
    channel_simd::filter(d_filtered.data(), start, count, d_taps, 0, 0);
    std::copy_n(d_filtered.begin(), out.size(), out.begin());
}

} // namespace gr::relay::kernels
