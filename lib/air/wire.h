#pragma once

// The messages between the air and its clients; docs/virtual-air.md describes the
// protocol. A message is one ZMQ frame: a Header, then a payload. Everything is
// little-endian.

#include <gnuradio/relay/kernels/types.h>

#include <cstdint>
#include <cstring>
#include <string_view>

namespace gr::relay::air {

using kernels::cf32;
using kernels::span;

/// What a connection is to its node. A node has at most one source, sink and promiser.
enum class Role : std::uint8_t {
    source,   ///< Gets what the node hears.
    sink,     ///< Sends the node's bursts, and its promises unless a promiser does.
    promiser, ///< Sends only promises, which count the sink's bursts.
    tap,   ///< Listens only: gets a copy of what the node hears, and never holds up the
           ///< air.
    probe, ///< Only learns the Welcome and the node's time.
};

/// What became of a burst.
struct Event {
    enum class Code : std::uint64_t {
        sent,      ///< Its last sample has gone out.
        late,      ///< Its time had passed, and it was dropped.
        underflow, ///< It ran dry before its end.
    };
    Code code;
    std::int64_t sample; ///< When, on the node's clock.
};

/// What the air tells a client about its own radio. Nothing here describes the channel.
struct Welcome {
    double rate;         ///< Samples per second.
    double tx_frequency; ///< Hz
    double rx_frequency; ///< Hz
    double speed;        ///< Air seconds per wall second; 0 in lockstep.
    std::int64_t
        window; ///< Samples per antenna that may be on their way, in either direction.
    std::uint32_t tx_antennas;
    std::uint32_t rx_antennas;

    bool lockstep() const { return speed == 0; }
};

namespace wire {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

inline constexpr std::uint32_t magic = 0x52494152; // "RAIR"
inline constexpr std::uint16_t version = 1;
inline constexpr std::size_t max_antennas = 16;
inline constexpr std::size_t max_count = 65536; ///< Samples per antenna in one message.
inline constexpr std::size_t max_text = 1024;
inline constexpr std::size_t max_events = 4096;
/// Times stay exact in a double, and sums of a few cannot overflow.
inline constexpr std::int64_t max_sample = std::int64_t(1) << 52;

enum class Kind : std::uint8_t {
    // To the air.
    hello = 1, ///< flags: Role; count: antennas, 0 for any; payload: Hello, then the
               ///< node's name.
    burst,   ///< flags: below; sample: start; count: samples; payload: one antenna after
             ///< another.
    promise, ///< count bursts have been issued, and no further one starts before sample.
    taken,   ///< count: samples read so far.
    bye,
    // From the air.
    welcome = 16, ///< sample: the node's time; payload: Welcome.
    samples,      ///< sample: the first; count and payload as in a burst.
    status, ///< sample: the node's time; count: burst samples done with; payload: Events.
    end,    ///< payload: why, or nothing if all went well.
};

inline constexpr std::uint8_t starts_burst = 1, ends_burst = 2, has_time = 4;

struct Header {
    std::uint32_t magic;
    std::uint16_t version;
    Kind kind;
    std::uint8_t flags;
    std::int64_t sample;
    std::int64_t count;
};
static_assert(sizeof(Header) == 24 && sizeof(Welcome) == 48 && sizeof(Event) == 16);

struct Hello {
    double rate;           ///< The rate that the client assumes, or 0.
    double buffer_seconds; ///< The window that it asks for.
};

inline constexpr std::size_t max_bytes =
    sizeof(Header) + max_antennas * max_count * sizeof(cf32);

constexpr Header
header(Kind kind, std::int64_t sample = 0, std::int64_t count = 0, std::uint8_t flags = 0)
{
    return { magic, version, kind, flags, sample, count };
}

/// A message that breaks the protocol. The text completes "... sent ".
struct Malformed : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A message whose payload has the size that its header demands. It views the caller's
/// bytes.
struct Message : Header {
    std::string_view payload;

    /// The antennas in a burst or samples message that is not empty.
    std::size_t antennas() const { return payload.size() / (count * sizeof(cf32)); }

    /// Copies samples of one antenna, from sample \p offset on. ZMQ aligns nothing.
    void copy_samples(span<cf32> out, std::size_t antenna, std::size_t offset) const;

    /// Item \p index of a payload that starts with items of type T.
    template <typename T>
    T item(std::size_t index = 0) const
    {
        T value;
        std::memcpy(&value, payload.data() + index * sizeof(T), sizeof(T));
        return value;
    }
};

/// \throws Malformed
Message parse(std::string_view bytes);

/// A peer's text, made safe for a terminal.
std::string printable(std::string_view text);

template <typename T>
std::string_view bytes_of(const T* items, std::size_t count = 1)
{
    return { reinterpret_cast<const char*>(items), count * sizeof(T) };
}

inline bool is_bye(std::string_view bytes)
{
    constexpr Header bye = header(Kind::bye);
    return bytes == bytes_of(&bye);
}

} // namespace wire
} // namespace gr::relay::air
