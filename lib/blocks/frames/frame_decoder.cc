#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/frame_decoder.h>

namespace gr::relay {
namespace {

class decoder : public frame_processor
{
public:
    decoder(const kernels::FrameFormat& format,
            double sample_rate,
            const kernels::EqualizerSettings& equalizer,
            bool soft)
        : frame_processor(value_type::complex, value_type::byte, 1 / samples_per_byte),
          d_sample_rate(checked_sample_rate(sample_rate)), d_soft(soft),
          d_receiver(format, equalizer)
    {
    }

    const stage_counters& stages() const { return d_stages; }

    pmt::pmt_t resume(metadata& meta, const kernels::Detection& found)
    {
        const auto payload = report(meta, d_receiver.resume(found.samples, *found.head));
        return pmt::cons(meta.dictionary(), vector_of(payload));
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        describe_nothing(meta);
        return processor::refuse(meta, vector);
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        append_copy(report(meta, d_receiver.receive(in.values(), expectation_in(meta))));
    }

    span<const std::uint8_t> report(metadata& meta, const kernels::Frame& frame)
    {
        d_stages.count(frame.stage());
        describe(meta, frame, d_sample_rate);
        if (frame.detected) {
            publish("symbols", meta, frame.symbols);
            publish("channel", meta, frame.channel);
        }
        if (d_soft && frame.packet) {
            meta.set("llr", vector_of(frame.llrs));
        }
        return frame.payload;
    }

    const double d_sample_rate;
    const bool d_soft;
    kernels::FrameReceiver d_receiver;
    stage_counters d_stages;
};

struct frame_decoder_impl : hosted<frame_decoder, decoder>, detection_taker {
    frame_decoder_impl(std::unique_ptr<decoder> worker, const port_settings& ports)
        : hosted(std::move(worker), ports)
    {
        message_port_register_out(pmt::mp("symbols"));
        message_port_register_out(pmt::mp("channel"));
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return worker()->stages().read();
    }

    void take(metadata& meta, const kernels::Detection& found) override
    {
        message_port_pub(pmt::mp("out"), worker()->resume(meta, found));
    }
};

} // namespace

frame_decoder::sptr frame_decoder::make(const kernels::FrameFormat& format,
                                        double sample_rate,
                                        int stages,
                                        const std::string& equalizer,
                                        bool soft,
                                        const port_settings& ports)
{
    const auto settings = kernels::EqualizerSettings::named(stages, equalizer);
    return make_hosted<frame_decoder_impl>(
        "frame_decoder",
        std::make_unique<decoder>(format, sample_rate, settings, soft),
        ports);
}

} // namespace gr::relay
