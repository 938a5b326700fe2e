#include "air/server/transmitter.h"

#include <algorithm>
#include <utility>

namespace gr::relay::air {

using kernels::Burst;

Transmitter::Transmitter(std::deque<Burst>& bursts, std::int64_t first_promise)
    : d_bursts(bursts), d_earliest(first_promise), d_horizon(first_promise)
{
}

void Transmitter::add(const wire::Message& piece, std::int64_t lead)
{
    if (piece.count > 0 && (piece.flags & wire::starts_burst)) {
        end_burst();
    }
    if (piece.count > 0 && (d_state == State::idle || d_state == State::starved)) {
        start_burst(piece, lead);
    }
    if (d_state == State::sending) {
        Burst& burst = d_bursts.back();
        for (std::size_t i = 0; i < burst.antennas.size(); ++i) {
            std::vector<cf32>& samples = burst.antennas[i];
            samples.resize(samples.size() + piece.count);
            piece.copy_samples(
                span<cf32>(samples).subspan(samples.size() - piece.count), i, 0);
        }
        d_tail = burst.end();
        d_queued += piece.count;
        d_counters.samples += piece.count;
    }
    if (piece.flags & wire::ends_burst) {
        end_burst();
    }
    settle_promises();
}

void Transmitter::start_burst(const wire::Message& piece, std::int64_t lead)
{
    d_timed = piece.flags & wire::has_time;
    const std::int64_t free = std::max(d_earliest, d_tail);
    const std::int64_t soonest = d_tail > d_earliest ? d_tail : d_earliest + lead;
    const std::int64_t start = d_timed ? piece.sample : soonest;
    if (start < free) {
        d_state = State::dropping;
        ++d_counters.late_bursts;
        report(Event::Code::late, start);
        return;
    }
    d_counters.bursts += d_state == State::idle;
    d_state = State::sending;
    d_bursts.push_back(
        { d_ended, start, std::vector<std::vector<cf32>>(piece.antennas()) });
}

void Transmitter::end_burst()
{
    if (d_state == State::sending) {
        d_unreported_ends.push_back(d_tail);
    }
    d_ended += d_state != State::idle;
    d_state = State::idle;
    settle_promises();
}

void Transmitter::promise(std::int64_t sample, std::int64_t bursts)
{
    if (!d_pending.empty() && bursts <= d_pending.back().bursts) {
        d_pending.back().sample = std::max(d_pending.back().sample, sample);
    } else if (d_pending.size() < wire::max_events) {
        d_pending.push_back({ sample, bursts });
    } else {
        throw wire::Malformed("too many promises of bursts that have not come");
    }
    d_promises_made = true;
    d_bursts_promised = std::max(d_bursts_promised, bursts);
    settle_promises();
}

void Transmitter::settle_promises()
{
    for (; !d_pending.empty() && d_pending.front().bursts <= d_ended;
         d_pending.pop_front()) {
        d_earliest = std::max(d_earliest, d_pending.front().sample);
        d_horizon = std::max(d_horizon, d_pending.front().sample);
    }
    // Bursts come in order, so what is queued is final too. That lets a burst be longer
    // than the window, and a flowgraph without a slot clock take part.
    if (!d_promises_made) {
        d_horizon = std::max(d_horizon, d_tail);
    } else if (!d_pending.empty()) {
        d_horizon = std::max(d_horizon, std::min(d_tail, d_pending.back().sample));
    }
}

std::int64_t Transmitter::bursts_awaited() const
{
    return d_pending.empty() ? 0 : d_pending.back().bursts - d_ended;
}

void Transmitter::leave()
{
    end_burst();
    while (d_promises_made && !d_bursts.empty() &&
           d_bursts.back().number >= d_bursts_promised) {
        d_bursts.pop_back();
    }
}

void Transmitter::advance(std::int64_t now, std::int64_t echo)
{
    d_earliest = std::max(d_earliest, now + kernels::Medium::look_ahead);
    if (d_state == State::sending && d_tail < now + kernels::Medium::look_ahead) {
        // The rest of a timed burst is now late; an untimed stream goes on after a gap.
        d_state = d_timed ? State::dropping : State::starved;
        ++d_counters.underflows;
        report(Event::Code::underflow, d_tail);
    }
    for (; !d_unreported_ends.empty() && d_unreported_ends.front() <= now;
         d_unreported_ends.pop_front()) {
        report(Event::Code::sent, d_unreported_ends.front());
    }
    free_before(now - echo);
    d_queued = 0;
    for (const Burst& burst : d_bursts) {
        d_queued += std::max<std::int64_t>(0, burst.end() - std::max(burst.first, now));
    }
}

void Transmitter::free_before(std::int64_t sample)
{
    while (!d_bursts.empty() && d_bursts.front().end() < sample) {
        d_bursts.pop_front();
    }
    if (d_bursts.empty()) {
        return;
    }
    // An endless stream sheds its past whenever that is the larger half.
    Burst& burst = d_bursts.front();
    const std::int64_t past = sample - burst.first;
    if (past > std::max<std::int64_t>(burst.end() - sample, wire::max_count)) {
        for (std::vector<cf32>& samples : burst.antennas) {
            samples.erase(samples.begin(), samples.begin() + past);
        }
        burst.first = sample;
    }
}

void Transmitter::report(Event::Code code, std::int64_t sample)
{
    if (d_events.size() < wire::max_events) {
        d_events.push_back({ code, sample });
    }
    d_bad_news = d_bad_news || code != Event::Code::sent;
}

std::vector<Event> Transmitter::take_events()
{
    d_bad_news = false;
    return std::exchange(d_events, {});
}

} // namespace gr::relay::air
