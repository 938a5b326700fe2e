#pragma once

// gr-uhd's time stamps, a tuple of whole seconds and a fraction, as sample counts.

#include <pmt/pmt.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::relay {

/// round(time * sample_rate), or nothing if \p time is not such a tuple.
inline std::optional<int64_t> sample_of_time(const pmt::pmt_t& time, double sample_rate)
{
    if (!pmt::is_tuple(time) || pmt::length(time) != 2) {
        return std::nullopt;
    }
    const pmt::pmt_t seconds = pmt::tuple_ref(time, 0);
    const pmt::pmt_t fraction = pmt::tuple_ref(time, 1);
    if (!(pmt::is_uint64(seconds) || pmt::is_integer(seconds)) ||
        !pmt::is_real(fraction)) {
        return std::nullopt;
    }
    // A double cannot count the samples since 1970.
    const long double whole = pmt::to_uint64(seconds);
    return std::llround((whole + pmt::to_double(fraction)) * sample_rate);
}

inline pmt::pmt_t time_of_sample(int64_t sample, double sample_rate)
{
    const long double time = std::max<long double>(sample, 0) / sample_rate;
    const long double whole = std::floor(time);
    return pmt::make_tuple(pmt::from_uint64(static_cast<uint64_t>(whole)),
                           pmt::from_double(static_cast<double>(time - whole)));
}

} // namespace gr::relay
