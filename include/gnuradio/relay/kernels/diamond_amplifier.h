#pragma once

#include <gnuradio/relay/kernels/af_relay.h>
#include <gnuradio/relay/kernels/diamond_sounder.h>

namespace gr::relay::kernels {

/// A relay of a DiamondSlot. It multiplies what it heard by a gain and a gate, and
/// decodes nothing.
///
/// The gain follows the mean over many bursts, as the paper's is fixed. A half-duplex
/// relay adds a training of its own, delayed by its window's place, from which terminals
/// learn where to cut. An object serves one thread at a time.
class DiamondAmplifier
{
public:
    /// \param hold samples by which it sends late, up to S less the latency.
    DiamondAmplifier(const DiamondSlot& slot, int relay, int hold);

    /// Writes DiamondSlot::samples() samples, and returns a terminal's mean linear SNR.
    /// \throws std::invalid_argument if the sounding has heard no terminal.
    double
    amplify(span<cf32> burst, span<const cf32> window, const DiamondSounding& found);

private:
    DiamondSlot d_slot;
    int d_relay, d_hold;
    AfGain d_gain{ "fixed" };
    std::vector<cf32> d_sequence, d_mark, d_padded;
};

} // namespace gr::relay::kernels
