#include <gnuradio/relay/kernels/packet_codec.h>

#include "kernels/coding/bits.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr std::uint32_t scrambler_seed = 0x5C4A3B1E;
constexpr std::uint32_t interleaver_seed = 0x1E7A9D35;

/// The CRC of IEEE 802.3, its least significant byte first.
std::array<std::uint8_t, PacketCodec::crc_bytes> crc_of(span<const std::uint8_t> payload)
{
    const auto crc = crc32_z(0, payload.data(), payload.size());
    std::array<std::uint8_t, PacketCodec::crc_bytes> bytes{};
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bytes[i] = crc >> (8 * i);
    }
    return bytes;
}

} // namespace

Code code_named(const std::string& name)
{
    if (name != "none" && name != "conv") {
        throw std::invalid_argument("the code is conv or none, not '" + name + "'");
    }
    return name == "conv" ? Code::conv : Code::none;
}

const char* name_of(Code code)
{
    return code == Code::conv ? "conv" : "none";
}

std::size_t PacketFormat::coded_bits() const
{
    require(bytes <= PacketCodec::max_bytes, "a packet holds at most 1 MiB");
    const std::size_t bits = 8 * (bytes + PacketCodec::crc_bytes);
    return code == Code::conv ? ConvolutionalCode::coded_bits(bits) : bits;
}

std::size_t PacketFormat::symbols() const
{
    const std::size_t bits = Constellation::of(modulation).bits_per_symbol();
    return (coded_bits() + bits - 1) / bits;
}

void PacketCodec::encode_bits(span<std::uint8_t> bits,
                              span<const std::uint8_t> payload,
                              Code code)
{
    require(bits.size() == PacketFormat{ payload.size(), {}, code }.coded_bits(),
            "the number of bits does not suit the payload and the code");
    const auto crc = crc_of(payload);
    d_bytes.assign(payload.begin(), payload.end());
    d_bytes.insert(d_bytes.end(), crc.begin(), crc.end());
    scramble(d_bytes);
    if (code == Code::none) {
        unpack_bits(bits.data(), d_bytes);
        return;
    }
    d_bits.resize(8 * d_bytes.size());
    unpack_bits(d_bits.data(), d_bytes);
    d_coded.resize(bits.size());
    ConvolutionalCode::encode(d_coded, d_bits);
    const auto& order = permutation(bits.size());
    std::transform(order.begin(),
                   order.end(),
                   bits.begin(),
                   [coded = d_coded.data()](std::uint32_t from) { return coded[from]; });
}

void PacketCodec::encode(span<cf32> symbols,
                         span<const std::uint8_t> payload,
                         Modulation modulation,
                         Code code)
{
    const PacketFormat format{ payload.size(), modulation, code };
    require(symbols.size() == format.symbols(),
            "the number of symbols does not suit the payload, modulation and code");
    const Constellation& constellation = Constellation::of(modulation);
    d_sent.assign(symbols.size() * constellation.bits_per_symbol(), 0);
    encode_bits({ d_sent.data(), format.coded_bits() }, payload, code);
    constellation.map_bits(symbols, d_sent);
}

bool PacketCodec::decode(span<std::uint8_t> payload, span<const float> llrs, Code code)
{
    const std::size_t coded_bits = PacketFormat{ payload.size(), {}, code }.coded_bits();
    require(llrs.size() >= coded_bits,
            "there are too few LLRs for a packet of that size");
    d_bytes.resize(payload.size() + crc_bytes);
    d_bits.resize(8 * d_bytes.size());
    if (code == Code::none) {
        std::transform(llrs.begin(),
                       llrs.begin() + coded_bits,
                       d_bits.begin(),
                       [](float llr) { return llr < 0; });
    } else {
        const auto& order = permutation(coded_bits);
        d_llrs.resize(coded_bits);
        for (std::size_t i = 0; i < coded_bits; ++i) {
            d_llrs[order[i]] = llrs[i];
        }
        d_code.decode(d_bits, d_llrs);
    }
    pack_bits(d_bytes, d_bits.data());
    scramble(d_bytes);
    std::copy_n(d_bytes.begin(), payload.size(), payload.begin());
    const auto crc = crc_of(payload);
    return std::equal(crc.begin(), crc.end(), d_bytes.end() - crc_bytes);
}

void PacketCodec::scramble(span<std::uint8_t> bytes)
{
    if (d_scrambler.size() < bytes.size()) {
        Xorshift random(scrambler_seed);
        d_scrambler.resize(bytes.size());
        std::generate(
            d_scrambler.begin(), d_scrambler.end(), [&] { return random.below(256); });
    }
    std::transform(
        bytes.begin(), bytes.end(), d_scrambler.begin(), bytes.begin(), std::bit_xor<>());
}

const std::vector<std::uint32_t>& PacketCodec::permutation(std::size_t size)
{
    if (d_permutation.size() != size) {
        Xorshift random(interleaver_seed);
        d_permutation.resize(size);
        std::iota(d_permutation.begin(), d_permutation.end(), 0);
        for (std::size_t i = 1; i < size; ++i) {
            std::swap(d_permutation[i], d_permutation[random.below(i + 1)]);
        }
    }
    return d_permutation;
}

} // namespace gr::relay::kernels
