#pragma once

#include "air/server/switchboard.h"

#include <atomic>
#include <mutex>
#include <optional>

namespace gr::relay::air {

/// The virtual air: a Medium, the clock that moves it on, and its clients.
///
/// stop() and set_gains() may be called from any thread, all else from one.
class Server
{
public:
    struct Node {
        std::string name;
        std::int64_t start = 0;      ///< The air's sample at which it begins to hear.
        std::int64_t turnaround = 0; ///< Samples.
    };

    struct Settings {
        kernels::Medium::Settings medium;
        std::vector<Node> nodes; ///< One for each of the medium's radios.
        std::string address, key_file;
        double rate = 0;
        std::int64_t step = 0; ///< Samples by which time advances at once.
        double speed = 0;      ///< Air seconds per wall second; 0 is lockstep.
        double timeout = 0;    ///< Wall seconds that lockstep waits.
        double max_speed = 0;  ///< That a lockstep air may reach; 0 is no limit.
    };

    using Counters = std::map<std::string, std::int64_t>;

    struct Report {
        std::int64_t samples = 0;
        std::uint64_t digest = 0;
        double slipped_seconds =
            0; ///< Wall time that a paced air lost and did not make up.
        std::int64_t refused = 0, malformed = 0;
        std::vector<Counters> nodes;
        std::string failure;
    };

    /// Binds the address. \throws std::invalid_argument
    explicit Server(Settings settings);

    const std::string& address() const { return d_board.address(); }

    /// Serves for about this many wall seconds. False once the run is over.
    bool serve(double seconds);

    /// Ends the run, tells the clients why, and frees the address.
    void close();

    void stop() { d_stopping = true; }
    void set_gains(std::vector<double> gains);

    Report report() const;

    /// Lines for the log since the last call: who joined, who left, what was refused.
    std::vector<std::string> take_notices();

private:
    using Clock = std::chrono::steady_clock;
    using Seconds = std::chrono::duration<double>;

    static constexpr double max_window = 1 << 24; ///< Samples of all antennas: 128 MB.

    bool lockstep() const { return d_settings.speed == 0; }
    std::int64_t now_at(std::size_t node) const
    {
        return d_medium.sample_at(node, d_time);
    }

    // Time (server.cc).
    std::optional<Seconds> try_lockstep();
    std::optional<Seconds> try_paced(double speed);
    std::string obstacle(std::size_t node) const;
    void time_out();
    void step();
    void deliver(std::size_t node);

    // Clients (admission.cc).
    void admit(const std::string& id, const wire::Message& hello);
    std::string objection(std::size_t node, const wire::Message& hello);
    void welcome(const std::string& id, std::size_t node, const wire::Message& hello);
    void say_goodbye(Peer& peer);
    void drop_unreachable(Peer& peer);
    void dismiss(Peer& peer, const std::string& reason);

    // Their messages (messages.cc).
    bool read_inbox();
    void read(const std::string& id, const wire::Message& message);
    void read_burst(Peer& peer, wire::Message message);
    void read_promise(const Peer& peer, const wire::Message& message);
    void send_status(Peer& peer);
    void keep_in_touch();
    void notice(std::string line);

    const Settings d_settings;
    kernels::Medium d_medium;
    std::deque<Seat> d_seats;
    Switchboard d_board;

    std::int64_t d_time = 0;
    std::optional<Clock::time_point> d_due; ///< Of the next paced step.
    Clock::time_point d_next_status;
    transport::Patience d_stall;
    bool d_finished = false;
    Report d_report;
    std::vector<std::string> d_notices;

    std::atomic<bool> d_stopping = false;
    std::mutex d_gains_mutex;
    std::vector<double> d_new_gains;
};

} // namespace gr::relay::air
