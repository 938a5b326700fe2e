#pragma once

// The metadata that the slot clock gives to its gate and its streamer.

#include <gnuradio/relay/kernels/alignment.h>
#include <pmt/pmt.h>

#include <cmath>

namespace gr::relay {

inline long whole_number_of(const pmt::pmt_t& value, long otherwise)
{
    if (pmt::is_uint64(value)) {
        return static_cast<long>(pmt::to_uint64(value));
    }
    if (pmt::is_real(value)) { // time * rate is a float, in Python and in GRC
        constexpr double largest_exact = 0x1p53;
        const double number = pmt::to_double(value);
        const bool is_whole =
            std::abs(number) <= largest_exact && number == std::rint(number);
        return is_whole ? static_cast<long>(number) : otherwise;
    }
    return pmt::is_integer(value) ? pmt::to_long(value) : otherwise;
}

inline long whole_number(const pmt::pmt_t& meta, const char* key, long otherwise)
{
    return whole_number_of(pmt::dict_ref(meta, pmt::mp(key), pmt::PMT_NIL), otherwise);
}

inline kernels::alignment alignment_in(const pmt::pmt_t& meta)
{
    const auto number = [&](const char* key) {
        const pmt::pmt_t value = pmt::dict_ref(meta, pmt::mp(key), pmt::PMT_NIL);
        return pmt::is_real(value) ? pmt::to_double(value)
                                   : static_cast<double>(whole_number_of(value, 0));
    };
    return { number("delay"), number("rotation"), number("phase") };
}

} // namespace gr::relay
