#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/xor_demapper.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t max_points = 16;
constexpr float far = std::numeric_limits<float>::infinity();

/// For each XOR of two labels, the squared distance to the nearest sum that has it.
template <std::size_t order>
std::array<float, order>
nearest_sums(cf32 received, cf32 first, cf32 second, const cf32* points)
{
    std::array<cf32, order> seconds;
    std::transform(points, points + order, seconds.begin(), [&](cf32 point) {
        return second * point;
    });
    std::array<float, order> distances;
    distances.fill(far);
    for (std::size_t a = 0; a < order; ++a) {
        const cf32 rest = received - first * points[a];
        for (std::size_t b = 0; b < order; ++b) {
            distances[a ^ b] = std::min(distances[a ^ b], power_of(rest - seconds[b]));
        }
    }
    return distances;
}

/// The order is a constant, so that the loops over points unroll.
template <std::size_t order>
void demap(float* out,
           span<const cf32> received,
           const cf32* gains,
           const float* noise,
           const cf32* points)
{
    const std::size_t count = received.size();
    for (std::size_t i = 0; i < count; ++i) {
        const auto distances =
            nearest_sums<order>(received[i], gains[i], gains[count + i], points);
        for (std::size_t mask = order / 2; mask > 0; mask /= 2) {
            std::array<float, 2> nearest{ far, far };
            for (std::size_t label = 0; label < order; ++label) {
                float& best = nearest[(label & mask) != 0 ? 1 : 0];
                best = std::min(best, distances[label]);
            }
            const float llr = (nearest[1] - nearest[0]) / noise[i];
            *out++ = noise[i] > 0 && std::isfinite(llr) ? llr : 0;
        }
    }
}

} // namespace

void xor_llrs(span<float> llrs,
              span<const cf32> received,
              span<const cf32> gains,
              span<const float> noise,
              span<const cf32> points)
{
    const std::size_t count = received.size(), order = points.size();
    require(order >= 2 && order <= max_points && (order & (order - 1)) == 0,
            "the XOR map takes a constellation of 2, 4, 8 or 16 points");
    const auto bits = static_cast<std::size_t>(std::ilogb(order));
    require(gains.size() == 2 * count && noise.size() == count &&
                llrs.size() == bits * count,
            "each symbol needs two gains, a noise power, and room for its LLRs");
    constexpr std::array by_bits{ demap<2>, demap<4>, demap<8>, demap<max_points> };
    by_bits[bits - 1](llrs.data(), received, gains.data(), noise.data(), points.data());
}

} // namespace gr::relay::kernels
