#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/frame_streams.h>

namespace gr::relay {
namespace {

class packetizer : public processor
{
public:
    packetizer(const kernels::FrameFormat& format,
               std::size_t packet_bytes,
               std::size_t gap)
        : processor({ { value_type::byte },
                      {},
                      double(format.burst_samples({ packet_bytes }) + gap) /
                          double(packet_bytes),
                      false,
                      true }),
          d_transmitter(format), d_packet_bytes(packet_bytes), d_gap(gap)
    {
        d_header.packet.bytes = packet_bytes;
    }

    const kernels::PacketFormat& packet() const { return d_header.packet; }

    void set_packet(kernels::Modulation modulation, kernels::Code code)
    {
        require(
            d_transmitter.format().carries({ d_packet_bytes, modulation, code }),
            "a frame of this modulation and code would be too long; lower packet_bytes");
        d_header.packet.modulation = modulation;
        d_header.packet.code = code;
    }

    void set_gain(float gain)
    {
        require(gain >= 0 && std::isfinite(gain),
                "gain is a linear amplitude, 0 or more");
        d_gain = gain;
    }

    bool takes_empty_bursts() const override { return true; }

    std::optional<std::uint64_t> output_length(std::uint64_t /*bytes*/) const override
    {
        return std::nullopt;
    }

    /// The first sample of the burst that the byte goes into.
    std::optional<std::uint64_t>
    output_item(std::uint64_t /*byte*/,
                std::optional<std::uint64_t> /*bytes*/) const override
    {
        return made();
    }

    void read(note& next) override { next.meta.erase("packet_len"); }

    void push(const items& in) override
    {
        for (const std::uint8_t byte : in.values<std::uint8_t>()) {
            d_held.push_back(byte);
            if (d_held.size() == d_packet_bytes) {
                send(0);
            }
        }
    }

    void finish() override { send(last_frame_kind); }

private:
    void send(std::uint8_t kind)
    {
        d_header.kind = kind;
        d_header.packet.bytes = d_held.size();
        const std::size_t length = d_transmitter.format().burst_samples(d_header.packet);
        note_at(made()).set("packet_len", length + d_gap);
        const span<cf32> burst = append(length + d_gap);
        d_transmitter.transmit(burst.first(length), d_header, d_held);
        for (cf32& sample : burst.first(length)) {
            sample *= d_gain;
        }
        std::fill(burst.begin() + length, burst.end(), cf32{});
        ++d_header.sequence;
        d_held.clear();
    }

    kernels::FrameTransmitter d_transmitter;
    const std::size_t d_packet_bytes, d_gap;
    kernels::FrameHeader d_header;
    float d_gain = 0;
    std::vector<std::uint8_t> d_held;
};

struct stream_transmitter_impl : hosted<stream_transmitter, packetizer> {
    using hosted::hosted;

    void set_gain(float gain) override { worker()->set_gain(gain); }

    void set_modulation(const std::string& modulation) override
    {
        const auto held = worker();
        held->set_packet(kernels::modulation_named(modulation), held->packet().code);
    }

    void set_code(const std::string& code) override
    {
        const auto held = worker();
        held->set_packet(held->packet().modulation, kernels::code_named(code));
    }
};

} // namespace

stream_transmitter::sptr stream_transmitter::make(const kernels::FrameFormat& format,
                                                  int packet_bytes,
                                                  const std::string& modulation,
                                                  const std::string& code,
                                                  float gain,
                                                  int gap)
{
    auto worker = std::make_unique<packetizer>(
        format,
        checked("packet_bytes", packet_bytes, 1, kernels::FrameFormat::max_bytes),
        checked("gap", gap, 0, 1 << 26));
    worker->set_packet(kernels::modulation_named(modulation), kernels::code_named(code));
    worker->set_gain(gain);
    return make_hosted<stream_transmitter_impl>(
        "stream_transmitter", std::move(worker), port_settings::streams());
}

} // namespace gr::relay
