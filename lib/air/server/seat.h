#pragma once

#include "air/server/digest.h"
#include "air/server/transmitter.h"

#include <array>
#include <string>

namespace gr::relay::air {

inline std::string describe(Role role, const std::string& node)
{
    constexpr std::array names{
        "the source", "the sink", "the promiser", "a listener", "a probe"
    };
    return names.at(std::size_t(role)) + (" of node '" + node + "'");
}

/// One client's connection.
struct Peer {
    std::string id; ///< ZMQ's routing id.
    std::size_t node;
    Role role;
    std::int64_t window;
    std::int64_t samples = 0; ///< Sent to a listener, or received from a sink.
    std::int64_t acknowledged =
        0; ///< Of those: read by the listener, or reported done to the sink.
    bool overflowing = false;
    bool unreachable = false;

    bool listens() const { return role == Role::source || role == Role::tap; }
    bool is_guest() const { return role == Role::tap || role == Role::probe; }
    bool window_is_full() const { return samples - acknowledged >= window; }
};

/// A node's place on the air, which outlasts its connections.
struct Seat {
    Seat(std::string name,
         std::int64_t first_sample,
         std::int64_t turnaround,
         std::deque<kernels::Burst>& bursts)
        : name(std::move(name)), next_sample(first_sample), turnaround(turnaround),
          transmitter(bursts, first_sample + turnaround)
    {
    }

    Peer* peer(Role role) const
    {
        for (Peer* peer : peers) {
            if (peer->role == role) {
                return peer;
            }
        }
        return nullptr;
    }

    std::string name;
    std::int64_t next_sample; ///< The first that the node has not heard.
    std::int64_t turnaround;
    Transmitter transmitter;
    std::vector<Peer*> peers;

    // How far the node has come in a lockstep run.
    bool had_source = false, had_sink = false, had_promiser = false;
    bool leaving = false; ///< Whoever makes its promises has said goodbye.
    bool left = false;    ///< And the bursts that they count have come.
    bool lost = false;    ///< A connection closed without a goodbye.

    Digest digest;
    std::int64_t samples_heard = 0, overflows = 0;
};

} // namespace gr::relay::air
