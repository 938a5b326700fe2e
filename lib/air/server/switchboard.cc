#include "air/server/switchboard.h"

namespace gr::relay::air {

using transport::try_receive;
using transport::try_send;

Switchboard::Switchboard(const std::string& address, const std::string& key_file)
    : d_socket(d_context, zmq::socket_type::router)
{
    d_socket.set(zmq::sockopt::router_mandatory,
                 true); // sending tells whether a peer lives
    d_socket.set(zmq::sockopt::linger, 1000);
    d_socket.set(zmq::sockopt::sndhwm, 1 << 17); // above any window
    d_socket.set(zmq::sockopt::rcvhwm, 64);
    d_socket.set(zmq::sockopt::tcp_maxrt,
                 60'000); // frees the name of a host that was unplugged
    d_socket.set(zmq::sockopt::maxmsgsize, std::int64_t(2 * wire::max_bytes));
    if (!key_file.empty()) {
        transport::use_key(d_socket, key_file, true);
    }
    if (zmq_bind(d_socket.handle(), address.c_str()) != 0) {
        const int error = zmq_errno();
        throw std::invalid_argument(
            "the air cannot listen on " + address + ": " + zmq_strerror(error) +
            (error == EADDRINUSE ? "; end the other air, or" : ";") +
            " set another air.address");
    }
    d_address = d_socket.get(zmq::sockopt::last_endpoint);
}

bool Switchboard::receive(std::string& id, zmq::message_t& message)
{
    if (!try_receive(d_socket, message)) {
        return false;
    }
    id = message.to_string();
    int frames = 0;
    while (message.more() && try_receive(d_socket, message)) {
        ++frames;
    }
    if (frames != 1) {
        message.rebuild();
    }
    return true;
}

void Switchboard::wait(std::chrono::duration<double> time)
{
    int events = 0;
    std::size_t size = sizeof(events);
    if (zmq_getsockopt(d_socket.handle(), ZMQ_EVENTS, &events, &size) == 0 &&
        !(events & ZMQ_POLLIN)) {
        transport::wait_for_input({ d_socket.get(zmq::sockopt::fd) }, time);
    }
}

bool Switchboard::send_to(const std::string& id, zmq::message_t&& message)
{
    return try_send(d_socket, zmq::message_t(id), true) &&
           try_send(d_socket, std::move(message));
}

void Switchboard::send(Peer& peer, zmq::message_t&& message)
{
    peer.unreachable = peer.unreachable || !send_to(peer.id, std::move(message));
}

Peer* Switchboard::find(const std::string& id)
{
    const auto found = d_peers.find(id);
    return found == d_peers.end() ? nullptr : &found->second;
}

Peer& Switchboard::add(const Peer& peer)
{
    return d_peers.emplace(peer.id, peer).first->second;
}

std::vector<Peer*> Switchboard::peers()
{
    std::vector<Peer*> all;
    all.reserve(d_peers.size());
    for (auto& [id, peer] : d_peers) {
        all.push_back(&peer);
    }
    return all;
}

void Switchboard::dismiss(std::string id, const std::string& reason)
{
    if (d_dismissed.size() > 4096) { // of peers that never said goodbye
        d_dismissed.clear();
        d_still_reading.clear();
    }
    const std::string_view text = std::string_view(reason).substr(0, wire::max_text);
    const bool reached =
        send_to(id, transport::make_message(wire::header(wire::Kind::end), text));
    const Peer* const peer = find(id);
    if (reached && peer && peer->listens()) {
        d_still_reading.insert(id);
    }
    d_peers.erase(id);
    d_dismissed.insert(std::move(id));
}

bool Switchboard::is_dismissed(const std::string& id, bool says_bye)
{
    if (says_bye) {
        d_still_reading.erase(id);
    }
    return d_dismissed.count(id) > 0;
}

void Switchboard::close()
{
    // TCP discards what is on its way if a peer writes to a closed socket.
    transport::Patience patience;
    std::string id;
    zmq::message_t message;
    while (d_socket && !d_still_reading.empty() && patience.waited() < 1) {
        if (!receive(id, message)) {
            wait(std::chrono::milliseconds(50));
        } else if (wire::is_bye(message.to_string_view())) {
            d_still_reading.erase(id);
        }
    }
    d_socket.close();
    d_context.close();
}

} // namespace gr::relay::air
