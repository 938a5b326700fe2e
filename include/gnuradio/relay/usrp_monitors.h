#pragma once

#include <gnuradio/sync_block.h>

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::relay {

/// What the two monitors of one USRP tell each other. Times are device samples.
class usrp_timeline
{
public:
    using interval = std::pair<std::int64_t, std::int64_t>; ///< [first, end)

    /// Notes a burst, in order of time. Returns the end of what has been received so far.
    std::optional<std::int64_t> will_send(interval burst);

    /// Notes received samples, and returns the parts of them during which the radio sent.
    std::vector<interval> received(interval samples);

private:
    std::mutex d_mutex;
    std::deque<interval> d_bursts;
    std::optional<std::int64_t> d_heard;
};

/*!
 * \brief Stands before gr-uhd's sink: times the bursts and counts the device's
 * complaints.
 *
 * Copies \p antennas streams, tagged `tx_time` and `packet_len` on the first, and adds
 * silent ones up to \p channels. Connect the sink's `async_msgs` to the message input of
 * that name.
 * The input `promises` discards them: on hardware, time waits for nobody.
 */
class usrp_tx_monitor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<usrp_tx_monitor>;

    /// \param pad_front zero samples that open each burst, and so cannot leak
    static sptr make(std::shared_ptr<usrp_timeline> timeline,
                     double sample_rate,
                     int antennas,
                     int channels,
                     int pad_front);

    /// `bursts`, `late_bursts`, `underflows`, `sequence_errors` and, after the first
    /// burst, `least_lead_us`: the shortest time from the newest received sample to a
    /// burst's start.
    virtual std::map<std::string, std::int64_t> counters() const = 0;
};

/*!
 * \brief Stands after gr-uhd's source: counts gaps and clipping, and blanks own leakage.
 *
 * Overflows are counted from jumps in `rx_time`, because gr-uhd's own message can miss
 * some.
 *
 * Connect the message output `done` to the source's `system` port: GNU Radio does not
 * otherwise end a source that gives nothing.
 */
class usrp_rx_monitor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<usrp_rx_monitor>;

    /// \param blank whether to zero the samples received while the radio sends
    /// \param patience wall seconds without a sample after which to finish; 0 never does
    static sptr make(std::shared_ptr<usrp_timeline> timeline,
                     double sample_rate,
                     int antennas,
                     bool blank,
                     double patience);

    /// Whether the block has finished because the samples stopped coming.
    virtual bool starved() const = 0;

    /// `samples_heard`, `overflows`, `lost_samples` and `clipped_samples`.
    virtual std::map<std::string, std::int64_t> counters() const = 0;
};

} // namespace gr::relay
