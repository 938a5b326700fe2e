#include <gnuradio/relay/kernels/xor_coding.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <functional>

namespace gr::relay::kernels {
namespace {

using bytes = span<const std::uint8_t>;

constexpr std::size_t label_bytes = xor_header_bytes / 2;

/// A packet's length in the low 16 bits, and its CRC-32 above them. 0 for no packet.
std::uint64_t label_of(bytes packet)
{
    return packet.size() | std::uint64_t{ crc32_z(0, packet.data(), packet.size()) }
                               << 16;
}

std::size_t length_in(std::uint64_t label)
{
    return label & xor_max_packet_bytes;
}

std::uint64_t read_label(bytes coded, std::size_t side)
{
    std::uint64_t label = 0;
    for (std::size_t i = 0; i < label_bytes; ++i) {
        label |= std::uint64_t{ coded[side * label_bytes + i] } << 8 * i;
    }
    return label;
}

bool fits(bytes packet, std::uint64_t label)
{
    return packet.size() == length_in(label) && label_of(packet) == label;
}

} // namespace

const char* name_of(XorOutcome outcome)
{
    constexpr std::array names{ "ok", "idle", "unknown", "damaged" };
    return names.at(static_cast<std::size_t>(outcome));
}

std::vector<std::uint8_t> xor_bytes(bytes first, bytes second)
{
    if (first.size() < second.size()) {
        std::swap(first, second);
    }
    std::vector<std::uint8_t> both(first.begin(), first.end());
    std::transform(
        second.begin(), second.end(), both.begin(), both.begin(), std::bit_xor<>());
    return both;
}

std::vector<std::uint8_t> xor_encode(bytes first, bytes second)
{
    require(std::max(first.size(), second.size()) <= xor_max_packet_bytes,
            "XOR coding takes packets of up to 65535 bytes; split them");
    const auto body = xor_bytes(first, second);
    const std::array labels{ label_of(first), label_of(second) };
    std::vector<std::uint8_t> coded(xor_header_bytes + body.size());
    for (std::size_t i = 0; i < xor_header_bytes; ++i) {
        coded[i] =
            static_cast<std::uint8_t>(labels[i / label_bytes] >> 8 * (i % label_bytes));
    }
    std::copy(body.begin(), body.end(), coded.begin() + xor_header_bytes);
    return coded;
}

XorRecovered xor_decode(bytes coded, int side, bytes own)
{
    require(side == 0 || side == 1, "a terminal's side is 0 or 1");
    if (coded.size() < xor_header_bytes) {
        return { {}, XorOutcome::damaged };
    }
    const auto own_label = read_label(coded, side), wanted = read_label(coded, 1 - side);
    if (wanted == 0) {
        return { {}, XorOutcome::idle };
    }
    if (own_label == 0) {
        own = {};
    } else if (!fits(own, own_label)) {
        return { {}, XorOutcome::unknown };
    }
    auto packet = xor_bytes(coded.subspan(xor_header_bytes), own);
    packet.resize(std::min(packet.size(), length_in(wanted)));
    if (!fits(packet, wanted)) {
        return { {}, XorOutcome::damaged };
    }
    return { std::move(packet), XorOutcome::ok };
}

} // namespace gr::relay::kernels
