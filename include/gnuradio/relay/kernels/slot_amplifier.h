#pragma once

#include <gnuradio/relay/kernels/af_relay.h>
#include <gnuradio/relay/kernels/slot_format.h>

namespace gr::relay::kernels {

/// Cuts the sum of a slot's bursts out of a window, and gives training and data one gain:
///
///     G^2 = rho / (rho E + N0).
///
/// rho is the share of subcarriers in use, E the sum of the data ports' channel energies
/// and N0 the noise per sample, both averaged over the antennas. So each antenna sends,
/// in the mean, as much power as one port. An object serves one thread at a time.
class SlotAmplifier
{
public:
    /// \param gain_mode see AfGain.
    SlotAmplifier(SlotFormat format, const std::string& gain_mode);

    struct Forwarded {
        Sounding sounding;
        double gain = 0;          ///< an amplitude
        std::ptrdiff_t start = 0; ///< of the earliest port's burst in the window
        /// [A][the slot's samples], less DC. Empty if no port with data is present.
        std::vector<cf32> samples;
    };

    /// Takes any window [A][T] whose burst begins near `lead`. The result is valid until
    /// the next call.
    const Forwarded&
    forward(span<const cf32> window, std::size_t antennas, std::size_t lead);

private:
    SlotFormat d_format;
    Training d_training;
    AfGain d_gain;
    std::vector<cf32> d_plausible;
    Forwarded d_result;
};

} // namespace gr::relay::kernels
