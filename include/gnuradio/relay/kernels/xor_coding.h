#pragma once

// XOR network coding: one packet that gives each of two terminals the other's.
//
// A coded packet starts with the length (2 bytes) and CRC-32 of terminal 0's packet and
// then of terminal 1's, little-endian. Their XOR follows, the shorter one padded with
// zeros. An empty packet stands for one that was lost or never sent, so the other travels
// as it is. The checksums tell a terminal which of its packets to remove, and whether
// what remains is right.

#include <gnuradio/relay/kernels/types.h>

#include <cstdint>
#include <vector>

namespace gr::relay::kernels {

inline constexpr std::size_t xor_header_bytes = 12;
inline constexpr std::size_t xor_max_packet_bytes = 0xFFFF;

enum class XorOutcome {
    ok,
    idle,    ///< it holds nothing from the partner
    unknown, ///< it holds another own packet than the one offered
    damaged,
};

const char* name_of(XorOutcome outcome);

/// The XOR of two byte strings, the shorter one padded with zeros.
std::vector<std::uint8_t> xor_bytes(span<const std::uint8_t> first,
                                    span<const std::uint8_t> second);

/// The coded packet for terminal 0's packet and terminal 1's. Either may be empty.
/// \throws std::invalid_argument if one is longer than xor_max_packet_bytes.
std::vector<std::uint8_t> xor_encode(span<const std::uint8_t> first,
                                     span<const std::uint8_t> second);

struct XorRecovered {
    std::vector<std::uint8_t> packet; ///< empty unless the outcome is ok
    XorOutcome outcome;
};

/// The partner's packet for terminal \p side, which may have sent \p own. Bytes after the
/// coded packet's end are ignored. \throws std::invalid_argument unless side is 0 or 1.
XorRecovered
xor_decode(span<const std::uint8_t> coded, int side, span<const std::uint8_t> own);

} // namespace gr::relay::kernels
