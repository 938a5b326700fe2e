#include <gnuradio/relay/kernels/sender_codec.h>

#include <algorithm>
#include <random>

namespace gr::relay::kernels {

void scrambling_sequence(span<std::uint8_t> bits, std::size_t sender)
{
    require(sender < SenderCodec::max_senders, "a sender's number is 0 to 255");
    std::mt19937 random(sender + 1); // the standard fixes its output
    std::generate(bits.begin(), bits.end(), [&] { return random() >> 31; });
}

SenderCodec::SenderCodec(PacketFormat format) : d_format(format) {}

const std::vector<std::uint8_t>& SenderCodec::sequence_of(std::size_t sender)
{
    if (d_sequences.count(sender) == 0) {
        std::vector<std::uint8_t> bits(d_format.coded_bits());
        scrambling_sequence(bits, sender);
        d_sequences[sender] = std::move(bits);
    }
    return d_sequences[sender];
}

void SenderCodec::encode_bits(span<std::uint8_t> bits,
                              span<const std::uint8_t> payload,
                              std::size_t sender)
{
    require(payload.size() == d_format.bytes, "the packet has another size");
    d_codec.encode_bits(bits, payload, d_format.code);
    const std::uint8_t* sequence = sequence_of(sender).data();
    std::transform(bits.begin(), bits.end(), sequence, bits.begin(), std::bit_xor<>());
}

void SenderCodec::encode(span<cf32> symbols,
                         span<const std::uint8_t> payload,
                         std::size_t sender)
{
    d_bits.assign(d_format.symbols() * constellation().bits_per_symbol(), 0);
    encode_bits({ d_bits.data(), d_format.coded_bits() }, payload, sender);
    constellation().map_bits(symbols, d_bits);
}

bool SenderCodec::decode_flipped(span<std::uint8_t> payload,
                                 span<const float> llrs,
                                 span<const std::uint8_t> flips)
{
    require(payload.size() == d_format.bytes, "the packet has another size");
    if (llrs.size() < flips.size()) {
        throw std::invalid_argument("a packet needs " + std::to_string(flips.size()) +
                                    " LLRs, not " + std::to_string(llrs.size()));
    }
    d_flipped.resize(flips.size());
    std::transform(
        flips.begin(),
        flips.end(),
        llrs.begin(),
        d_flipped.begin(),
        [](std::uint8_t flip, float llr) { return float(1 - 2 * flip) * llr; });
    return d_codec.decode(payload, d_flipped, d_format.code);
}

bool SenderCodec::decode_llrs(span<std::uint8_t> payload,
                              span<const float> llrs,
                              std::size_t sender)
{
    return decode_flipped(payload, llrs, sequence_of(sender));
}

bool SenderCodec::decode(span<std::uint8_t> payload,
                         span<const cf32> symbols,
                         span<const float> sinrs,
                         std::size_t sender)
{
    const std::size_t count = d_format.symbols();
    if (symbols.size() < count || sinrs.empty()) {
        throw std::invalid_argument("a packet needs " + std::to_string(count) +
                                    " symbols and their SINRs, not " +
                                    std::to_string(symbols.size()));
    }
    if (sinrs.size() > 1 && sinrs.size() < count) {
        d_weights.clear();
        while (d_weights.size() < count) {
            d_weights.insert(d_weights.end(), sinrs.begin(), sinrs.end());
        }
        sinrs = d_weights;
    }
    d_llrs.resize(count * constellation().bits_per_symbol());
    constellation().llrs(
        d_llrs, symbols.first(count), sinrs.first(std::min(sinrs.size(), count)));
    return decode_llrs(payload, d_llrs, sender);
}

bool SenderCodec::decode_xor(span<std::uint8_t> payload,
                             span<const float> llrs,
                             std::size_t first_sender,
                             std::size_t second_sender)
{
    if (d_zero_packet.empty()) {
        d_zero_packet.resize(d_format.coded_bits());
        d_codec.encode_bits(
            d_zero_packet, std::vector<std::uint8_t>(d_format.bytes), d_format.code);
    }
    d_bits = d_zero_packet;
    for (const std::size_t sender : { first_sender, second_sender }) {
        std::transform(d_bits.begin(),
                       d_bits.end(),
                       sequence_of(sender).begin(),
                       d_bits.begin(),
                       std::bit_xor<>());
    }
    return decode_flipped(payload, llrs, d_bits);
}

} // namespace gr::relay::kernels
