#pragma once

// A burst of a cooperation cycle as metadata.

#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/kernels/cooperative_slot.h>

#include <cmath>

namespace gr::relay {

/// \throws std::invalid_argument unless `place` is one of the cycle's.
inline std::size_t burst_in(const metadata& meta, const kernels::CooperationCycle& cycle)
{
    require(meta.has("place"), "the metadata has no 'place'; add it before this block");
    return std::size_t(
        whole_number_in(meta, "place", 0, 0, std::int64_t(cycle.bursts().size()) - 1));
}

/// Uses up a Slot Demodulator's keys. `snr_db` becomes that of both users together, as
/// one sender's burst holds them.
inline slot_channel
heard_in(metadata& meta, span<const cf32> values, const kernels::CooperativeSlot& slot)
{
    slot_channel known(meta, values.size(), slot.format());
    slot.check(known.of(values));
    double energy = 0;
    for (const cf32 gain : known.response) {
        energy += std::norm(gain);
    }
    const double snr = energy / (double(slot.format().width()) * known.noise(0));
    meta.set("snr_db", 10 * std::log10(std::max(1e-10, snr)));
    meta.erase("sounded");
    return known;
}

} // namespace gr::relay
