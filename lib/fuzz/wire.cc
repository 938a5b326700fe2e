// A libFuzzer entry for the air's wire protocol: whatever parses must be safe to read.

#include "air/wire.h"

#include <cstdlib>
#include <vector>

using namespace gr::relay::air;

namespace {

void read_payload(const wire::Message& message)
{
    switch (message.kind) {
    case wire::Kind::hello:
        message.item<wire::Hello>();
        wire::printable(message.payload.substr(sizeof(wire::Hello)));
        break;
    case wire::Kind::burst:
    case wire::Kind::samples:
        if (message.count > 0) {
            std::vector<cf32> samples(message.count);
            message.copy_samples(samples, message.antennas() - 1, 0);
        }
        break;
    case wire::Kind::welcome:
        message.item<Welcome>();
        break;
    case wire::Kind::status:
        for (std::size_t at = 0; at * sizeof(Event) < message.payload.size(); ++at) {
            message.item<Event>(at);
        }
        break;
    default:
        if (wire::printable(message.payload).find('\x1b') != std::string::npos) {
            std::abort();
        }
    }
}

void try_message(const std::vector<char>& bytes)
{
    try {
        read_payload(wire::parse({ bytes.data(), bytes.size() }));
    } catch (const wire::Malformed&) { // the right answer to most inputs
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    std::vector<char> bytes(data, data + size);
    try_message(bytes);
    // Again with the right magic and version, and counts that are in range.
    if (size >= sizeof(wire::Header)) {
        const auto header = wire::header(
            static_cast<wire::Kind>(data[6] % 20), data[8], data[16], data[7]);
        std::memcpy(bytes.data(), &header, sizeof header);
        try_message(bytes);
    }
    return 0;
}
