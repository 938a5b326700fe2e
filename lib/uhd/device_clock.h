#pragma once

#include "options.h"

#include <uhd/types/time_spec.hpp>

#include <chrono>
#include <mutex>
#include <optional>

namespace gr::relay::virtual_usrp {

/// The device's time registers, and their relation to the node's sample count on the air.
///
/// The device joins the air with its first stream. Until then its time follows the wall
/// clock, and then it carries on with the air's samples.
///
/// A node that makes promises differs. A lockstep air stands still until every node
/// streams, so set-up runs on a pretended clock that moves when it is read. On joining,
/// the time becomes the node's time on the air, in which the air reads the promises.
class DeviceClock
{
public:
    explicit DeviceClock(const Options& options);

    uhd::time_spec_t read_now();
    uhd::time_spec_t read_last_pps();
    void set_now(const uhd::time_spec_t& time);
    void set_next_pps(const uhd::time_spec_t& time);
    void set_command_time(const uhd::time_spec_t& time);
    void set_time_source(const std::string& source);

    /// Ties device time \p asked_at, when a stream was asked for, to the air's sample
    /// \p air_now. Later calls change nothing.
    void join(const air::Welcome& air, std::int64_t air_now, uhd::time_spec_t asked_at);

    /// Reports that the air has reached this sample.
    void observe(std::int64_t air_sample);

    /// These three need a join().
    std::int64_t last_observed();
    uhd::time_spec_t time_of(std::int64_t air_sample);
    std::int64_t sample_at(const uhd::time_spec_t& time);

private:
    using Wall = std::chrono::steady_clock;

    /// Seconds on a scale that cannot be set, with PPS edges at its whole numbers.
    uhd::time_spec_t uptime() const;

    /// Latches the time at the latest PPS edge, and returns the time now.
    uhd::time_spec_t advance();

    const Options& d_options;
    std::mutex d_mutex;
    const Wall::time_point d_powered_at = Wall::now();
    uhd::time_spec_t d_pretended_uptime;
    uhd::time_spec_t d_offset; ///< Device time less uptime.

    bool d_has_pps = true;
    bool d_set_by_pps = false;
    std::int64_t d_last_edge = 0;
    uhd::time_spec_t d_last_pps;
    std::optional<uhd::time_spec_t> d_next_pps;

    std::optional<air::Welcome> d_air;
    std::int64_t d_observed = 0;
    Wall::time_point d_observed_at;
};

} // namespace gr::relay::virtual_usrp
