#pragma once

#include "air/wire.h"

#include <gnuradio/relay/kernels/medium.h>

namespace gr::relay::air {

/// One node's sending side, as a radio device runs it: a queue of timed bursts, and in
/// lockstep the promises that say how far the queue is final. Times are the node's sample
/// counts.
class Transmitter
{
public:
    struct Counters {
        std::int64_t bursts = 0, late_bursts = 0, underflows = 0, samples = 0;
    };

    /// \p bursts is the medium's list for this node. Nothing may start before \p
    /// first_promise.
    Transmitter(std::deque<kernels::Burst>& bursts, std::int64_t first_promise);

    /// Queues a burst message. An untimed burst starts no sooner than \p lead from now.
    void add(const wire::Message& piece, std::int64_t lead);

    /// \throws wire::Malformed if too many are waiting for their bursts.
    void promise(std::int64_t sample, std::int64_t bursts);

    /// Ends the burst that is open, if one is.
    void end_burst();

    /// Drops the bursts that no promise counted: whether they came is a matter of timing.
    void leave();

    /// Moves on to \p now, and frees what nobody can hear \p echo samples after it was
    /// sent.
    void advance(std::int64_t now, std::int64_t echo);

    /// Everything that the node sends before this time is known.
    std::int64_t horizon() const { return d_horizon; }
    /// The bursts that the latest promise counts and that have not come.
    std::int64_t bursts_awaited() const;
    std::int64_t queued_samples() const { return d_queued; }
    std::size_t queued_bursts() const { return d_bursts.size(); }
    bool unused() const
    {
        return !d_promises_made && d_ended == 0 && d_state == State::idle;
    }
    const Counters& counters() const { return d_counters; }

    /// Whether an event is waiting that should not lag.
    bool has_bad_news() const { return d_bad_news; }
    std::vector<Event> take_events();

private:
    enum class State { idle, sending, dropping, starved };
    struct Promise {
        std::int64_t sample, bursts;
    };

    void start_burst(const wire::Message& piece, std::int64_t lead);
    void settle_promises();
    void report(Event::Code code, std::int64_t sample);
    void free_before(std::int64_t sample);

    std::deque<kernels::Burst>& d_bursts;
    State d_state = State::idle;
    bool d_timed = false;
    std::int64_t d_ended = 0; ///< Bursts that have come whole, late ones included.
    std::int64_t d_queued = 0;
    std::int64_t d_earliest; ///< A burst that starts sooner is late.
    std::int64_t d_tail = 0; ///< The end of the last sample queued.

    std::deque<Promise> d_pending;
    bool d_promises_made = false;
    std::int64_t d_bursts_promised = 0, d_horizon;

    std::deque<std::int64_t> d_unreported_ends;
    std::vector<Event> d_events;
    bool d_bad_news = false;
    Counters d_counters;
};

} // namespace gr::relay::air
