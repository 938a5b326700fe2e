#pragma once

#include "air/server/seat.h"
#include "air/transport.h"

#include <map>
#include <set>

namespace gr::relay::air {

/// The air's socket, and who is at the other end of each connection.
class Switchboard
{
public:
    /// \throws std::invalid_argument if the address cannot be bound or the key not read.
    Switchboard(const std::string& address, const std::string& key_file);

    /// As bound: a port given as * is filled in.
    const std::string& address() const { return d_address; }

    /// The next message, unless none is waiting. One of several frames comes out empty.
    bool receive(std::string& id, zmq::message_t& message);

    /// Returns at once unless the inbox is empty.
    void wait(std::chrono::duration<double> time);

    /// Marks the peer unreachable if it is.
    void send(Peer& peer, zmq::message_t&& message);

    Peer* find(const std::string& id);
    Peer& add(const Peer& peer);
    std::vector<Peer*> peers();
    std::size_t size() const { return d_peers.size(); }

    /// Ends a connection, joined or not. \p reason completes "the air ...", or is empty
    /// if all is well.
    void dismiss(std::string id, const std::string& reason);

    /// Whether a message is only the tail of a connection that was dismissed.
    bool is_dismissed(const std::string& id, bool says_bye);

    /// Frees the address, once listeners have had a moment to read the end.
    void close();

private:
    bool send_to(const std::string& id, zmq::message_t&& message);

    zmq::context_t d_context;
    zmq::socket_t d_socket;
    std::string d_address;
    std::map<std::string, Peer> d_peers;
    std::set<std::string> d_dismissed, d_still_reading;
};

} // namespace gr::relay::air
