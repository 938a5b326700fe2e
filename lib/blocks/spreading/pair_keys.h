#pragma once

// The metadata that the steps on pairs of senders share.

#include "blocks/processor/slot_processor.h"

#include <cmath>

namespace gr::relay {

/// As take_complex(), but the key stays for later steps.
inline std::vector<cf32> read_complex(metadata& meta, const char* key, std::size_t count)
{
    const pmt::pmt_t value = meta[key];
    std::vector<cf32> values = take_complex(meta, key, count);
    meta.set(key, value);
    return values;
}

/// A measured channel as the data met it: times `data_gain`, which is used up.
inline std::vector<cf32> at_data_level(metadata& meta, std::vector<cf32> channel)
{
    const auto gain = float(real_number_in(meta, "data_gain", 1));
    require(gain > 0 && std::isfinite(gain), "'data_gain' must be an amplitude above 0");
    meta.erase("data_gain");
    for (cf32& value : channel) {
        value *= gain;
    }
    return channel;
}

/// Takes `tracks`, or without them gives ones.
inline std::vector<cf32> take_tracks(metadata& meta, std::size_t count)
{
    return meta.has("tracks") ? take_complex(meta, "tracks", count)
                              : std::vector<cf32>(count, 1);
}

/// One power, which may be 0 or infinite; 1 if the key is missing.
inline double noise_in(const metadata& meta)
{
    const double noise = real_number_in(meta, "noise", 1);
    require(noise >= 0, "the metadata 'noise' must be a linear power (not dB)");
    return noise;
}

/// For each pair, whether both of its senders are `present`. Without the key all are.
inline std::vector<std::uint8_t> complete_pairs(metadata& meta, std::size_t pairs)
{
    std::vector<std::uint8_t> complete(pairs, 1);
    if (meta.has("present")) {
        const auto present = take_bytes(meta, "present", 2 * pairs);
        meta.set("present", vector_of(present));
        for (std::size_t pair = 0; pair < pairs; ++pair) {
            complete[pair] = present[2 * pair] != 0 && present[2 * pair + 1] != 0 ? 1 : 0;
        }
    }
    return complete;
}

inline bool any_of(const std::vector<std::uint8_t>& flags)
{
    return std::find(flags.begin(), flags.end(), 1) != flags.end();
}

} // namespace gr::relay
