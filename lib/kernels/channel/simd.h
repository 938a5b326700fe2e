#pragma once

// The channel's inner loops, dispatched to the CPU's best vectors. They take no
// remainder: counts are multiples of `granule`, so every sample meets the same arithmetic
// wherever it lies.

#include <gnuradio/relay/kernels/convolver.h>

#include <cstdint>

namespace gr::relay::kernels::channel_simd {

inline constexpr std::size_t granule = 16;

constexpr std::size_t round_up(std::size_t count)
{
    return (count + granule - 1) / granule * granule;
}

/// See gaussian_noise(). \p first is a multiple of the granule too.
void gaussian(
    cf32* out, std::size_t count, std::uint64_t seed, std::uint64_t first, float power);

/// Each sum adds weights[n] exp(j 2 pi shifts[n] cycles) over its equal share of all n.
/// \p scratch holds one number per weight.
void sum_waves(span<cf32> sums,
               span<const cf32> weights,
               const double* shifts,
               double cycles,
               float* scratch);

/// out[n] = sum over taps of (gain + (offset + n) step change) in[n - lag].
void filter(cf32* out,
            const cf32* in,
            std::size_t count,
            span<const Tap> taps,
            float offset,
            float step);

/// items[n] += gain (a[n] + blend (b[n] - a[n])).
void add_blend(cf32* items,
               std::size_t count,
               cf32 gain,
               const float* a,
               const float* b,
               float blend);

/// items[n] *= gain exp(j 2 pi (turns + (offset + n) step)).
void rotate(
    cf32* items, std::size_t count, float gain, float turns, float offset, float step);

} // namespace gr::relay::kernels::channel_simd
