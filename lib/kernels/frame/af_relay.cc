#include <gnuradio/relay/kernels/af_relay.h>

#include "kernels/sample_ops.h"
#include "kernels/waveform/spans.h"

#include <algorithm>

namespace gr::relay::kernels {
namespace {

/// The fixed gain averages over this many bursts, so it follows a change of path loss.
constexpr double averaged_bursts = 1000;

} // namespace

AfGain::AfGain(const std::string& gain_mode) : d_fixed(gain_mode == "fixed")
{
    require(d_fixed || gain_mode == "variable",
            "the gain mode is variable or fixed, not '" + gain_mode + "'");
}

void AfGain::set_gain(double gain)
{
    require(gain >= 0 && std::isfinite(gain),
            "the gain is a linear amplitude, 0 or more");
    d_set_gain = gain;
}

double AfGain::next(double power, bool detected)
{
    if (detected) {
        d_bursts = std::min(d_bursts + 1, averaged_bursts);
        d_mean_power += (power - d_mean_power) / d_bursts;
    }
    if (d_fixed && d_set_gain > 0) {
        return d_set_gain;
    }
    return af_gain(d_fixed && d_bursts > 0 ? d_mean_power : power, 0);
}

AfRelay::AfRelay(const FrameFormat& format, const std::string& gain_mode)
    : d_receiver(format), d_gain(gain_mode)
{
}

void AfRelay::set_gain(double gain)
{
    d_gain.set_gain(gain);
}

const AfRelay::Forwarded& AfRelay::forward(span<const cf32> samples,
                                           const Expectation& expected)
{
    const Burst& burst = d_result.burst = d_receiver.acquire(samples, expected);
    d_result.gain = d_gain.next(burst.power, burst.detected);

    const std::size_t lead = std::min(expected.lead.value_or(0), samples.size() / 2);
    const std::size_t length = burst.packet
                                   ? d_receiver.format().burst_samples(*burst.packet)
                                   : samples.size() - 2 * lead;
    d_result.start =
        burst.detected ? std::lround(burst.arrival) : static_cast<std::ptrdiff_t>(lead);
    d_result.samples.resize(length);
    copy_window(d_result.samples, samples, d_result.start);
    const auto gain = static_cast<float>(d_result.gain);
    const bool inside = d_result.start >= 0 && d_result.start + length <= samples.size();
    if (inside && std::isfinite(gain * energy_of(d_result.samples))) {
        rotate(d_result.samples.data(), d_result.samples, gain, 1, burst.dc);
        return d_result;
    }
    for (cf32& sample : d_result.samples) {
        const cf32 scaled = (sample - burst.dc) * gain;
        const bool heard = sample != cf32{}; // beyond the samples there is no DC either
        sample = heard && std::isfinite(scaled.real() + scaled.imag()) ? scaled : 0;
    }
    return d_result;
}

} // namespace gr::relay::kernels
