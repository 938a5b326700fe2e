#pragma once

// A slot as metadata, between the Slot Demodulator and what follows it.

#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/slot_modem.h>

namespace gr::relay {

/// A window's `antennas` and `lead`.
struct window_shape {
    std::size_t antennas, lead;
};
/// \throws std::invalid_argument unless they fit so many samples.
window_shape window_in(const metadata& meta, std::size_t samples);

/// Writes `stage`, and as `snr_db` the mean of the sounded ports that are present, or if
/// the format has none, of the data ports. Returns whether any port is present.
bool describe(metadata& meta, const kernels::Sounding& sounding, std::size_t data_ports);

/// What the Slot Demodulator knows of its rows. Reading uses the keys up, but `present`.
struct slot_channel {
    std::size_t antennas = 0;
    std::vector<cf32> response, tracks, covariance;
    std::vector<std::uint8_t> present;

    slot_channel() = default;
    /// Without `tracks` the channel holds still, and without `covariance` the antennas'
    /// `noise` is independent. \throws std::invalid_argument if the sizes do not fit.
    slot_channel(metadata& meta, std::size_t values, const kernels::SlotFormat& format);

    kernels::SlotRows of(span<const cf32> values) const
    {
        return { antennas, values, response, tracks, covariance };
    }
    float noise(std::size_t antenna) const
    {
        return covariance[antenna * (antennas + 1)].real();
    }
};

} // namespace gr::relay
