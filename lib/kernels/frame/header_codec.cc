#include "kernels/frame/header_codec.h"

#include "kernels/coding/bits.h"

#include <utility>

namespace gr::relay::kernels {
namespace {

constexpr unsigned version = 1;
constexpr std::uint32_t seed = 0x4EAD3A71;

/// CRC-16/CCITT-FALSE. It is zero for bytes that end in their own CRC.
unsigned crc16(span<const std::uint8_t> bytes)
{
    unsigned crc = 0xFFFF;
    for (const unsigned byte : bytes) {
        crc ^= byte << 8U;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc << 1U) ^ ((crc & 0x8000U) != 0 ? 0x11021U : 0U);
        }
    }
    return crc;
}

} // namespace

HeaderCodec::HeaderCodec()
{
    Xorshift random(seed);
    for (std::size_t i = 0; i < sent_bits; ++i) {
        d_source[i] = i % coded_bits;
        std::swap(d_source[i], d_source[random.below(i + 1)]);
        d_flip[i] = random.below(2);
    }
}

HeaderCodec::Bytes HeaderCodec::pack(const FrameHeader& header)
{
    require(header.kind <= FrameHeader::max_kind, "a frame's kind is 0 to 3");
    Bytes bytes{};
    const auto put_word = [&](std::size_t place, std::size_t word) {
        bytes[place] = word >> 8U;
        bytes[place + 1] = word;
    };
    bytes[0] = version << 6U | unsigned{ header.kind } << 4U |
               static_cast<unsigned>(header.packet.modulation) << 1U |
               static_cast<unsigned>(header.packet.code);
    bytes[1] = header.sender;
    bytes[2] = header.receiver;
    put_word(3, header.sequence);
    put_word(5, header.packet.bytes);
    put_word(7, crc16({ bytes.data(), 7 }));
    return bytes;
}

std::optional<FrameHeader> HeaderCodec::parse(const Bytes& bytes)
{
    const unsigned modulation = bytes[0] >> 1U & 7U;
    if (crc16(bytes) != 0 || bytes[0] >> 6U != version ||
        modulation > static_cast<unsigned>(Modulation::qam256)) {
        return std::nullopt;
    }
    const auto word = [&](std::size_t place) -> std::uint16_t {
        return bytes[place] << 8U | bytes[place + 1];
    };
    FrameHeader header;
    header.kind = bytes[0] >> 4U & 3U;
    header.sender = bytes[1];
    header.receiver = bytes[2];
    header.sequence = word(3);
    header.packet = { word(5),
                      static_cast<Modulation>(modulation),
                      static_cast<Code>(bytes[0] & 1U) };
    return header;
}

HeaderCodec::Symbols HeaderCodec::encode(const FrameHeader& header) const
{
    std::array<std::uint8_t, bits> plain{};
    unpack_bits(plain.data(), pack(header));
    std::array<std::uint8_t, coded_bits> coded{};
    ConvolutionalCode::encode(coded, plain);
    std::array<std::uint8_t, sent_bits> sent{};
    for (std::size_t i = 0; i < sent_bits; ++i) {
        sent[i] = coded[d_source[i]] ^ d_flip[i];
    }
    Symbols symbols;
    Constellation::of(Modulation::qpsk).map_bits(symbols, sent);
    return symbols;
}

std::optional<FrameHeader> HeaderCodec::decode(span<const cf32> symbols,
                                               span<const float> weights)
{
    std::array<float, sent_bits> heard{};
    Constellation::of(Modulation::qpsk).llrs(heard, symbols, weights);
    std::array<float, coded_bits> llrs{};
    for (std::size_t i = 0; i < sent_bits; ++i) {
        llrs[d_source[i]] += d_flip[i] != 0 ? -heard[i] : heard[i];
    }
    std::array<std::uint8_t, bits> plain{};
    d_code.decode(plain, llrs);
    Bytes bytes{};
    pack_bits(bytes, plain.data());
    return parse(bytes);
}

} // namespace gr::relay::kernels
