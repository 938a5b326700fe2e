#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <vector>

namespace gr::relay::kernels {

/// One non-zero tap of a filter whose gain is `gain + w * change` while w goes from 0
/// to 1.
struct Tap {
    std::ptrdiff_t lag;
    cf32 gain;
    cf32 change;
};

/// Passes bursts through channels that hold still. Taps that are zero cost nothing.
class Convolver
{
public:
    /// out[n] = sum_l taps[l] in[n - l], for as many n as \p out holds. Silence surrounds
    /// \p in.
    void convolve(span<cf32> out, span<const cf32> in, span<const cf32> taps);

private:
    std::vector<Tap> d_taps;
    std::vector<cf32> d_padded, d_filtered;
};

} // namespace gr::relay::kernels
