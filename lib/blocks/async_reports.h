#pragma once

#include <pmt/pmt.h>

#include <atomic>
#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::relay {

/// Counts what gr-uhd's sink says on `async_msgs`. Any thread may read the counts.
class async_reports
{
public:
    std::atomic<std::int64_t> late{ 0 }, underflows{ 0 }, sequence_errors{ 0 };

    void count(const pmt::pmt_t& report)
    {
        if (!pmt::is_pair(report) || !pmt::is_dict(pmt::cdr(report))) {
            return;
        }
        const auto field = [&](const char* key) {
            return pmt::dict_ref(pmt::cdr(report), pmt::mp(key), pmt::PMT_NIL);
        };
        const auto has = [events = field("event_code")](const char* event) {
            return pmt::list_has(events, pmt::mp(event));
        };
        if (has("time_error") && !repeats_last_late(field("time_spec"))) {
            ++late;
        }
        underflows += has("underflow") || has("underflow_in_packet");
        sequence_errors += has("seq_error") || has("seq_error_in_burst");
    }

private:
    /// A device reports a late burst once per packet and channel, in quick succession.
    bool repeats_last_late(const pmt::pmt_t& time)
    {
        constexpr double same_burst_seconds = 1e-3;
        if (!pmt::is_pair(time)) {
            return false;
        }
        const double now = pmt::to_long(pmt::car(time)) + pmt::to_double(pmt::cdr(time));
        return std::abs(now - std::exchange(d_last_late, now)) < same_burst_seconds;
    }

    double d_last_late = -HUGE_VAL;
};

} // namespace gr::relay
