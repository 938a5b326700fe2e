#pragma once

#include <gnuradio/relay/kernels/fft.h>

#include <cstdint>

namespace gr::relay::kernels {

/// Cut-and-accumulate: the spectrum of a stretch of samples that is longer than the DFT.
///
///     Y[k] = sum_i x[start + i] exp(-j 2 pi k i / N) / sqrt(N),  i = 0..length-1
///
/// Sample i is added into place i mod N. So a block without a prefix that lies anywhere
/// in the cut, echoes included, comes out as if its channel had been circular.
class CutAccumulator
{
public:
    explicit CutAccumulator(std::size_t fft_size);

    /// \p spectrum has fft_size values. Beyond its ends, \p samples counts as zero.
    void transform(span<cf32> spectrum,
                   span<const cf32> samples,
                   std::int64_t start,
                   std::size_t length);

private:
    Fft d_fft;
};

} // namespace gr::relay::kernels
