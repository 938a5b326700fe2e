#pragma once

#include <gnuradio/relay/kernels/constellation.h>
#include <gnuradio/relay/kernels/convolutional_code.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::relay::kernels {

/// The numbers are sent in frame headers.
enum class Code : std::uint8_t { none, conv };

/// none or conv. \throws std::invalid_argument for others.
Code code_named(const std::string& name);
const char* name_of(Code code);

/// What a receiver must know to decode a packet.
struct PacketFormat {
    std::size_t bytes = 0; ///< of the payload, without the CRC
    Modulation modulation = Modulation::qpsk;
    Code code = Code::conv;

    /// The bits on the air, CRC and tail included.
    std::size_t coded_bits() const;
    std::size_t symbols() const;

    bool operator==(const PacketFormat& other) const
    {
        return bytes == other.bytes && modulation == other.modulation &&
               code == other.code;
    }
};

/// Payload, CRC-32, scrambler, code, interleaver, constellation; and back.
///
/// Scrambler and interleaver depend on the length alone, so the LLRs of two copies of a
/// packet can be added, even if their modulations differ. The interleaver is a
/// pseudo-random permutation, which suits any arrangement of symbols on subcarriers.
/// A span of the wrong size throws std::invalid_argument. An object serves one thread at
/// a time.
class PacketCodec
{
public:
    static constexpr std::size_t crc_bytes = 4;
    static constexpr std::size_t max_bytes = 1 << 20;

    /// Writes PacketFormat::coded_bits() bits, one to a byte.
    void
    encode_bits(span<std::uint8_t> bits, span<const std::uint8_t> payload, Code code);

    /// Writes PacketFormat::symbols() symbols. Zero bits fill the last.
    void encode(span<cf32> symbols,
                span<const std::uint8_t> payload,
                Modulation modulation,
                Code code);

    /// Writes the most likely payload, right or not, and returns whether its CRC holds.
    ///
    /// \param llrs ln P(0)/P(1), in the order sent. Any beyond the packet's are ignored.
    bool decode(span<std::uint8_t> payload, span<const float> llrs, Code code);

private:
    void scramble(span<std::uint8_t> bytes);
    const std::vector<std::uint32_t>& permutation(std::size_t size);

    ConvolutionalCode d_code;
    std::vector<std::uint8_t> d_scrambler;
    std::vector<std::uint32_t> d_permutation;
    std::vector<std::uint8_t> d_bytes, d_bits, d_coded, d_sent;
    std::vector<float> d_llrs;
};

} // namespace gr::relay::kernels
