#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/df_relay.h>
#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/labelled_points.h>

namespace gr::relay {
namespace {

class frame_regenerator : public frame_forwarder
{
public:
    frame_regenerator(const kernels::FrameFormat& format,
                      double sample_rate,
                      const kernels::EqualizerSettings& equalizer,
                      bool forward_failed)
        : d_sample_rate(checked_sample_rate(sample_rate)),
          d_forward_failed(forward_failed), d_receiver(format, equalizer),
          d_transmitter(format)
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const kernels::Frame& frame =
            d_receiver.receive(in.values(), expectation_in(meta));
        const bool forward = frame.packet && (frame.crc_ok || d_forward_failed);
        d_stages.count(frame.stage());
        describe(meta, frame, d_sample_rate);
        describe_forwarding(meta, forward, std::lround(frame.arrival));
        if (!forward) {
            return;
        }
        kernels::FrameHeader header = header_in(meta, {});
        header.packet = *frame.packet;
        d_transmitter.transmit(
            append(d_transmitter.format().burst_samples(header.packet)),
            header,
            frame.payload);
    }

    const double d_sample_rate;
    const bool d_forward_failed;
    kernels::FrameReceiver d_receiver;
    kernels::FrameTransmitter d_transmitter;
};

class symbol_regenerator : public processor
{
public:
    symbol_regenerator(const std::vector<cf32>& points, const item_format& format)
        : processor({ format, format }), d_constellation(points),
          d_channel(1, 1, format.width), d_inverse(format.width)
    {
    }

    const stage_counters& stages() const { return d_stages; }
    channel_state* channel() override { return &d_channel; }
    void read(note& next) override { d_channel.read(next); }
    void finish() override { d_stages.count("ok"); }

    void push(const items& in) override
    {
        const span<cf32> out = append(in.count);
        if (!d_channel.is_given()) {
            return d_constellation.nearest(out, in.values());
        }
        const span<const cf32> response = d_channel.response();
        if (d_channel.take_change()) {
            kernels::multistage_coefficients(d_inverse, response, 1);
        }
        kernels::combine_stages(out, in.values(), d_inverse, 1);
        d_constellation.nearest(out, out);
    }

private:
    const kernels::LabelledPoints d_constellation;
    channel_state d_channel;
    std::vector<cf32> d_inverse;
    stage_counters d_stages;
};

template <typename Regenerator>
struct df_relay_impl : hosted<df_relay, Regenerator> {
    using hosted<df_relay, Regenerator>::hosted;

    std::map<std::string, std::uint64_t> counters() const override
    {
        return this->worker()->stages().read();
    }
};

} // namespace

df_relay::sptr df_relay::make(const kernels::FrameFormat& format,
                              double sample_rate,
                              int stages,
                              bool forward_failed,
                              const std::string& equalizer,
                              const port_settings& ports)
{
    const auto settings = kernels::EqualizerSettings::named(stages, equalizer);
    return make_hosted<df_relay_impl<frame_regenerator>>(
        "df_relay",
        std::make_unique<frame_regenerator>(
            format, sample_rate, settings, forward_failed),
        ports);
}

df_relay::sptr df_relay::make_bare(const std::vector<gr_complex>& points,
                                   int vlen,
                                   const port_settings& ports)
{
    return make_hosted<df_relay_impl<symbol_regenerator>>(
        "df_relay",
        std::make_unique<symbol_regenerator>(points, vectors_of(vlen)),
        ports);
}

} // namespace gr::relay
