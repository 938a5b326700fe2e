// The blocks that make bursts: a terminal's and a relay's.

#include "blocks/diamond/sounding_keys.h"

#include <gnuradio/relay/diamond.h>
#include <gnuradio/relay/kernels/diamond_amplifier.h>

namespace gr::relay {
namespace {

using kernels::DiamondSlot;

class modulator : public slot_processor
{
public:
    modulator(const DiamondSlot& slot, int terminal, int hold)
        : d_kernel(slot, terminal), d_hold(checked("hold", hold, 0, slot.reach())),
          d_samples(slot.burst_samples())
    {
    }

private:
    void process(const burst& in) override
    {
        const span<cf32> out = append(d_hold + d_samples);
        std::fill_n(out.begin(), d_hold, cf32{});
        d_kernel.modulate(out.subspan(d_hold),
                          kernels::plausible(in.values(), d_plausible));
    }

    kernels::DiamondModulator d_kernel;
    const std::size_t d_hold, d_samples;
    std::vector<cf32> d_plausible;
};

class amplifier : public slot_processor
{
public:
    amplifier(const DiamondSlot& slot, int relay, int hold)
        : d_slot(slot), d_kernel(slot, relay, hold)
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const kernels::DiamondSounding found = sounding_keys::take<1>(meta, d_slot)[0];
        const bool heard = found.heard(0) || found.heard(1);
        meta.set("forward", heard);
        if (!heard) {
            return meta.set("stage", "detection");
        }
        const auto window = kernels::plausible(in.values(), d_plausible);
        sounding_keys::write_snr(
            meta, d_kernel.amplify(append(d_slot.samples()), window, found));
    }

    const DiamondSlot d_slot;
    kernels::DiamondAmplifier d_kernel;
    std::vector<cf32> d_plausible;
};

} // namespace

diamond_modulator::sptr diamond_modulator::make(const DiamondSlot& slot,
                                                int terminal,
                                                int hold,
                                                const port_settings& ports)
{
    return make_step<diamond_modulator, modulator>(
        "diamond_modulator", ports, slot, terminal, hold);
}

diamond_amplifier::sptr diamond_amplifier::make(const DiamondSlot& slot,
                                                int relay,
                                                int hold,
                                                const port_settings& ports)
{
    return make_step<diamond_amplifier, amplifier>(
        "diamond_amplifier", ports, slot, relay, hold);
}

} // namespace gr::relay
