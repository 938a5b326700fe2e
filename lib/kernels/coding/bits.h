#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstdint>

namespace gr::relay::kernels {

/// The pseudo-random numbers that both ends of a link share: Marsaglia's 32-bit xorshift
/// (13, 17, 5). The standard library's distributions differ between implementations.
class Xorshift
{
public:
    explicit constexpr Xorshift(std::uint32_t seed) : d_state(seed) {}

    /// A number from 0 to limit - 1.
    constexpr std::uint32_t below(std::uint64_t limit)
    {
        d_state ^= d_state << 13U;
        d_state ^= d_state >> 17U;
        d_state ^= d_state << 5U;
        return (d_state * limit) >> 32U;
    }

private:
    std::uint32_t d_state;
};

/// Eight bits for each byte, the most significant first.
inline void unpack_bits(std::uint8_t* bits, span<const std::uint8_t> bytes)
{
    for (const unsigned byte : bytes) {
        for (unsigned place = 8; place-- > 0;) {
            *bits++ = byte >> place & 1U;
        }
    }
}

inline void pack_bits(span<std::uint8_t> bytes, const std::uint8_t* bits)
{
    for (std::uint8_t& byte : bytes) {
        unsigned value = 0;
        for (int place = 0; place < 8; ++place) {
            value = 2 * value + *bits++;
        }
        byte = value;
    }
}

} // namespace gr::relay::kernels
