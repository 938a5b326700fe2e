#pragma once

// What the air and its clients both need of ZMQ. Only wait_for_input() blocks.

#include "air/wire.h"

#include <zmq.hpp>

#include <chrono>
#include <vector>

namespace gr::relay::air::transport {

/// A message with its header written and room for a payload.
zmq::message_t make_message(const wire::Header& header, std::size_t payload_bytes);
zmq::message_t make_message(const wire::Header& header, std::string_view payload = {});

inline char* payload_of(zmq::message_t& message)
{
    return message.data<char>() + sizeof(wire::Header);
}

/// False if the peer is gone or its queue is full.
bool try_send(zmq::socket_t& socket, zmq::message_t&& message, bool more = false);
bool try_receive(zmq::socket_t& socket, zmq::message_t& message);

/// Sleeps until one of these sockets' descriptors signals, a signal arrives or the time
/// is over. They signal only on a change, so a failed try_receive() must be the socket's
/// last use before.
void wait_for_input(const std::vector<int>& descriptors,
                    std::chrono::duration<double> time);

/// Wall time since construction, less any long pause between two looks at it. So a
/// process that was suspended does not wake up and blame its peers.
class Patience
{
public:
    double waited(); ///< Seconds.

private:
    std::chrono::steady_clock::time_point d_last_look = std::chrono::steady_clock::now();
    double d_waited = 0;
};

/// Secures a socket with the CURVE secret key, 40 characters of Z85, in a file.
///
/// Clients derive the air's public key from it. CURVE never sends that key, and no
/// handshake succeeds without it, so whoever lacks the file stays out. \throws
/// std::invalid_argument
void use_key(zmq::socket_t& socket, const std::string& key_file, bool is_server);

} // namespace gr::relay::air::transport
