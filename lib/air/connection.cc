#include "air/connection.h"

#include <cmath>
#include <sstream>

namespace gr::relay::air {

using kernels::require;
using wire::Kind;

namespace {

constexpr const char* monitor_address = "inproc://monitor";
constexpr int handshake_failures = ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL |
                                   ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                                   ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;

std::string no_address(const std::string& text)
{
    return "'" + text +
           "' is not an air's address, such as tcp://127.0.0.1:19150 or ipc://PATH";
}

} // namespace

void check(const ClientOptions& options)
{
    const std::string protocol = options.address.substr(0, 6);
    require(protocol == "ipc://" ||
                (protocol == "tcp://" && options.address.rfind(':') > 6),
            no_address(options.address));
    require(!options.node.empty() && options.node.size() <= wire::max_text,
            "the node needs a name");
    require(options.antennas <= wire::max_antennas, "a node has at most 16 antennas");
}

Client::Connection::Connection(ClientOptions options)
    : d_options(std::move(options)), d_socket(d_context, zmq::socket_type::dealer),
      d_monitor(d_context, zmq::socket_type::pair)
{
    check(d_options);
    d_socket.set(zmq::sockopt::linger, 0);
    d_socket.set(zmq::sockopt::sndhwm, 0); // the window bounds what is on its way
    d_socket.set(zmq::sockopt::reconnect_ivl, 20);
    d_socket.set(zmq::sockopt::maxmsgsize, std::int64_t(2 * wire::max_bytes));
    if (!d_options.key_file.empty()) {
        transport::use_key(d_socket, d_options.key_file, false);
    }
    zmq_socket_monitor(
        d_socket.handle(), monitor_address, ZMQ_EVENT_DISCONNECTED | handshake_failures);
    d_monitor.connect(monitor_address);
    const bool connects = zmq_connect(d_socket.handle(), d_options.address.c_str()) == 0;
    require(connects, no_address(d_options.address));
    d_descriptors = { d_socket.get(zmq::sockopt::fd), d_monitor.get(zmq::sockopt::fd) };

    const wire::Hello hello{ d_options.rate, d_options.buffer_seconds };
    post(transport::make_message(wire::header(Kind::hello,
                                              0,
                                              std::int64_t(d_options.antennas),
                                              std::uint8_t(d_options.role)),
                                 std::string(wire::bytes_of(&hello)) + d_options.node));
}

Client::Connection::~Connection()
{
    // An event that finds its reader closed would block ZMQ's thread.
    zmq_socket_monitor(d_socket.handle(), nullptr, 0);
}

void Client::Connection::post(zmq::message_t&& message)
{
    if (!over) {
        transport::try_send(d_socket, std::move(message));
    }
}

void Client::Connection::take_in()
{
    read_messages();
    watch_socket();
    if (d_options.timeout > 0 && d_silence.waited() > d_options.timeout) {
        std::ostringstream text;
        text << (welcome ? "has been silent for " : "did not answer within ")
             << d_options.timeout
             << (welcome ? " s" : " s; start it with 'gr-relay air SCENARIO'");
        fail(text.str());
    }
}

void Client::Connection::read_messages()
{
    zmq::message_t bytes;
    while (transport::try_receive(d_socket, bytes)) {
        d_silence = {};
        try {
            if (!over) {
                read(bytes);
            }
        } catch (const wire::Malformed& error) {
            fail(std::string("sent ") + error.what());
        }
    }
}

void Client::Connection::read(zmq::message_t& bytes)
{
    const wire::Message message = wire::parse(bytes.to_string_view());
    if (message.kind == Kind::end) {
        post(transport::make_message(wire::header(Kind::bye))); // the air may now close
        if (!message.payload.empty()) {
            fail(wire::printable(message.payload));
        }
        over = true;
    } else if (message.kind == Kind::welcome && !welcome) {
        read_welcome(message);
    } else if (message.kind == Kind::status && welcome) {
        now = std::max(now, message.sample);
        samples_done = message.count;
        for (std::size_t i = 0; i < message.payload.size() / sizeof(Event); ++i) {
            events.push_back(message.item<Event>(i));
        }
        while (events.size() > wire::max_events) { // nobody is reading them
            events.pop_front();
        }
    } else if (message.kind == Kind::samples && welcome && message.count > 0 &&
               message.antennas() == welcome->rx_antennas) {
        now = std::max(now, message.sample + message.count);
        samples.push_back(std::move(bytes));
    } else {
        throw wire::Malformed("a message out of turn");
    }
}

void Client::Connection::read_welcome(const wire::Message& message)
{
    const auto answer = message.item<Welcome>();
    if (!(answer.rate >= 1 && std::isfinite(answer.rate)) || answer.window < 1 ||
        std::max(answer.tx_antennas, answer.rx_antennas) > wire::max_antennas) {
        throw wire::Malformed("a malformed welcome");
    }
    welcome = answer;
    now = message.sample;
}

void Client::Connection::watch_socket()
{
    zmq::message_t report, endpoint;
    while (transport::try_receive(d_monitor, report) &&
           transport::try_receive(d_monitor, endpoint)) {
        read_messages(); // the air's last words explain more
        fail(welcome ? "has gone: it was killed, or the network failed"
                     : "closed the connection: it has ended, or this node lacks the same "
                       "key file");
    }
}

void Client::Connection::fail(const std::string& what_happened)
{
    if (!over) {
        d_failure = "the air at " + d_options.address + " " + what_happened;
        over = true;
    }
}

} // namespace gr::relay::air
