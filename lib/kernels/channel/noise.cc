#include <gnuradio/relay/kernels/noise.h>

#include "kernels/channel/simd.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {

void gaussian_noise(span<cf32> out, std::uint64_t seed, std::uint64_t first, float power)
{
    using channel_simd::granule;
    require(std::isfinite(power) && power >= 0,
            "the noise power must be linear and >= 0");
    while (!out.empty()) {
        const std::size_t skipped = first % granule;
        std::size_t count = std::min<std::size_t>(out.size() / granule * granule, 1024);
        if (skipped == 0 && count > 0) {
            channel_simd::gaussian(out.data(), count, seed, first, power);
        } else {
            std::array<cf32, granule> whole;
            channel_simd::gaussian(whole.data(), granule, seed, first - skipped, power);
            count = std::min(out.size(), granule - skipped);
            std::copy_n(whole.begin() + skipped, count, out.begin());
        }
        out = out.subspan(count);
        first += count;
    }
}

} // namespace gr::relay::kernels
