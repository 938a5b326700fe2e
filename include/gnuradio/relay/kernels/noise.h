#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstdint>

namespace gr::relay::kernels {

/// Samples first, first + 1, ... of the white circular Gaussian sequence that \p seed
/// names, with E|x|^2 = \p power.
///
/// Each sample is a function of seed and index alone, so any piece can be made in any
/// order: Threefry-2x32-20 (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3")
/// gives two words, and Box-Muller turns them into |x|^2 = -power ln u and a uniform
/// angle. u has 31 bits, so |x|^2 stays under 22.2 times the power (probability 2e-10).
void gaussian_noise(span<cf32> out, std::uint64_t seed, std::uint64_t first, float power);

/// The seed of part \p index of something seeded with \p seed.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index)
{
    // SplitMix64: neighbouring inputs give unrelated outputs.
    std::uint64_t z = seed + (index + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

} // namespace gr::relay::kernels
