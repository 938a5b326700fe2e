#pragma once

// The metadata that the slot clock gives to its gate and its streamer.

#include <gnuradio/relay/kernels/alignment.h>
#include <pmt/pmt.h>

namespace gr::relay {

inline long whole_number_of(const pmt::pmt_t& value, long otherwise)
{
    if (pmt::is_uint64(value)) {
        return static_cast<long>(pmt::to_uint64(value));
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
        return pmt::is_real(value) ? pmt::to_double(value) : 0.0;
    };
    return { number("delay"), number("rotation"), number("phase") };
}

} // namespace gr::relay
