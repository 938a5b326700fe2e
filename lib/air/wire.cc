#include "air/wire.h"

#include <algorithm>

namespace gr::relay::air::wire {

namespace {

bool holds_samples(const Message& message)
{
    if (message.count == 0 || message.count > std::int64_t(max_count)) {
        return message.count == 0 && message.payload.empty();
    }
    const std::size_t antennas = message.antennas();
    return antennas >= 1 && antennas <= max_antennas &&
           antennas * message.count * sizeof(cf32) == message.payload.size();
}

bool is_well_formed(const Message& message)
{
    const std::size_t size = message.payload.size();
    switch (message.kind) {
    case Kind::hello:
        return size >= sizeof(Hello) && size <= sizeof(Hello) + max_text &&
               message.flags <= std::uint8_t(Role::probe);
    case Kind::burst:
    case Kind::samples:
        return holds_samples(message);
    case Kind::promise:
    case Kind::taken:
    case Kind::bye:
        return size == 0;
    case Kind::welcome:
        return size == sizeof(Welcome);
    case Kind::status:
        return size % sizeof(Event) == 0 && size <= max_events * sizeof(Event);
    case Kind::end:
        return size <= max_text;
    }
    return false;
}

} // namespace

Message parse(std::string_view bytes)
{
    // Magic and version keep their places in every version; the rest may change.
    Message message{};
    std::copy_n(bytes.data(),
                std::min(bytes.size(), sizeof(Header)),
                reinterpret_cast<char*>(static_cast<Header*>(&message)));
    if (bytes.size() < offsetof(Header, kind) || message.magic != magic) {
        throw Malformed("a message that is not of the air's protocol");
    }
    if (message.version != version) {
        throw Malformed("wire version " + std::to_string(message.version) + ", not " +
                        std::to_string(version) +
                        "; install the same gr-relay on every host");
    }
    if (bytes.size() < sizeof(Header) || bytes.size() > max_bytes) {
        throw Malformed("a message of " + std::to_string(bytes.size()) +
                        " bytes, outside " + std::to_string(sizeof(Header)) + " to " +
                        std::to_string(max_bytes));
    }
    message.payload = bytes.substr(sizeof(Header));
    const auto in_range = [](std::int64_t n) { return n >= 0 && n <= max_sample; };
    if (!in_range(message.sample) || !in_range(message.count) ||
        !is_well_formed(message)) {
        throw Malformed("a malformed message of kind " +
                        std::to_string(int(message.kind)));
    }
    return message;
}

void Message::copy_samples(span<cf32> out, std::size_t antenna, std::size_t offset) const
{
    std::copy_n(payload.data() + (antenna * count + offset) * sizeof(cf32),
                out.size() * sizeof(cf32),
                reinterpret_cast<char*>(out.data()));
}

std::string printable(std::string_view text)
{
    std::string safe(text);
    std::replace_if(
        safe.begin(),
        safe.end(),
        [](unsigned char c) { return c < ' ' || c == 0x7f; },
        '?');
    return safe;
}

} // namespace gr::relay::air::wire
