#pragma once

// Soundings as metadata.

#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/diamond_sounder.h>
#include <gnuradio/relay/kernels/training.h>

#include <cmath>

namespace gr::relay::sounding_keys {

using kernels::DiamondSlot;
using kernels::DiamondSounding;

inline void write(metadata& meta, span<const DiamondSounding> soundings)
{
    std::vector<float> arrivals, energies, noise;
    std::vector<cf32> taps;
    for (const DiamondSounding& found : soundings) {
        arrivals.insert(arrivals.end(), found.arrivals.begin(), found.arrivals.end());
        energies.insert(energies.end(), found.energies.begin(), found.energies.end());
        noise.push_back(found.noise);
        taps.insert(taps.end(), found.taps.begin(), found.taps.end());
    }
    meta.set("arrivals", vector_of(arrivals));
    meta.set("energies", vector_of(energies));
    meta.set("noise", vector_of(noise));
    if (!taps.empty()) {
        meta.set("taps", vector_of(taps));
    }
}

inline std::vector<float> take_powers(metadata& meta, const char* key, std::size_t count)
{
    std::vector<float> powers = take_reals(meta, key, count);
    for (const float power : powers) {
        require(power >= 0 && std::isfinite(power),
                std::string("'") + key + "' must hold linear powers");
    }
    return powers;
}

/// Takes a relay's one sounding out of the metadata, or a terminal's two with their taps.
template <std::size_t count>
std::array<DiamondSounding, count> take(metadata& meta, const DiamondSlot& slot)
{
    constexpr std::size_t sources = DiamondSlot::sources;
    meta.erase("profiles");
    const auto arrivals = take_reals(meta, "arrivals", count * sources);
    const auto energies = take_powers(meta, "energies", count * sources);
    const auto noise = take_powers(meta, "noise", count);
    std::array<DiamondSounding, count> soundings;
    for (std::size_t i = 0; i < arrivals.size(); ++i) {
        require(arrivals[i] >= -1 && arrivals[i] < float(slot.reach()),
                "'arrivals' must lie in the slot's span, or be -1");
        DiamondSounding& found = soundings.at(i / sources);
        found.arrivals.at(i % sources) = std::lrint(arrivals[i]);
        found.energies.at(i % sources) = energies[i];
        found.noise = noise[i / sources];
    }
    if constexpr (count == DiamondSlot::relays) {
        const std::size_t each =
            DiamondSlot::terminals * (slot.frames() + 1) * DiamondSounding::lags(slot);
        const std::vector<cf32> given = take_complex(meta, "taps", count * each);
        std::vector<cf32> spare;
        const span<const cf32> taps = kernels::plausible(given, spare);
        soundings[0].taps.assign(taps.begin(), taps.begin() + each);
        soundings[1].taps.assign(taps.begin() + each, taps.end());
    }
    return soundings;
}

inline void write_snr(metadata& meta, double snr)
{
    meta.set("stage", "ok");
    meta.set("snr_db", 10 * std::log10(snr > 1e-10 ? std::min(snr, 1e10) : 1e-10));
}

} // namespace gr::relay::sounding_keys
