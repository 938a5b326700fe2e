// How the air's time advances.

#include "air/server/server.h"

#include <algorithm>
#include <functional>
#include <sstream>
#include <utility>

namespace gr::relay::air {

using kernels::Medium;
using kernels::require;

namespace {
constexpr std::chrono::duration<double> longest_sleep(0.05);
}

Server::Server(Settings settings)
    : d_settings(std::move(settings)), d_medium(d_settings.medium),
      d_board(d_settings.address, d_settings.key_file)
{
    require(d_settings.nodes.size() == d_settings.medium.radios.size(),
            "each radio needs a node");
    // A fast clock fits a few more samples into a step.
    require(d_settings.step >= 1 &&
                d_settings.step <= std::int64_t(wire::max_count) * 99 / 100,
            "the step does not fit a message");
    for (std::size_t i = 0; i < d_settings.nodes.size(); ++i) {
        const Node& node = d_settings.nodes[i];
        require(std::max(d_medium.radio(i).tx_antennas, d_medium.radio(i).rx_antennas) <=
                    wire::max_antennas,
                "node " + node.name + " has more than 16 antennas");
        d_seats.emplace_back(node.name,
                             d_medium.sample_at(i, node.start),
                             node.turnaround,
                             d_medium.bursts(i));
    }
}

bool Server::serve(double seconds)
{
    const auto deadline = Clock::now() + Seconds(seconds);
    while (!d_finished && !d_stopping && d_report.failure.empty()) {
        if (Clock::now() >= deadline) {
            return true;
        }
        // A peer's goodbye may still be in the inbox when its socket has already closed.
        if (read_inbox()) {
            for (Peer* peer : d_board.peers()) {
                if (peer->unreachable) {
                    drop_unreachable(*peer);
                }
            }
        }
        const std::optional<Seconds> idle =
            lockstep() ? try_lockstep() : try_paced(d_settings.speed);
        keep_in_touch();
        if (idle) {
            d_board.wait(std::min(*idle, longest_sleep));
        }
    }
    return false;
}

/// Takes a step if every node allows it; otherwise returns how long to sleep.
std::optional<Server::Seconds> Server::try_lockstep()
{
    bool all_gone = true, blocked = false;
    for (std::size_t node = 0; node < d_seats.size(); ++node) {
        Seat& seat = d_seats[node];
        if (seat.leaving && !seat.left &&
            (!seat.peer(Role::sink) || seat.transmitter.bursts_awaited() == 0)) {
            seat.left = true;
            seat.transmitter.leave();
        }
        all_gone =
            all_gone && seat.left && seat.next_sample >= seat.transmitter.horizon();
        blocked = blocked || !obstacle(node).empty();
    }
    if (all_gone) {
        d_finished = true;
    } else if (!blocked) {
        d_stall = {};
        if (d_settings.max_speed > 0) {
            return try_paced(d_settings.max_speed);
        }
        step();
    } else if (d_stall.waited() < d_settings.timeout) {
        return longest_sleep;
    } else {
        time_out();
    }
    return std::nullopt;
}

/// Why a node holds up the next lockstep step, or nothing.
std::string Server::obstacle(std::size_t node) const
{
    const Seat& seat = d_seats[node];
    if (seat.lost) {
        return "was killed or lost its connection";
    }
    if (!seat.had_sink && !seat.had_promiser) {
        return seat.had_source ? "joined with a source but no sink" : "never joined";
    }
    if (!seat.had_source && !seat.left) {
        return "joined with a sink but no source";
    }
    const Peer* const source = seat.peer(Role::source);
    if (source && source->window_is_full()) {
        return "stopped reading its samples";
    }
    const std::int64_t needed =
        d_medium.sample_at(node, d_time + d_settings.step) + Medium::look_ahead;
    if (seat.left || seat.transmitter.horizon() >= needed) {
        return {};
    }
    return seat.transmitter.bursts_awaited() > 0 ? "promised a burst that never came"
                                                 : "fell silent";
}

void Server::time_out()
{
    std::ostringstream text;
    text << "gave up after " << d_settings.timeout << " s, at "
         << double(d_time) / d_settings.rate << " s of air time";
    const char* separator = ": ";
    for (std::size_t node = 0; node < d_seats.size(); ++node) {
        if (const std::string why = obstacle(node); !why.empty()) {
            text << std::exchange(separator, "; ") << "node '" << d_seats[node].name
                 << "' " << why;
        }
    }
    d_report.failure = text.str();
}

/// Takes a step if it is due; otherwise returns how long to sleep.
std::optional<Server::Seconds> Server::try_paced(double speed)
{
    const auto period = std::chrono::duration_cast<Clock::duration>(
        Seconds(double(d_settings.step) / d_settings.rate / speed));
    const auto now = Clock::now();
    auto due = d_due.value_or(now + period);
    d_due = due;
    if (now < due) {
        return due - now;
    }
    // Racing to catch up would take the nodes' turnaround from them, for the air's own
    // fault.
    if (now - due > period) {
        d_report.slipped_seconds += lockstep() ? 0 : Seconds(now - due).count();
        due = now;
    }
    d_due = due + period;
    step();
    return std::nullopt;
}

void Server::step()
{
    if (const std::lock_guard lock(d_gains_mutex); !d_new_gains.empty()) {
        d_medium.set_gains(std::exchange(d_new_gains, {}));
    }
    d_time += d_settings.step;
    for (std::size_t node = 0; node < d_seats.size(); ++node) {
        deliver(node);
    }
    for (std::size_t node = 0; node < d_seats.size(); ++node) {
        d_seats[node].transmitter.advance(now_at(node), d_medium.echo(node));
    }
    d_medium.forget_before(d_time);
}

/// Hands a node's listeners what it has heard in the step that has just ended.
void Server::deliver(std::size_t node)
{
    Seat& seat = d_seats[node];
    const std::int64_t first = seat.next_sample;
    const std::int64_t end =
        seat.left ? std::min(now_at(node), seat.transmitter.horizon()) : now_at(node);
    const std::int64_t count = std::max<std::int64_t>(0, end - first);
    seat.next_sample += count;

    std::vector<Peer*> listeners;
    std::copy_if(seat.peers.begin(),
                 seat.peers.end(),
                 std::back_inserter(listeners),
                 std::mem_fn(&Peer::listens));
    if (count > 0 && (lockstep() || !listeners.empty())) {
        const std::size_t size = count * d_medium.radio(node).rx_antennas;
        auto message = transport::make_message(
            wire::header(wire::Kind::samples, first, count), size * sizeof(cf32));
        auto* const samples = reinterpret_cast<cf32*>(transport::payload_of(message));
        d_medium.listen({ samples, size }, node, first);
        seat.digest.add(wire::bytes_of(samples, size));
        seat.samples_heard += count;
        for (Peer* peer : listeners) {
            const bool was_overflowing =
                std::exchange(peer->overflowing, peer->window_is_full());
            seat.overflows += peer->overflowing && !was_overflowing && !peer->is_guest();
            if (!peer->overflowing) {
                zmq::message_t shared;
                shared.copy(message);
                peer->samples += count;
                d_board.send(*peer, std::move(shared));
            }
        }
    }
    if (seat.left && seat.next_sample >= seat.transmitter.horizon()) {
        for (Peer* peer : listeners) {
            dismiss(*peer, "");
        }
    }
}

void Server::close()
{
    const std::string reason = d_finished                 ? ""
                               : d_report.failure.empty() ? "was stopped"
                                                          : d_report.failure;
    for (Peer* peer : d_board.peers()) {
        send_status(*peer);
        dismiss(*peer, reason);
    }
    d_stopping = true;
    d_board.close();
}

void Server::set_gains(std::vector<double> gains)
{
    require(gains.size() == d_settings.medium.links.size(), "each link needs one gain");
    const std::lock_guard lock(d_gains_mutex);
    d_new_gains = std::move(gains);
}

Server::Report Server::report() const
{
    Report report = d_report;
    report.samples = d_time;
    Digest all;
    for (const Seat& seat : d_seats) {
        const std::uint64_t digest = seat.digest.value();
        all.add(wire::bytes_of(&digest));
        const Transmitter::Counters& sent = seat.transmitter.counters();
        report.nodes.push_back({ { "bursts", sent.bursts },
                                 { "late_bursts", sent.late_bursts },
                                 { "underflows", sent.underflows },
                                 { "samples_sent", sent.samples },
                                 { "samples_heard", seat.samples_heard },
                                 { "overflows", seat.overflows } });
    }
    report.digest = all.value();
    return report;
}

} // namespace gr::relay::air
