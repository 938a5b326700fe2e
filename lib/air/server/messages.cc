// What the messages of the air's clients do, and what it tells them in return.

#include "air/server/server.h"

#include <algorithm>
#include <utility>

namespace gr::relay::air {

using wire::Kind;
using wire::Malformed;

namespace {

constexpr std::size_t max_queued_bursts = 1 << 20;
constexpr std::size_t max_notices = 100;
constexpr double max_seconds_ahead = 3600; // lockstep would play all of it
constexpr std::chrono::milliseconds status_period(100);

} // namespace

/// Returns whether the inbox is now empty. It is read in portions so that no flood stops
/// the clock.
bool Server::read_inbox()
{
    std::string id;
    zmq::message_t bytes;
    for (int i = 0; i < 1024; ++i) {
        if (!d_board.receive(id, bytes)) {
            return true;
        }
        if (d_board.is_dismissed(id, wire::is_bye(bytes.to_string_view()))) {
            continue;
        }
        try {
            read(id, wire::parse(bytes.to_string_view()));
        } catch (const Malformed& error) {
            ++d_report.malformed;
            const Peer* const peer = d_board.find(id);
            const std::string who =
                peer ? describe(peer->role, d_seats[peer->node].name) : "a stranger";
            notice("dropped a message: " + who + " sent " + error.what());
            if (!peer) {
                d_board.dismiss(
                    id, std::string("refused this client, which sent ") + error.what());
            }
        }
    }
    return false;
}

void Server::read(const std::string& id, const wire::Message& message)
{
    Peer* const peer = d_board.find(id);
    if (!peer && message.kind == Kind::hello) {
        admit(id, message);
    } else if (!peer) {
        throw Malformed("a message before its hello");
    } else if (message.kind == Kind::burst && peer->role == Role::sink) {
        read_burst(*peer, message);
    } else if (message.kind == Kind::promise &&
               (peer->role == Role::sink || peer->role == Role::promiser)) {
        read_promise(*peer, message);
    } else if (message.kind == Kind::taken && peer->listens() &&
               message.count <= peer->samples) {
        peer->acknowledged = std::max(peer->acknowledged, message.count);
    } else if (message.kind == Kind::bye) {
        say_goodbye(*peer);
    } else {
        throw Malformed("a message of kind " + std::to_string(int(message.kind)) +
                        " out of turn");
    }
}

void Server::read_burst(Peer& peer, wire::Message message)
{
    Seat& seat = d_seats[peer.node];
    peer.samples += message.count;
    if (message.count > 0 &&
        message.antennas() != d_medium.radio(peer.node).tx_antennas) {
        throw Malformed("a burst for " + std::to_string(message.antennas()) +
                        " antennas");
    }
    if (seat.transmitter.queued_samples() >
            std::max<std::int64_t>(2 * peer.window, max_window) ||
        seat.transmitter.queued_bursts() > max_queued_bursts) {
        throw Malformed("far more than its window allows");
    }
    if (double(message.sample - seat.next_sample) > max_seconds_ahead * d_settings.rate) {
        notice("dropped a burst of node '" + seat.name +
               "' that is over an hour ahead; take tx_time from rx_time");
        message.sample = 0; // as a late one, it still counts for the promises
    }
    if (!seat.left) {
        seat.transmitter.add(message, lockstep() ? 0 : d_settings.step);
    }
}

void Server::read_promise(const Peer& peer, const wire::Message& message)
{
    Seat& seat = d_seats[peer.node];
    if (!lockstep() || seat.left) {
        return;
    }
    if (double(message.sample - seat.next_sample) > max_seconds_ahead * d_settings.rate) {
        throw Malformed("a promise for more than an hour ahead");
    }
    seat.transmitter.promise(message.sample, message.count);
}

void Server::send_status(Peer& peer)
{
    Seat& seat = d_seats[peer.node];
    std::vector<Event> events;
    if (peer.role == Role::sink) {
        events = seat.transmitter.take_events();
        peer.acknowledged =
            std::max<std::int64_t>(0, peer.samples - seat.transmitter.queued_samples());
    }
    d_board.send(peer,
                 transport::make_message(
                     wire::header(Kind::status, seat.next_sample, peer.acknowledged),
                     wire::bytes_of(events.data(), events.size())));
}

/// Tells every client now and then that the air lives, and a sink at once what it is
/// waiting for.
void Server::keep_in_touch()
{
    const bool is_due = Clock::now() >= d_next_status;
    if (is_due) {
        d_next_status = Clock::now() + status_period;
    }
    for (const Seat& seat : d_seats) {
        for (Peer* peer : seat.peers) {
            const std::int64_t freed =
                peer->samples - seat.transmitter.queued_samples() - peer->acknowledged;
            const bool needs_room =
                freed >= peer->window / 4 || (freed > 0 && peer->window_is_full());
            if (is_due || (peer->role == Role::sink &&
                           (needs_room || seat.transmitter.has_bad_news()))) {
                send_status(*peer);
            }
        }
    }
}

void Server::notice(std::string line)
{
    if (d_notices.size() < max_notices &&
        (d_notices.empty() || d_notices.back() != line)) {
        d_notices.push_back(std::move(line));
    }
}

std::vector<std::string> Server::take_notices()
{
    return std::exchange(d_notices, {});
}

} // namespace gr::relay::air
