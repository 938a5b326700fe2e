// Who may join the air, and what it means when they go.

#include "air/server/server.h"

#include <strings.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace gr::relay::air {

using wire::Kind;

namespace {

constexpr std::size_t max_peers = 1024;

} // namespace

void Server::admit(const std::string& id, const wire::Message& hello)
{
    const std::string name = wire::printable(hello.payload.substr(sizeof(wire::Hello)));
    const auto seat = std::find_if(d_seats.begin(), d_seats.end(), [&](const Seat& each) {
        return strcasecmp(each.name.c_str(), name.c_str()) == 0;
    });
    const auto node = std::size_t(seat - d_seats.begin());
    std::string reason = seat == d_seats.end() ? "the nodes are" : objection(node, hello);
    if (reason.empty()) {
        welcome(id, node, hello);
        return;
    }
    for (std::size_t i = 0; seat == d_seats.end() && i < d_seats.size(); ++i) {
        reason += (i ? ", " : " ") + d_seats[i].name;
    }
    reason = "refused " + describe(Role(hello.flags), name.substr(0, 80)) + ": " + reason;
    ++d_report.refused;
    notice(reason);
    d_board.dismiss(id, reason);
}

/// Why a client may not join as this node, or nothing.
std::string Server::objection(std::size_t node, const wire::Message& hello)
{
    Seat& seat = d_seats[node];
    const auto role = Role(hello.flags);
    const bool is_guest = role == Role::tap || role == Role::probe;
    if (Peer* const holder = is_guest ? nullptr : seat.peer(role)) {
        send_status(*holder); // a node that was killed and restarted takes its own place
        if (holder->unreachable) {
            drop_unreachable(*holder);
        }
    }
    const double rate = hello.item<wire::Hello>().rate;
    const auto& radio = d_medium.radio(node);
    const auto antennas =
        std::int64_t(role == Role::sink ? radio.tx_antennas : radio.rx_antennas);
    const bool takes_fewer = hello.count == 0 || (is_guest && hello.count < antennas);
    const bool has_begun = d_time > 0 || !seat.transmitter.unused();

    std::ostringstream text;
    if (d_board.size() >= max_peers) {
        text << "the air has " << max_peers << " clients already";
    } else if (rate != 0 && !(std::abs(rate / d_settings.rate - 1) < 1e-9)) {
        text << std::setprecision(10) << "its sample rate is " << rate
             << " and the air's is " << d_settings.rate
             << "; give both the same radio.rate";
    } else if (role != Role::promiser && hello.count != antennas && !takes_fewer) {
        text << "it has " << hello.count << " antennas and the air's scenario gives it "
             << antennas;
    } else if (!is_guest && seat.peer(role)) {
        text << "the name is taken; end the other one, or join as listen-only";
    } else if (!is_guest && has_begun &&
               (seat.lost || (seat.leaving && role != Role::source))) {
        text << "a node cannot rejoin a lockstep run; use air.mode=paced";
    }
    return text.str();
}

void Server::welcome(const std::string& id, std::size_t node, const wire::Message& hello)
{
    Seat& seat = d_seats[node];
    const auto& radio = d_medium.radio(node);
    const double rate = d_settings.rate;
    const double most =
        std::min(max_window / double(std::max(radio.tx_antennas, radio.rx_antennas)),
                 4096.0 * double(d_settings.step));
    const double asked = hello.item<wire::Hello>().buffer_seconds * rate;
    const std::int64_t window =
        std::max({ asked > 0 ? std::int64_t(std::min(asked, most)) : 0,
                   2 * seat.turnaround,
                   4 * d_settings.step });

    Peer& peer = d_board.add({ id, node, Role(hello.flags), window });
    seat.peers.push_back(&peer);
    if (!peer.is_guest()) {
        seat.had_source = seat.had_source || peer.role == Role::source;
        seat.had_sink = seat.had_sink || peer.role == Role::sink;
        seat.had_promiser = seat.had_promiser || peer.role == Role::promiser;
        seat.lost = false;
        if (peer.role != Role::source) {
            seat.leaving = seat.left = false;
        }
        d_stall = {};
    }
    const Welcome answer{ rate,
                          radio.tx_carrier * rate,
                          radio.rx_carrier * rate,
                          d_settings.speed,
                          window,
                          std::uint32_t(radio.tx_antennas),
                          std::uint32_t(radio.rx_antennas) };
    d_board.send(peer,
                 transport::make_message(wire::header(Kind::welcome, seat.next_sample),
                                         wire::bytes_of(&answer)));
    if (!lockstep() && peer.role != Role::probe) {
        notice(describe(peer.role, seat.name) + " joined");
    }
}

void Server::say_goodbye(Peer& peer)
{
    Seat& seat = d_seats[peer.node];
    if (lockstep()) {
        seat.leaving = seat.leaving ||
                       peer.role == (seat.had_promiser ? Role::promiser : Role::sink);
    } else if (peer.role != Role::probe) {
        notice(describe(peer.role, seat.name) + " left");
    }
    const std::string id = peer.id;
    send_status(peer);
    dismiss(peer, "");
    d_board.is_dismissed(id, true);
}

void Server::drop_unreachable(Peer& peer)
{
    Seat& seat = d_seats[peer.node];
    if (lockstep() && !peer.is_guest() && !seat.left) {
        seat.lost = true;
        if (d_time == 0) { // it may start again, and then needs all its connections anew
            seat.had_source = seat.had_source && peer.role != Role::source;
            seat.had_sink = seat.had_sink && peer.role != Role::sink;
            seat.had_promiser = seat.had_promiser && peer.role != Role::promiser;
        }
    }
    if (peer.role != Role::probe) {
        notice(describe(peer.role, seat.name) + " vanished without a goodbye");
    }
    dismiss(peer, "lost this client");
}

void Server::dismiss(Peer& peer, const std::string& reason)
{
    Seat& seat = d_seats[peer.node];
    if (peer.role == Role::sink) {
        seat.transmitter.end_burst();
    }
    seat.peers.erase(std::find(seat.peers.begin(), seat.peers.end(), &peer));
    d_board.dismiss(peer.id, reason);
}

} // namespace gr::relay::air
