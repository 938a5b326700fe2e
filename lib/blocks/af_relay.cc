#include "blocks/frame_meta.h"

#include <gnuradio/relay/af_relay.h>
#include <gnuradio/relay/kernels/af_relay.h>

namespace gr::relay {
namespace {

class af_relay_impl : public af_relay, public pdu_stage
{
public:
    af_relay_impl(const kernels::FrameFormat& format,
                  const std::string& gain_mode,
                  bool forward_failed)
        : gr::block("af_relay", no_streams(), no_streams()),
          d_forward_failed(forward_failed), d_relay(format, gain_mode)
    {
    }

    void set_gain(double gain) override
    {
        const std::lock_guard lock(d_settings_lock);
        d_relay.set_gain(gain);
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return d_stages.read();
    }

private:
    pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) override
    {
        const auto& result = d_relay.forward(samples_in(vector), expectation_in(meta));
        const char* stage = result.burst.detected ? "ok" : "detection";
        const bool forward = result.burst.detected || d_forward_failed;
        d_stages.count(stage);
        describe(meta, result.burst);
        describe_forwarding(meta, forward, result.start);
        meta.set("stage", stage);
        meta.set("gain", result.gain);
        return forward ? vector_of(result.samples) : pmt::make_c32vector(0, 0);
    }

    pmt::pmt_t refuse(metadata& meta) override
    {
        describe_nothing(meta);
        describe_forwarding(meta, false, 0);
        return pmt::make_c32vector(0, 0);
    }

    const bool d_forward_failed;
    kernels::AfRelay d_relay;
    stage_counters d_stages;
};

} // namespace

af_relay::sptr af_relay::make(const kernels::FrameFormat& format,
                              const std::string& gain_mode,
                              bool forward_failed,
                              double gain)
{
    auto block =
        gnuradio::make_block_sptr<af_relay_impl>(format, gain_mode, forward_failed);
    block->set_gain(gain);
    return block;
}

} // namespace gr::relay
