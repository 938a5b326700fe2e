#include "blocks/slots/slot_keys.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/multi_access_relay.h>
#include <gnuradio/relay/multi_access_relay.h>

#include <cmath>

namespace gr::relay {
namespace {

using kernels::MultiAccessRelay;
using Protocol = MultiAccessRelay::Protocol;

class forwarder : public slot_processor
{
public:
    forwarder(const kernels::SlotFormat& format, MultiAccessRelay::Settings settings)
        : d_format(format), d_kernel(std::move(settings))
    {
    }

    void set_protocol(const std::string& protocol) { d_kernel.set_protocol(protocol); }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const pmt::pmt_t samples = meta.take("heard");
        const slot_channel channel(meta, in.count, d_format);
        require(all_finite(channel.response) && all_finite(channel.tracks) &&
                    all_finite(channel.covariance),
                "'channel', 'tracks' and the noise must be finite");
        const MultiAccessRelay::Heard heard{
            channel.antennas,   in.values(),
            channel.response,   channel.tracks,
            channel.covariance, { channel.present[0] != 0, channel.present[1] != 0 },
            std::nullopt,
        };
        const MultiAccessRelay::Forwarded& result = d_kernel.forward(heard);
        if (result.protocol == Protocol::af) {
            amplify(samples, result.gain);
            meta.set("amplified", true);
        } else if (result.protocol == Protocol::df) {
            meta.set("weights", vector_of(result.weights));
            meta.set("stage", result.crc_ok ? "ok" : "payload");
        } else {
            meta.set("gains", vector_of(result.gains));
            meta.set("noise", result.noise);
        }
        append_copy<cf32>(result.symbols);
        const std::string name = MultiAccessRelay::name_of(result.protocol);
        meta.set("protocol", name);
        meta.set("bypass", result.protocol != Protocol::cof);
        if (made() > 0) {
            meta.set(("count.frames_" + name).c_str(), 1);
        }
        if (d_format.sounded() > 0) { // for feedback, by which the sources align
            describe_alignment(meta, heard);
        }
    }

    void amplify(const pmt::pmt_t& samples, float gain)
    {
        require(!pmt::is_null(samples),
                "amplifying needs the metadata 'heard'; let the Slot Demodulator keep "
                "the burst");
        const std::vector<cf32> heard = complex_numbers(samples, "heard");
        require(heard.size() == d_format.samples(),
                "'heard' must be as long as the slot");
        kernels::vector_ops::scale(
            append(heard.size()).data(), heard.data(), gain, heard.size());
    }

    void describe_alignment(metadata& meta, const MultiAccessRelay::Heard& heard) const
    {
        const auto phases = d_kernel.phases(heard);
        std::vector<float> present;
        for (std::size_t source = 0; source < phases.size(); ++source) {
            if (heard.present[source]) {
                present.push_back(float(phases[source]));
            }
        }
        meta.set("angle.alignment_error_deg", vector_of(present));
        if (present.size() == phases.size()) {
            meta.set("angle.alignment_between_sources_deg",
                     std::remainder(phases[1] - phases[0], 2 * kernels::pi));
        }
    }

    const kernels::SlotFormat d_format;
    MultiAccessRelay d_kernel;
};

struct multi_access_relay_impl : hosted<multi_access_relay, forwarder> {
    using hosted::hosted;

    void set_protocol(const std::string& protocol) override
    {
        worker()->set_protocol(protocol);
    }
};

} // namespace

multi_access_relay::sptr multi_access_relay::make(const kernels::SlotFormat& format,
                                                  const kernels::PacketFormat& packet,
                                                  const std::string& protocol,
                                                  const std::string& variant,
                                                  const std::string& equalizer,
                                                  int tx_antennas,
                                                  int destination_antennas,
                                                  bool forward_failed,
                                                  const port_settings& ports)
{
    require(format.ports() == MultiAccessRelay::sources &&
                format.waveform() != kernels::Waveform::scfdma,
            "slot must have two ports with data, in fbmc or ofdm");
    require(format.symbols() == packet.symbols(),
            "slot must hold as many symbols as a packet of the codec has");
    MultiAccessRelay::Settings settings{
        packet,
        format.width(),
        format.waveform() == kernels::Waveform::fbmc,
        protocol,
        variant,
        equalizer,
        checked("tx_antennas", tx_antennas, 1, 2),
        checked("destination_antennas", destination_antennas, 1, 16),
        forward_failed,
    };
    return make_hosted<multi_access_relay_impl>(
        "multi_access_relay",
        std::make_unique<forwarder>(format, std::move(settings)),
        ports);
}

} // namespace gr::relay
