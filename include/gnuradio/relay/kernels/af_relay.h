#pragma once

#include <gnuradio/relay/kernels/frame_receiver.h>

#include <cmath>
#include <vector>

namespace gr::relay::kernels {

/// The amplitude gain 1 / sqrt(signal + noise) that makes an amplify-and-forward relay
/// send unit power, or 0 if it hears nothing. The powers are linear. Those of one burst
/// give the variable gain, and their means over the fading give the fixed gain.
inline double af_gain(double signal_power, double noise_power)
{
    require(!(signal_power < 0 || noise_power < 0),
            "powers are linear, 0 or more; were they given in dB?");
    const double power = signal_power + noise_power;
    return power > 0 ? 1 / std::sqrt(power) : 0;
}

/// The gain of a relay, burst by burst.
class AfGain
{
public:
    /// \param gain_mode variable: from each burst's own power. fixed: from the mean power
    /// of the bursts so far, so that it does not follow the fading.
    explicit AfGain(const std::string& gain_mode);

    /// An amplitude gain that replaces the measured one of the fixed mode; 0 measures
    /// again.
    void set_gain(double gain);

    /// \param power of signal and noise. \param detected whether it was a burst at all.
    double next(double power, bool detected);

private:
    bool d_fixed;
    double d_set_gain = 0;
    double d_mean_power = 0, d_bursts = 0;
};

/// Cuts a burst out of what was heard, and scales it to unit symbol energy.
///
/// It takes out its own DC offset and changes nothing else: noise, channel and carrier
/// offset travel on. An object serves one thread at a time.
class AfRelay
{
public:
    /// See AfGain. The power is measured on the preamble.
    AfRelay(const FrameFormat& format, const std::string& gain_mode);
    void set_gain(double gain);

    struct Forwarded {
        Burst burst;
        double gain = 0;
        std::ptrdiff_t start = 0; ///< of `samples` in what was heard
        /// From the burst's first sample to its last. If its length is not known, to the
        /// end of what was heard, less the lead.
        std::vector<cf32> samples;
    };

    /// The result is valid until the next call.
    const Forwarded& forward(span<const cf32> samples, const Expectation& expected = {});

private:
    FrameReceiver d_receiver;
    AfGain d_gain;
    Forwarded d_result;
};

} // namespace gr::relay::kernels
