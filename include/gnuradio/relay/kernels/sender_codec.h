#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>

#include <map>

namespace gr::relay::kernels {

/// A PacketCodec for senders that share a slot: each one's coded bits are scrambled with
/// a sequence of its own.
///
/// Where senders cannot be told apart, a weak one's estimate is a strong one's symbols,
/// and what is left of an echo resembles a partner who sends the same file. Unscrambled,
/// these would pass the CRC as the wrong sender's packet. A span of the wrong size throws
/// std::invalid_argument. An object serves one thread at a time.
class SenderCodec
{
public:
    static constexpr std::size_t max_senders = 256;

    explicit SenderCodec(PacketFormat format);

    const PacketFormat& format() const { return d_format; }
    const Constellation& constellation() const
    {
        return Constellation::of(d_format.modulation);
    }

    /// Writes format().coded_bits() bits, one to a byte.
    void encode_bits(span<std::uint8_t> bits,
                     span<const std::uint8_t> payload,
                     std::size_t sender);
    /// Writes format().symbols() symbols.
    void encode(span<cf32> symbols, span<const std::uint8_t> payload, std::size_t sender);

    /// Writes the likeliest payload, and returns whether its CRC holds.
    /// \param llrs ln P(0)/P(1). Any beyond the packet's are ignored.
    bool
    decode_llrs(span<std::uint8_t> payload, span<const float> llrs, std::size_t sender);

    /// The same from equalised symbols, and their linear SINRs: one for all, one for
    /// each, or a row of them that repeats.
    bool decode(span<std::uint8_t> payload,
                span<const cf32> symbols,
                span<const float> sinrs,
                std::size_t sender);

    /// The XOR of two senders' packets, from the LLRs of the XOR of their bits. CRC,
    /// scrambling and code are affine: bits(a) ^ bits(b) = bits(a ^ b) ^ a constant.
    bool decode_xor(span<std::uint8_t> payload,
                    span<const float> llrs,
                    std::size_t first_sender,
                    std::size_t second_sender);

private:
    const std::vector<std::uint8_t>& sequence_of(std::size_t sender);
    bool decode_flipped(span<std::uint8_t> payload,
                        span<const float> llrs,
                        span<const std::uint8_t> flips);

    PacketFormat d_format;
    PacketCodec d_codec;
    std::map<std::size_t, std::vector<std::uint8_t>> d_sequences;
    std::vector<std::uint8_t> d_bits, d_zero_packet;
    std::vector<float> d_weights, d_llrs, d_flipped;
};

/// Writes the first bits of a sender's scrambling sequence, one to a byte.
void scrambling_sequence(span<std::uint8_t> bits, std::size_t sender);

} // namespace gr::relay::kernels
