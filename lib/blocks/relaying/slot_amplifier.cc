#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/kernels/slot_amplifier.h>
#include <gnuradio/relay/slot_amplifier.h>

namespace gr::relay {
namespace {

class amplifier : public slot_processor
{
public:
    amplifier(const kernels::SlotFormat& format, const std::string& gain_mode)
        : d_kernel(format, gain_mode), d_ports(format.ports())
    {
    }

    bool takes_real_values() const override { return false; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto [antennas, lead] = window_in(meta, in.count);
        const auto& found = d_kernel.forward(in.values(), antennas, lead);
        describe(meta, found.sounding, d_ports);
        meta.set(
            "present",
            vector_of(span<const std::uint8_t>(found.sounding.present).first(d_ports)));
        meta.set("forward", !found.samples.empty());
        if (!found.samples.empty()) {
            meta.set("gain", found.gain);
            meta.set("start", found.start);
            append_copy<cf32>(found.samples);
        }
    }

    kernels::SlotAmplifier d_kernel;
    const std::size_t d_ports;
};

} // namespace

slot_amplifier::sptr slot_amplifier::make(const kernels::SlotFormat& format,
                                          const std::string& gain_mode,
                                          const port_settings& ports)
{
    require(gain_mode == "variable" || gain_mode == "fixed",
            "gain_mode must be 'variable' or 'fixed', not '" + gain_mode + "'");
    return make_step<slot_amplifier, amplifier>(
        "slot_amplifier", ports, format, gain_mode);
}

} // namespace gr::relay
