#include "blocks/frame_meta.h"

#include <gnuradio/relay/frame_encoder.h>

namespace gr::relay {
namespace {

class frame_encoder_impl : public frame_encoder, public pdu_stage
{
public:
    explicit frame_encoder_impl(const kernels::FrameFormat& format)
        : gr::block("frame_encoder", no_streams(), no_streams()), d_transmitter(format)
    {
    }

    void set_modulation(const std::string& modulation) override
    {
        const std::lock_guard lock(d_settings_lock);
        d_defaults.packet.modulation = kernels::modulation_named(modulation);
    }

    void set_code(const std::string& code) override
    {
        const std::lock_guard lock(d_settings_lock);
        d_defaults.packet.code = kernels::code_named(code);
    }

private:
    pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) override
    {
        const auto payload = bytes_in(vector);
        kernels::FrameHeader header = header_in(meta, d_defaults);
        header.packet.bytes = payload.size();
        ++d_defaults.sequence;
        return burst_of(d_transmitter, header, payload);
    }

    pmt::pmt_t refuse(metadata& /*meta*/) override { return pmt::make_c32vector(0, 0); }

    kernels::FrameTransmitter d_transmitter;
    kernels::FrameHeader d_defaults;
};

} // namespace

frame_encoder::sptr frame_encoder::make(const kernels::FrameFormat& format,
                                        const std::string& modulation,
                                        const std::string& code)
{
    auto block = gnuradio::make_block_sptr<frame_encoder_impl>(format);
    block->set_modulation(modulation);
    block->set_code(code);
    return block;
}

} // namespace gr::relay
