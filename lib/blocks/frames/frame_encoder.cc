#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/frame_encoder.h>

namespace gr::relay {
namespace {

class encoder : public frame_processor
{
public:
    explicit encoder(const kernels::FrameFormat& format)
        : frame_processor(value_type::byte, value_type::complex, samples_per_byte),
          d_transmitter(format)
    {
    }

    kernels::PacketFormat& packet() { return d_defaults.packet; }

private:
    void process(const burst& in) override
    {
        kernels::FrameHeader header = header_in(in.meta(), d_defaults);
        header.packet.bytes = in.count;
        ++d_defaults.sequence;
        d_transmitter.transmit(
            append(d_transmitter.format().burst_samples(header.packet)),
            header,
            in.values<std::uint8_t>());
    }

    kernels::FrameTransmitter d_transmitter;
    kernels::FrameHeader d_defaults;
};

struct frame_encoder_impl : hosted<frame_encoder, encoder> {
    using hosted::hosted;

    void set_modulation(const std::string& modulation) override
    {
        worker()->packet().modulation = kernels::modulation_named(modulation);
    }

    void set_code(const std::string& code) override
    {
        worker()->packet().code = kernels::code_named(code);
    }
};

} // namespace

frame_encoder::sptr frame_encoder::make(const kernels::FrameFormat& format,
                                        const std::string& modulation,
                                        const std::string& code,
                                        const port_settings& ports)
{
    auto block = make_hosted<frame_encoder_impl>(
        "frame_encoder", std::make_unique<encoder>(format), ports);
    block->set_modulation(modulation);
    block->set_code(code);
    return block;
}

} // namespace gr::relay
