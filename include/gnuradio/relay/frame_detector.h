#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relay/kernels/frame_detector.h>

namespace gr::relay {

/// Finds frames in a stream of complex samples, and cuts each out for a decoder or relay.
///
/// `out`: one PDU of samples for each frame whose header can be read. Its metadata has
/// the header, `sample` (the count of its first sample) and `end` (the count at which it
/// could be cut). Counts are round(rx_time * sample_rate), or count items if there are no
/// tags.
///
/// `ticks`: after each call of work, the pair (R, N): every frame with end <= R is out, N
/// in all.
class frame_detector : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_detector>;

    /// \param kind of the frames to pass on, 0 to 3, or -1 for all.
    /// \param threshold_db frames whose Es/N0 seems lower are ignored.
    static sptr make(const kernels::FrameFormat& format,
                     double sample_rate,
                     int kind = -1,
                     double threshold_db = kernels::FrameDetector::default_threshold_db);

    virtual void set_threshold_db(double threshold_db) = 0;

    /// Lets a frame_decoder, which must be the only block on `out`, go on from this
    /// block's measurements and on its thread. With short frames that gains more than a
    /// second thread.
    virtual void run_inline(const gr::block_sptr& decoder) = 0;

    /// See kernels::FrameDetector::Counters.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
