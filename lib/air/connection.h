#pragma once

#include "air/client.h"
#include "air/transport.h"

#include <deque>
#include <mutex>

namespace gr::relay::air {

/// A Client's socket, and everything that has come from the air and is not yet used.
class Client::Connection
{
public:
    using Clock = std::chrono::steady_clock;
    using Lock = std::unique_lock<std::mutex>;

    explicit Connection(ClientOptions options);
    ~Connection();

    /// Takes in what the air has sent until \p ready holds, the connection is over or
    /// time is up. Returns \p ready, and releases \p lock while it sleeps.
    template <typename Predicate>
    bool wait_until(Lock& lock, Seconds wait, Predicate ready)
    {
        // Another thread's call can swallow the socket's signal, so no sleep is long.
        constexpr Seconds longest_sleep(0.02);
        const auto deadline = Clock::now() + wait;
        for (take_in(); !ready(); take_in()) {
            const Seconds left = deadline - Clock::now();
            if (over || left.count() <= 0) {
                return false;
            }
            lock.unlock();
            transport::wait_for_input(d_descriptors, std::min(left, longest_sleep));
            lock.lock();
        }
        return true;
    }

    /// As wait_until(), but \throws AirError if \p ready can no longer come to hold.
    template <typename Predicate>
    bool await(Lock& lock, Seconds wait, Predicate ready)
    {
        const bool is_ready = wait_until(lock, wait, ready);
        if (!is_ready && !d_failure.empty()) {
            throw AirError(d_failure);
        }
        return is_ready;
    }

    void post(zmq::message_t&& message);
    void take_in();
    bool failed() const { return !d_failure.empty(); }

    std::mutex mutex; ///< Guards everything.
    std::optional<Welcome> welcome;
    bool over = false;
    std::int64_t now = 0;

    std::deque<zmq::message_t> samples;
    std::size_t read_offset = 0; ///< Into the first of them.
    std::optional<std::int64_t> next_sample;
    std::int64_t samples_read = 0, samples_acknowledged = 0;

    std::deque<Event> events;
    bool burst_open = false;
    std::int64_t samples_sent = 0, samples_done = 0;

private:
    void read_messages();
    void read(zmq::message_t& bytes);
    void read_welcome(const wire::Message& message);
    void watch_socket();
    void fail(const std::string& what_happened);

    const ClientOptions d_options;
    zmq::context_t d_context;
    zmq::socket_t d_socket, d_monitor;
    std::vector<int> d_descriptors;
    transport::Patience d_silence;
    std::string d_failure;
};

} // namespace gr::relay::air
