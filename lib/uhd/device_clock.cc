#include "device_clock.h"

#include <algorithm>

namespace gr::relay::virtual_usrp {

using uhd::time_spec_t;

DeviceClock::DeviceClock(const Options& options) : d_options(options) {}

time_spec_t DeviceClock::uptime() const
{
    if (!d_air) {
        return d_options.promises ? d_pretended_uptime
                                  : air::Seconds(Wall::now() - d_powered_at).count();
    }
    // A paced air runs on between reports, and a program that only sends gets few of
    // them.
    const double unseen =
        d_air->speed * air::Seconds(Wall::now() - d_observed_at).count();
    return time_spec_t::from_ticks(d_observed, d_air->rate) + unseen;
}

time_spec_t DeviceClock::advance()
{
    const time_spec_t now = uptime();
    if (const std::int64_t edge = now.get_full_secs(); d_has_pps && edge > d_last_edge) {
        if (d_next_pps) {
            d_offset = *d_next_pps - time_spec_t(d_last_edge + 1, 0.0);
            d_next_pps.reset();
            d_set_by_pps = true;
        }
        d_last_edge = edge;
        d_last_pps = time_spec_t(edge, 0.0) + d_offset;
    }
    return now + d_offset;
}

time_spec_t DeviceClock::read_now()
{
    const std::lock_guard lock(d_mutex);
    d_pretended_uptime += d_options.host_latency;
    return advance();
}

time_spec_t DeviceClock::read_last_pps()
{
    constexpr double pretended_wait = 0.25; // whoever polls for an edge soon sees one
    const std::lock_guard lock(d_mutex);
    d_pretended_uptime += pretended_wait;
    advance();
    return d_last_pps;
}

void DeviceClock::set_now(const time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    advance();
    d_offset = time - uptime();
    d_set_by_pps = false;
}

void DeviceClock::set_next_pps(const time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    advance();
    d_next_pps = time;
}

void DeviceClock::set_command_time(const time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    if (time != time_spec_t(0.0)) { // zero clears the command time
        d_pretended_uptime = std::max(d_pretended_uptime, time - d_offset);
    }
}

void DeviceClock::set_time_source(const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    d_has_pps = source == "internal" || (source != "none" && d_options.reference);
}

void DeviceClock::join(const air::Welcome& air,
                       std::int64_t air_now,
                       time_spec_t asked_at)
{
    const std::lock_guard lock(d_mutex);
    if (d_air) {
        return;
    }
    advance();
    d_air = air;
    d_observed = air_now;
    d_observed_at = Wall::now();
    const time_spec_t now = time_spec_t::from_ticks(air_now, air.rate);
    d_last_edge = now.get_full_secs();
    const time_spec_t offset = asked_at - now;
    if (d_options.promises) {
        d_offset = 0.0;
    } else if (d_set_by_pps) { // from here on, the edges are the air's
        d_offset = time_spec_t(offset.get_full_secs(), 0.0);
    } else {
        d_offset = time_spec_t::from_ticks(offset.to_ticks(air.rate), air.rate);
    }
}

void DeviceClock::observe(std::int64_t air_sample)
{
    const std::lock_guard lock(d_mutex);
    if (air_sample > d_observed) {
        d_observed = air_sample;
        d_observed_at = Wall::now();
    }
}

std::int64_t DeviceClock::last_observed()
{
    const std::lock_guard lock(d_mutex);
    return d_observed;
}

time_spec_t DeviceClock::time_of(std::int64_t air_sample)
{
    const std::lock_guard lock(d_mutex);
    advance();
    return time_spec_t::from_ticks(air_sample, d_air.value().rate) + d_offset; // NOLINT
}

std::int64_t DeviceClock::sample_at(const time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    advance();
    return (time - d_offset).to_ticks(d_air.value().rate); // NOLINT
}

} // namespace gr::relay::virtual_usrp
