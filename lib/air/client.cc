#include "air/client.h"

#include "air/connection.h"

#include <algorithm>

namespace gr::relay::air {

using kernels::require;
using wire::Kind;

namespace {

zmq::message_t
burst_message(const BurstPiece& piece, std::size_t offset, std::size_t count, bool starts)
{
    const bool timed = starts && piece.start;
    const bool ends = piece.ends && offset + count == piece.count;
    const auto flags =
        std::uint8_t((starts ? wire::starts_burst : 0) | (ends ? wire::ends_burst : 0) |
                     (timed ? wire::has_time : 0));
    const std::int64_t start =
        timed ? std::clamp<std::int64_t>(*piece.start, 0, wire::max_sample) : 0;
    const std::size_t bytes = count * sizeof(cf32);
    zmq::message_t message = transport::make_message(
        wire::header(Kind::burst, start, std::int64_t(count), flags),
        piece.antennas.size() * bytes);
    for (std::size_t i = 0; i < piece.antennas.size() && count > 0; ++i) {
        std::memcpy(transport::payload_of(message) + i * bytes,
                    piece.antennas[i] + offset,
                    bytes);
    }
    return message;
}

} // namespace

Client::Client(ClientOptions options)
    : d_connection(std::make_unique<Connection>(std::move(options)))
{
}

Client::~Client()
{
    leave();
}

std::optional<Welcome> Client::join(Seconds wait)
{
    Connection& air = *d_connection;
    Connection::Lock lock(air.mutex);
    air.await(lock, wait, [&] { return air.welcome.has_value(); });
    return air.welcome;
}

Reception Client::receive(span<cf32* const> antennas, std::size_t capacity, Seconds wait)
{
    Connection& air = *d_connection;
    Connection::Lock lock(air.mutex);
    Reception result;
    if (!air.await(lock, wait, [&] { return !air.samples.empty(); })) {
        return result;
    }
    while (result.count < capacity && !air.samples.empty()) {
        const wire::Message message = wire::parse(air.samples.front().to_string_view());
        require(antennas.size() <= message.antennas(),
                "more buffers than the node has antennas");
        const std::int64_t first = message.sample + std::int64_t(air.read_offset);
        const bool after_gap = air.next_sample.value_or(first) != first;
        if (result.count == 0) {
            result = { 0, first, after_gap };
        } else if (after_gap) {
            break;
        }
        const std::size_t count = std::min(capacity - result.count,
                                           std::size_t(message.count) - air.read_offset);
        for (std::size_t i = 0; i < antennas.size(); ++i) {
            message.copy_samples(
                { antennas[i] + result.count, count }, i, air.read_offset);
        }
        result.count += count;
        air.next_sample = first + std::int64_t(count);
        air.read_offset = (air.read_offset + count) % message.count;
        if (air.read_offset == 0) {
            air.samples.pop_front();
        }
    }
    air.samples_read += std::int64_t(result.count);
    if (air.samples_read - air.samples_acknowledged >=
        air.welcome.value_or(Welcome{}).window / 4) {
        air.samples_acknowledged = air.samples_read;
        air.post(transport::make_message(wire::header(Kind::taken, 0, air.samples_read)));
    }
    return result;
}

bool Client::send(const BurstPiece& piece, Seconds wait)
{
    Connection& air = *d_connection;
    Connection::Lock lock(air.mutex);
    if (piece.count == 0 && !(air.burst_open && piece.ends)) {
        return true;
    }
    const auto has_room = [&] {
        return air.welcome && !air.over &&
               (piece.count == 0 ||
                air.samples_sent - air.samples_done < air.welcome->window);
    };
    if (!air.await(lock, wait, has_room)) {
        return false;
    }
    require(piece.count == 0 ||
                piece.antennas.size() == air.welcome.value_or(Welcome{}).tx_antennas,
            "a burst needs one buffer for each of the node's antennas");
    std::size_t offset = 0;
    do {
        const std::size_t count = std::min(piece.count - offset, wire::max_count);
        const bool starts = offset == 0 && count > 0 && (piece.starts || !air.burst_open);
        air.post(burst_message(piece, offset, count, starts));
        offset += count;
    } while (offset < piece.count);
    air.burst_open = !piece.ends;
    air.samples_sent += std::int64_t(piece.count);
    return true;
}

void Client::promise(std::int64_t sample, std::int64_t bursts)
{
    const Connection::Lock lock(d_connection->mutex);
    d_connection->post(
        transport::make_message(wire::header(Kind::promise, sample, bursts)));
}

std::optional<Event> Client::next_event(Seconds wait)
{
    Connection& air = *d_connection;
    Connection::Lock lock(air.mutex);
    if (!air.await(lock, wait, [&] { return !air.events.empty(); })) {
        return std::nullopt;
    }
    const Event event = air.events.front();
    air.events.pop_front();
    return event;
}

std::int64_t Client::now()
{
    const Connection::Lock lock(d_connection->mutex);
    d_connection->take_in();
    return d_connection->now;
}

bool Client::ended()
{
    Connection& air = *d_connection;
    const Connection::Lock lock(air.mutex);
    return air.over && !air.failed() && air.samples.empty();
}

void Client::leave() noexcept
{
    Connection& air = *d_connection;
    try {
        Connection::Lock lock(air.mutex);
        air.take_in();
        air.post(transport::make_message(wire::header(Kind::bye)));
        // The air answers with an end, after it has read all else.
        air.wait_until(lock, Seconds(air.welcome ? 2 : 0.05), [] { return false; });
        air.over = true;
    } catch (const std::exception&) {
        // The air sees the connection close, which is all that is left to tell it.
    }
}

} // namespace gr::relay::air
