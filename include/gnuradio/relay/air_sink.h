#pragma once

#include <gnuradio/sync_block.h>

#include <map>

namespace gr::relay {

/// Sends one node's bursts on the virtual air, as a USRP sink would.
///
/// Inputs: one complex stream per antenna; only the first one's tags count. A burst
/// starts with the length tag, and leaves at its `tx_time` or else as soon as it can.
/// Without a length tag the input is one stream, which `tx_time`, `tx_sob` and `tx_eob`
/// may cut into bursts.
///
/// Message input `promises`, for lockstep: pairs (sample, bursts) that say "I have issued
/// this many bursts in all, and no further one starts before that sample". With 0
/// antennas the block sends only those, for bursts that reach the air by another way.
///
/// Message output `async_msgs`: gr-uhd's reports, with `burst_ack`, `time_error` or
/// `underflow`.
class air_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<air_sink>;

    /// The other parameters are those of air_source.
    static sptr make(const std::string& address,
                     const std::string& node,
                     int antennas = 1,
                     double sample_rate = 0,
                     const std::string& length_tag = "packet_len",
                     const std::string& key_file = "",
                     double timeout = 30);

    /// Handed to the air: `bursts`, `samples_sent`, `promises`. Reported by it:
    /// `late_bursts`, `underflows`. And the `dropped_samples` that lay between bursts.
    virtual std::map<std::string, int64_t> counters() const = 0;

    /// Why the block has finished early, or nothing.
    virtual std::string error() const = 0;
};

} // namespace gr::relay
