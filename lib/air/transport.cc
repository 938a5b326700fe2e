#include "air/transport.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>
#include <utility>

namespace gr::relay::air::transport {

using kernels::require;

zmq::message_t make_message(const wire::Header& header, std::size_t payload_bytes)
{
    zmq::message_t message(sizeof(header) + payload_bytes);
    std::memcpy(message.data(), &header, sizeof(header));
    return message;
}

zmq::message_t make_message(const wire::Header& header, std::string_view payload)
{
    zmq::message_t message = make_message(header, payload.size());
    std::copy(payload.begin(), payload.end(), payload_of(message));
    return message;
}

bool try_send(zmq::socket_t& socket, zmq::message_t&& message, bool more)
{
    const int flags = ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0);
    while (zmq_msg_send(message.handle(), socket.handle(), flags) < 0) {
        if (zmq_errno() != EINTR) {
            return false;
        }
    }
    return true;
}

bool try_receive(zmq::socket_t& socket, zmq::message_t& message)
{
    while (zmq_msg_recv(message.handle(), socket.handle(), ZMQ_DONTWAIT) < 0) {
        if (zmq_errno() != EINTR) {
            return false;
        }
    }
    return true;
}

void wait_for_input(const std::vector<int>& descriptors,
                    std::chrono::duration<double> time)
{
    std::vector<pollfd> watched;
    watched.reserve(descriptors.size());
    for (const int descriptor : descriptors) {
        watched.push_back({ descriptor, POLLIN, 0 });
    }
    // Paced steps are shorter than the millisecond that zmq_poll resolves.
    const double seconds = std::clamp(time.count(), 0.0, 0.999);
    const timespec limit{ 0, long(seconds * 1e9) };
    ppoll(watched.data(), watched.size(), &limit, nullptr);
}

double Patience::waited()
{
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::duration<double> pause = now - std::exchange(d_last_look, now);
    return d_waited += std::min(pause.count(), 1.0);
}

void use_key(zmq::socket_t& socket, const std::string& key_file, bool is_server)
{
    constexpr std::size_t length = 40;
    require(zmq_has("curve"),
            "this libzmq was built without CURVE, so it cannot use a key");
    std::ifstream file(key_file);
    require(file.good(),
            "cannot read the air's key " + key_file + "; copy it from the air's host");
    std::string secret;
    file >> std::setw(length + 1) >> secret;
    std::array<char, length + 1> air_public{}, own_public{}, own_secret{};
    require(secret.size() == length &&
                zmq_curve_public(air_public.data(), secret.c_str()) == 0,
            key_file + " holds no CURVE key (40 characters of Z85)");
    if (is_server) {
        socket.set(zmq::sockopt::curve_server, true);
        socket.set(zmq::sockopt::curve_secretkey, secret);
        return;
    }
    zmq_curve_keypair(own_public.data(), own_secret.data());
    socket.set(zmq::sockopt::curve_serverkey, air_public.data());
    socket.set(zmq::sockopt::curve_publickey, own_public.data());
    socket.set(zmq::sockopt::curve_secretkey, own_secret.data());
}

} // namespace gr::relay::air::transport
