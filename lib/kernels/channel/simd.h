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

/// out[n] = exp(j 2 pi turns[n]).
void phasors(cf32* out, const float* turns, std::size_t count);

/// out[n] = sum over taps of (gain + (offset + n) step change) in[n - lag].
void filter(cf32* out,
            const cf32* in,
            std::size_t count,
            span<const Tap> taps,
            float offset,
            float step);

/// items[n] *= gain exp(j 2 pi (turns + (offset + n) step)).
void rotate(
    cf32* items, std::size_t count, float gain, float turns, float offset, float step);

} // namespace gr::relay::kernels::channel_simd
