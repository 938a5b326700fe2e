#include "blocks/frame_meta.h"

#include <gnuradio/relay/df_relay.h>

namespace gr::relay {
namespace {

class df_relay_impl : public df_relay, public pdu_stage
{
public:
    df_relay_impl(const kernels::FrameFormat& format,
                  double sample_rate,
                  const kernels::EqualizerSettings& equalizer,
                  bool forward_failed)
        : gr::block("df_relay", no_streams(), no_streams()),
          d_sample_rate(checked_sample_rate(sample_rate)),
          d_forward_failed(forward_failed), d_receiver(format, equalizer),
          d_transmitter(format)
    {
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return d_stages.read();
    }

private:
    pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) override
    {
        const kernels::Frame& frame =
            d_receiver.receive(samples_in(vector), expectation_in(meta));
        const bool forward = frame.packet && (frame.crc_ok || d_forward_failed);
        d_stages.count(frame.stage());
        describe(meta, frame, d_sample_rate);
        describe_forwarding(meta, forward, std::lround(frame.arrival));
        if (!forward) {
            return pmt::make_c32vector(0, 0);
        }
        kernels::FrameHeader header = header_in(meta, {});
        header.packet = *frame.packet;
        return burst_of(d_transmitter, header, frame.payload);
    }

    pmt::pmt_t refuse(metadata& meta) override
    {
        describe_nothing(meta);
        describe_forwarding(meta, false, 0);
        return pmt::make_c32vector(0, 0);
    }

    const double d_sample_rate;
    const bool d_forward_failed;
    kernels::FrameReceiver d_receiver;
    kernels::FrameTransmitter d_transmitter;
    stage_counters d_stages;
};

} // namespace

df_relay::sptr df_relay::make(const kernels::FrameFormat& format,
                              double sample_rate,
                              int stages,
                              bool forward_failed,
                              const std::string& equalizer)
{
    return gnuradio::make_block_sptr<df_relay_impl>(
        format,
        sample_rate,
        kernels::EqualizerSettings::named(stages, equalizer),
        forward_failed);
}

} // namespace gr::relay
