#include <gnuradio/relay/kernels/frame_detector.h>

#include "kernels/frame/burst_reader.h"
#include "kernels/frame/repetition_scanner.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

using std::int64_t;

/// A long push is taken in pieces, which keeps the buffer in the cache.
constexpr std::size_t piece = 1 << 13;

/// A frame's margin grows by one sample in this many, for a slow sample clock.
constexpr int64_t samples_per_slip = 5000;

} // namespace

std::size_t Detection::lead() const
{
    return std::max(0L, std::lround(burst.arrival));
}

std::map<std::string, std::uint64_t> FrameDetector::Counters::named() const
{
    return { { "candidates", candidates },           { "no_preamble", no_preamble },
             { "below_threshold", below_threshold }, { "bad_header", bad_header },
             { "other_kind", other_kind },           { "frames", frames } };
}

/// All positions are counts of the stream.
struct FrameDetector::State {
    State(const FrameFormat& format, int kind)
        : format(format), kind(kind), scanner(format), reader(format, {}),
          period(static_cast<int64_t>(format.preamble().period)),
          margin(static_cast<int64_t>(format.preamble().guard)),
          lag(static_cast<int64_t>(RepetitionScanner::lag) * period),
          behind(2 * period + static_cast<int64_t>(format.preamble().first_period()) +
                 margin),
          ahead(2 * period + static_cast<int64_t>(format.samples_of_rows(format.rows(0))))
    {
    }

    int64_t position() const { return base + static_cast<int64_t>(buffer.size()); }

    /// As much of first..last as the stream has.
    span<const cf32> held(int64_t& first, int64_t last) const
    {
        first = std::clamp(first, base, position());
        return { buffer.data() + (first - base),
                 static_cast<std::size_t>(std::clamp(last, first, position()) - first) };
    }

    /// Tests three alike periods that begin at `alike`.
    std::optional<BurstHead> examine(int64_t alike, double offset_in_tones)
    {
        ++counters.candidates;
        int64_t first = alike - behind;
        reader.load(held(first, alike + ahead));
        const auto sighting = reader.synchronizer().search(
            reader.samples(), alike - first, offset_in_tones);
        Burst burst = sighting ? reader.read_head(*sighting) : Burst{};
        if (!burst.detected) {
            ++counters.no_preamble;
        } else if (burst.snr_db() < threshold_db) {
            ++counters.below_threshold;
        } else if (!burst.header) {
            ++counters.bad_header;
        } else {
            BurstHead head = reader.head(burst);
            head.move_origin(static_cast<double>(alike - first));
            return head;
        }
        return std::nullopt;
    }

    /// Plans to cut out a burst, whose arrival counts from `alike`, and to scan on after
    /// it.
    void accept(BurstHead head, int64_t alike)
    {
        const Burst& burst = head.burst;
        const int64_t start = alike + std::llround(burst.arrival);
        const auto length = static_cast<int64_t>(format.burst_samples(*burst.packet));
        if (kind < 0 || burst.header->kind == kind) {
            const int64_t first = std::max(start - margin, stream_start);
            head.move_origin(static_cast<double>(first - alike));
            pending_last = start + length + margin + length / samples_per_slip;
            pending = { first,
                        std::max(pending_last, alike + ahead),
                        {},
                        burst,
                        std::make_shared<BurstHead>(head) };
        } else {
            ++counters.other_kind;
        }
        next = std::max(next, start + length - length / samples_per_slip - period);
        scanner.reset();
    }

    /// Goes as far as the samples allow; to their very end if the stream has `ended`.
    void advance(const Handler& handle, bool ended)
    {
        while (true) {
            if (pending) {
                if (pending->end > position() && !ended) {
                    return;
                }
                Detection found = *pending;
                pending.reset();
                found.end =
                    std::min(found.end, position() + 1); // the end shows no sooner
                found.samples = held(found.sample, pending_last);
                ++counters.frames;
                handle(found);
            }
            const int64_t alike = next + period - lag;
            if (alike + (ended ? period : ahead) > position()) {
                return;
            }
            const auto offset = scanner.push(buffer, next - base);
            next += period;
            if (auto head = offset ? examine(alike, *offset) : std::nullopt) {
                accept(std::move(*head), alike);
            }
        }
    }

    void forget_old_samples()
    {
        const int64_t scanned = next + period - lag - behind - 2 * margin;
        const int64_t needed = pending ? std::min(pending->sample, scanned) : scanned;
        const int64_t old = std::min(needed, position()) - base;
        if (2 * old > static_cast<int64_t>(buffer.size())) {
            buffer.erase(buffer.begin(), buffer.begin() + old);
            base += old;
        }
    }

    FrameFormat format;
    int kind;
    double threshold_db = default_threshold_db;
    RepetitionScanner scanner;
    BurstReader reader;
    int64_t period, margin, lag;
    int64_t behind, ahead; ///< how far a candidate's preamble and header can lie from it

    std::vector<cf32> buffer;
    int64_t stream_start = 0;
    int64_t base = 0; ///< of buffer[0]
    int64_t next = 0; ///< the period to scan
    std::optional<Detection> pending;
    int64_t pending_last = 0;
    Counters counters;
};

std::size_t FrameDetector::delay(const FrameFormat& format)
{
    return 4 * format.preamble().period + format.preamble().first_period();
}

FrameDetector::FrameDetector(const FrameFormat& format, int kind)
    : d_state(std::make_unique<State>(format, kind))
{
    require(kind >= -1 && kind <= FrameHeader::max_kind,
            "the kind is 0 to 3, or -1 for all, not " + std::to_string(kind));
}

FrameDetector::~FrameDetector() = default;

void FrameDetector::set_threshold_db(double threshold_db)
{
    require(!std::isnan(threshold_db), "the threshold must be a number of dB");
    d_state->threshold_db = threshold_db;
}

void FrameDetector::push(span<const cf32> samples, const Handler& handle)
{
    for (std::size_t done = 0; done < samples.size(); done += piece) {
        const auto part = samples.subspan(done, std::min(piece, samples.size() - done));
        d_state->forget_old_samples();
        // Not insert(), which copies complex numbers float by float.
        std::vector<cf32>& buffer = d_state->buffer;
        buffer.resize(buffer.size() + part.size());
        std::copy_backward(part.begin(), part.end(), buffer.end());
        d_state->advance(handle, false);
    }
}

void FrameDetector::restart(std::int64_t next, const Handler& handle)
{
    State& state = *d_state;
    state.advance(handle, true);
    state.buffer.clear();
    state.scanner.reset();
    state.stream_start = state.base = state.next = next;
}

std::int64_t FrameDetector::position() const
{
    return d_state->position();
}

const FrameDetector::Counters& FrameDetector::counters() const
{
    return d_state->counters;
}

} // namespace gr::relay::kernels
