#include "blocks/frame_meta.h"

#include <gnuradio/relay/frame_decoder.h>

namespace gr::relay {
namespace {

class frame_decoder_impl : public frame_decoder, public pdu_stage, public detection_taker
{
public:
    frame_decoder_impl(const kernels::FrameFormat& format,
                       double sample_rate,
                       const kernels::EqualizerSettings& equalizer,
                       bool soft)
        : gr::block("frame_decoder", no_streams(), no_streams()),
          d_sample_rate(checked_sample_rate(sample_rate)), d_soft(soft),
          d_receiver(format, equalizer)
    {
        message_port_register_out(d_symbols);
        message_port_register_out(d_channel);
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return d_stages.read();
    }

    void take(metadata& meta, const kernels::Detection& found) override
    {
        const std::lock_guard lock(d_settings_lock);
        const pmt::pmt_t payload =
            report(meta, d_receiver.resume(found.samples, *found.head));
        message_port_pub(pmt::mp("out"), pmt::cons(meta.dictionary(), payload));
    }

private:
    pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) override
    {
        return report(meta, d_receiver.receive(samples_in(vector), expectation_in(meta)));
    }

    pmt::pmt_t report(metadata& meta, const kernels::Frame& frame)
    {
        d_stages.count(frame.stage());
        describe(meta, frame, d_sample_rate);
        if (frame.detected) {
            show(d_symbols, meta, frame.symbols);
            show(d_channel, meta, frame.channel);
        }
        if (d_soft && frame.packet) {
            meta.set("llr", vector_of(frame.llrs));
        }
        return vector_of(frame.payload);
    }

    pmt::pmt_t refuse(metadata& meta) override
    {
        describe_nothing(meta);
        return pmt::make_u8vector(0, 0);
    }

    void show(const pmt::pmt_t& port,
              const metadata& meta,
              const std::vector<kernels::cf32>& values)
    {
        if (!values.empty() && !pmt::is_null(message_subscribers(port))) {
            message_port_pub(port, pmt::cons(meta.dictionary(), vector_of(values)));
        }
    }

    const pmt::pmt_t d_symbols = pmt::mp("symbols");
    const pmt::pmt_t d_channel = pmt::mp("channel");
    const double d_sample_rate;
    const bool d_soft;
    kernels::FrameReceiver d_receiver;
    stage_counters d_stages;
};

} // namespace

frame_decoder::sptr frame_decoder::make(const kernels::FrameFormat& format,
                                        double sample_rate,
                                        int stages,
                                        const std::string& equalizer,
                                        bool soft)
{
    return gnuradio::make_block_sptr<frame_decoder_impl>(
        format, sample_rate, kernels::EqualizerSettings::named(stages, equalizer), soft);
}

} // namespace gr::relay
