#pragma once

#include "air/wire.h"

#include <chrono>
#include <memory>
#include <optional>

namespace gr::relay::air {

using Seconds = std::chrono::duration<double>;

/// The air refused this client, did not answer, failed or vanished. The text says which.
struct AirError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct ClientOptions {
    std::string address; ///< tcp://HOST:PORT or ipc://PATH
    std::string node;
    Role role = Role::source;
    /// Must equal the node's, but a tap may take fewer. 0 takes as many as the node has.
    std::size_t antennas = 1;
    double rate = 0;      ///< Refused unless it is the air's; 0 accepts any.
    std::string key_file; ///< The air's CURVE key, if it has one.
    /// Wall seconds to wait for an air that is absent or says nothing; 0 waits for ever.
    double timeout = 30;
    /// Air seconds that a reader may lag before it gets a gap, or that a sink may send
    /// ahead.
    double buffer_seconds = 0.5;
};

/// \throws std::invalid_argument if a Client could not be made with these. Connects to
/// nothing.
void check(const ClientOptions& options);

/// What Client::receive() delivered: consecutive samples.
struct Reception {
    std::size_t count = 0;
    std::int64_t first = 0; ///< On the node's clock.
    bool after_gap = false; ///< Samples were lost since the last reception: an overflow.
};

/// A whole burst, or any piece of one.
struct BurstPiece {
    span<const cf32* const> antennas;
    std::size_t count = 0;
    bool starts = true;
    bool ends = true;
    /// The first sample's time, read only if the piece starts a burst. None: as soon as
    /// possible.
    std::optional<std::int64_t> start;
};

/// One connection of a node to the virtual air. It knows nothing of GNU Radio.
///
/// Times are sample counts of the node's own clock. Any thread may call any method; none
/// blocks for longer than the \p wait that it is given, so callers stay able to stop.
/// Once the connection has failed, and what came before has been read, every method that
/// waits throws AirError.
class Client
{
public:
    /// Starts to join, and returns at once: the air may come later.
    /// \throws std::invalid_argument for a bad address or key file.
    explicit Client(ClientOptions options);
    ~Client(); ///< Leaves.

    /// The air's answer, or nothing if it has not come within \p wait.
    std::optional<Welcome> join(Seconds wait);

    /// Source and tap: fills one buffer per antenna with up to \p capacity samples.
    Reception receive(span<cf32* const> antennas, std::size_t capacity, Seconds wait);

    /// Sink: queues samples. False, with nothing sent, if the air had no room within \p
    /// wait.
    ///
    /// Bursts go out in the order sent; one that starts before the last one's end is
    /// late. A start ends a burst that is still open. Empty pieces outside a burst are
    /// ignored and not counted.
    bool send(const BurstPiece& piece, Seconds wait);

    /// Sink or promiser: "the node has issued \p bursts bursts in all, and no further one
    /// starts before \p sample". Only lockstep needs it. Never waits or throws.
    void promise(std::int64_t sample, std::int64_t bursts);

    /// Sink: what became of the next burst. `sent` can lag by 0.1 s.
    std::optional<Event> next_event(Seconds wait);

    /// The node's time as last heard from the air, at most 0.1 s ago; 0 before joining.
    std::int64_t now();

    /// Whether the air has nothing more for this client, as after its node has left a
    /// lockstep run.
    bool ended();

    /// Says goodbye, and waits briefly until the air has everything sent. Queued bursts
    /// still go out. In lockstep the node leaves with its promiser, or with its sink if
    /// it has none.
    void leave() noexcept;

private:
    class Connection;
    std::unique_ptr<Connection> d_connection;
};

} // namespace gr::relay::air
