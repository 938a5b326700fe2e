#include "blocks/groups/cycle_keys.h"

#include <gnuradio/relay/cooperation.h>

namespace gr::relay {
namespace {

using kernels::CooperativeSlot;
using kernels::CycleBurst;

class amplifier : public slot_processor
{
public:
    explicit amplifier(CooperativeSlot slot) : d_slot(std::move(slot)) {}

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const CycleBurst& heard = d_slot.cycle().bursts()[burst_in(meta, d_slot.cycle())];
        const slot_channel known = heard_in(meta, in.values(), d_slot);
        std::vector<cf32> grid = take_complex(meta, "grid", d_slot.format().cells());
        if (known.present[heard.sender] == 0) {
            return;
        }
        const kernels::SlotRows rows = known.of(in.values());
        const float gain = d_slot.gain_for(heard, rows);
        d_slot.amplify(grid, heard, gain);
        append_copy<cf32>(grid);
        if (heard.source && known.present[heard.partner()] != 0) {
            meta.set("power.echo_db", d_slot.loop_gains(grid, heard, rows, gain));
            meta.set("loop", vector_of(grid));
            meta.set("count.echoes_measured", 1);
        }
    }

    const CooperativeSlot d_slot;
};

class modulator : public slot_processor
{
public:
    modulator(CooperativeSlot slot, bool cooperate)
        : d_slot(std::move(slot)), d_cooperate(cooperate)
    {
    }

    /// An idle user still forwards.
    bool takes_empty_bursts() const override { return true; }
    void set_cooperate(bool cooperate) { d_cooperate = cooperate; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (in.count == 0 && !meta.has("heard")) {
            return;
        }
        const CycleBurst& sent = d_slot.cycle().bursts()[burst_in(meta, d_slot.cycle())];
        const std::vector<float> given = take_reals(meta, "forwarding", 2);
        for (const float weight : given) {
            require(weight >= 0 && weight <= 1,
                    "'forwarding' must hold amplitudes from 0 to 1");
        }
        const auto grid_in = [&](const char* key) {
            return meta.has(key) ? take_complex(meta, key, d_slot.format().cells())
                                 : std::vector<cf32>();
        };
        const std::vector<cf32> heard = grid_in("heard"), loop = grid_in("loop");
        d_slot.modulate(append(d_slot.format().samples()),
                        sent,
                        in.values(),
                        heard,
                        loop,
                        d_cooperate ? kernels::ForwardingWeights{ given[0], given[1] }
                                    : kernels::ForwardingWeights{});
    }

    CooperativeSlot d_slot;
    bool d_cooperate;
};

struct modulator_block : hosted<cooperative_modulator, modulator> {
    using hosted::hosted;

    void set_cooperate(bool cooperate) override { worker()->set_cooperate(cooperate); }
};

} // namespace

partner_amplifier::sptr partner_amplifier::make(const kernels::SlotFormat& format,
                                                const std::string& variant,
                                                bool exchange,
                                                const port_settings& ports)
{
    return make_step<partner_amplifier, amplifier>(
        "partner_amplifier", ports, CooperativeSlot(format, { variant, exchange }));
}

cooperative_modulator::sptr cooperative_modulator::make(const kernels::SlotFormat& format,
                                                        const std::string& variant,
                                                        bool exchange,
                                                        bool cooperate,
                                                        const port_settings& ports)
{
    return make_hosted<modulator_block>(
        "cooperative_modulator",
        std::make_unique<modulator>(CooperativeSlot(format, { variant, exchange }),
                                    cooperate),
        ports);
}

} // namespace gr::relay
