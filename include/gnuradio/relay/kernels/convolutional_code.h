#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::relay::kernels {

/// The rate-1/2 code of constraint length 7 with the generators 133 and 171 (octal), in
/// that order. Six zero bits end each block. Bits travel one to a byte.
///
/// The decoder keeps 10 bits of each LLR and 16-bit path metrics, to span the
/// strong and the faded subcarriers of one block. Its result is the same on
/// every instruction set. An object serves one thread at a time.
class ConvolutionalCode
{
public:
    static constexpr std::size_t tail_bits = 6;

    static constexpr std::size_t coded_bits(std::size_t bits)
    {
        return 2 * (bits + tail_bits);
    }

    /// \throws std::invalid_argument unless `out` holds coded_bits(bits.size()).
    static void encode(span<std::uint8_t> out, span<const std::uint8_t> bits);

    /// The most likely bits, by the Viterbi algorithm.
    ///
    /// \param llrs ln P(0)/P(1) of each coded bit, on any scale. NaN and infinity count
    /// as erasures.
    void decode(span<std::uint8_t> bits, span<const float> llrs);

private:
    std::vector<std::int16_t> d_soft;
    std::vector<std::uint64_t> d_decisions;
};

} // namespace gr::relay::kernels
