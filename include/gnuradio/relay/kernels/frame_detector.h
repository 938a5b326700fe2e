#pragma once

#include <gnuradio/relay/kernels/frame_receiver.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>

namespace gr::relay::kernels {

/// A frame whose header has been read, cut out of a stream with a margin on both sides.
struct Detection {
    std::int64_t sample = 0; ///< the stream's count at samples[0]
    std::int64_t end = 0;    ///< the count that the stream had to reach for it to be cut
    span<const cf32> samples;
    Burst burst;                           ///< `arrival` counts from samples[0]
    std::shared_ptr<const BurstHead> head; ///< for FrameReceiver::resume()

    /// For an Expectation.
    std::size_t lead() const;
};

/// Finds frames in a stream at any level, with a carrier offset of up to 3 subcarriers.
///
/// The results do not depend on how calls cut the stream. Memory is bounded by one frame.
/// While a frame lasts, no other is looked for. An object serves one thread at a time.
class FrameDetector
{
public:
    /// The samples are valid during the call only.
    using Handler = std::function<void(const Detection&)>;

    /// Each candidate ends in one of the other counts.
    struct Counters {
        std::uint64_t candidates = 0;      ///< three periods looked alike
        std::uint64_t no_preamble = 0;     ///< but were not the preamble
        std::uint64_t below_threshold = 0; ///< or were too weak
        std::uint64_t bad_header = 0;
        std::uint64_t other_kind = 0;
        std::uint64_t frames = 0;

        std::map<std::string, std::uint64_t> named() const;
    };

    static constexpr double default_threshold_db = -6;

    /// The samples after a burst's last that are enough for it to be reported.
    static std::size_t delay(const FrameFormat& format);

    /// \param kind of the frames to report, 0 to 3, or -1 for all.
    explicit FrameDetector(const FrameFormat& format, int kind = -1);
    ~FrameDetector();

    /// Frames whose Es/N0 seems lower are ignored. \throws std::invalid_argument for NaN.
    void set_threshold_db(double threshold_db);

    /// Continues the stream. Afterwards every frame with end <= position() has been
    /// handled.
    void push(span<const cf32> samples, const Handler& handle);

    /// Ends the stream, handling frames that reach up to its end or are cut short by it.
    /// The next sample has the count `next`.
    void restart(std::int64_t next, const Handler& handle);

    /// The count of the next sample; 0 at first.
    std::int64_t position() const;
    const Counters& counters() const;

private:
    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::relay::kernels
