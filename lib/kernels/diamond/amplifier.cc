#include <gnuradio/relay/kernels/diamond_amplifier.h>

#include "kernels/diamond/circle.h"

#include <functional>

namespace gr::relay::kernels {

DiamondAmplifier::DiamondAmplifier(const DiamondSlot& slot, int relay, int hold)
    : d_slot(slot), d_relay(relay), d_hold(hold), d_sequence(slot.training()),
      d_mark(slot.half())
{
    constexpr float mark_amplitude = 0.6F;
    const std::int64_t longest = slot.reach() - slot.timing().latency();
    require(relay == 0 || relay == 1, "relay must be 0 or 1");
    require(hold >= 0 && hold <= longest,
            "hold must be 0 to " + std::to_string(longest) + " samples in this slot");
    vector_ops::scale(
        d_sequence.data(), d_sequence.data(), mark_amplitude, d_sequence.size());
}

double DiamondAmplifier::amplify(span<cf32> burst,
                                 span<const cf32> window,
                                 const DiamondSounding& found)
{
    require(std::int64_t(burst.size()) == d_slot.samples(),
            "the burst has another length");
    require(found.heard(0) || found.heard(1), "no terminal was heard");
    if (window.size() < burst.size()) {
        d_padded.assign(window.begin(), window.end());
        d_padded.resize(burst.size());
        window = d_padded;
    }
    const int first = found.heard(0) ? 0 : 1, last = found.heard(1) ? 1 : 0;
    const double energy =
        (double(found.energies.at(first)) + found.energies.at(last)) / 2;
    const DiamondTiming& timing = d_slot.timing();
    DiamondTiming::Gate gate;
    gate.window = timing.window(found.arrivals.at(first), found.arrivals.at(last));
    gate.gain = float(d_gain.next(2 * energy + found.noise, true));
    gate.shift = d_slot.shift_of(d_relay);

    // The window opens before the slot, and the burst does not.
    const std::int64_t later = timing.latency() + d_hold - d_slot.lead();
    std::fill(burst.begin(), burst.end(), cf32{});
    for (std::int64_t frame = 0; frame < d_slot.frames(); ++frame) {
        const std::int64_t start = d_slot.frame_start(frame);
        const std::int64_t count = d_slot.frame_samples() + d_slot.reach();
        gate.time = start;
        timing.forward(
            burst.subspan(start + later, count), window.subspan(start, count), gate);
    }
    if (!timing.full_duplex) {
        const std::int64_t place =
            circle::place(gate.window - d_slot.lead(), timing.period());
        circle::unroll(d_mark, d_sequence, -place);
    }
    for (std::int64_t training = 0; training <= d_slot.frames(); ++training) {
        const std::int64_t start = d_slot.half_start(training, d_relay) + d_slot.lead();
        const span<cf32> half = burst.subspan(start + later, d_mark.size());
        vector_ops::scale(half.data(), &window[start], gate.gain, half.size());
        std::transform(
            half.begin(), half.end(), d_mark.begin(), half.begin(), std::plus<>());
        circle::retune(half.data(), half, 1, gate.shift, start, timing.size);
    }
    return energy / found.noise;
}

} // namespace gr::relay::kernels
