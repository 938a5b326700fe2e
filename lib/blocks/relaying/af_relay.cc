#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/af_relay.h>
#include <gnuradio/relay/kernels/af_relay.h>

namespace gr::relay {
namespace {

class frame_amplifier : public frame_forwarder
{
public:
    frame_amplifier(const kernels::FrameFormat& format,
                    const std::string& gain_mode,
                    bool forward_failed)
        : d_forward_failed(forward_failed), d_relay(format, gain_mode)
    {
    }

    void set_gain(double gain) { d_relay.set_gain(gain); }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto& result = d_relay.forward(in.values(), expectation_in(meta));
        const char* stage = result.burst.detected ? "ok" : "detection";
        const bool forward = result.burst.detected || d_forward_failed;
        d_stages.count(stage);
        describe(meta, result.burst);
        describe_forwarding(meta, forward, result.start);
        meta.set("stage", stage);
        meta.set("gain", result.gain);
        if (forward) {
            append_copy<cf32>(result.samples);
        }
    }

    const bool d_forward_failed;
    kernels::AfRelay d_relay;
};

class bare_amplifier : public burst_processor
{
public:
    bare_amplifier(const item_format& format,
                   const std::string& gain_mode,
                   std::size_t frame)
        : burst_processor({ format, format }), d_gain(gain_mode), d_frame(frame)
    {
    }

    void set_gain(double gain) { d_gain.set_gain(gain); }
    const stage_counters& stages() const { return d_stages; }
    std::size_t frame_items() const override { return d_frame; }

private:
    static double energy_of(span<const cf32> values)
    {
        double energy = 0;
        for (const cf32 value : values) {
            energy += std::norm(std::complex<double>(value));
        }
        return energy;
    }

    /// Signal and noise on one value, from the `channel` if there is one for symbols.
    static double power_of(const burst& in, span<const cf32> values)
    {
        const metadata& meta = in.meta();
        const auto channel = complex_numbers(meta["channel"], "channel");
        const auto noise = real_numbers(meta["noise"], "noise");
        if (in.width == 1 || channel.empty() || channel.size() % in.width != 0 ||
            noise.size() != 1 || !all_finite(channel) || !(noise[0] >= 0)) {
            return energy_of(values) / static_cast<double>(values.size());
        }
        return energy_of(channel) / static_cast<double>(in.width) + noise[0];
    }

    static void scale_knowledge(metadata& meta, float gain)
    {
        if (meta.has("channel")) {
            auto channel = complex_numbers(meta["channel"], "channel");
            for (cf32& value : channel) {
                value *= gain;
            }
            meta.set("channel", vector_of(channel));
        }
        if (meta.has("noise")) {
            std::vector<float> noise;
            for (const double value : real_numbers(meta["noise"], "noise")) {
                noise.push_back(static_cast<float>(value) * gain * gain);
            }
            meta.set("noise",
                     noise.size() == 1 ? pmt::from_double(noise[0]) : vector_of(noise));
        }
    }

    void process(const burst& in) override
    {
        const std::vector<cf32> values = cleaned(in.values());
        const double power = power_of(in, values);
        const auto gain = static_cast<float>(d_gain.next(power, power > 0));
        for (note& each : in.notes) {
            scale_knowledge(each.meta, gain);
        }
        d_stages.count("ok");
        in.meta().set("gain", gain);
        std::transform(values.begin(),
                       values.end(),
                       append(in.count).begin(),
                       [=](cf32 x) { return gain * x; });
    }

    kernels::AfGain d_gain;
    const std::size_t d_frame;
    stage_counters d_stages;
};

template <typename Amplifier>
struct af_relay_impl : hosted<af_relay, Amplifier> {
    using hosted<af_relay, Amplifier>::hosted;

    void set_gain(double gain) override { this->worker()->set_gain(gain); }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return this->worker()->stages().read();
    }
};

template <typename Amplifier>
af_relay::sptr
make_block(std::unique_ptr<Amplifier> amplifier, double gain, const port_settings& ports)
{
    amplifier->set_gain(gain);
    return make_hosted<af_relay_impl<Amplifier>>("af_relay", std::move(amplifier), ports);
}

} // namespace

af_relay::sptr af_relay::make(const kernels::FrameFormat& format,
                              const std::string& gain_mode,
                              bool forward_failed,
                              double gain,
                              const port_settings& ports)
{
    return make_block(
        std::make_unique<frame_amplifier>(format, gain_mode, forward_failed),
        gain,
        ports);
}

af_relay::sptr af_relay::make_bare(int vlen,
                                   const std::string& gain_mode,
                                   double gain,
                                   const port_settings& ports,
                                   int frame_items)
{
    const std::size_t frame = checked("frame_items", frame_items, 1, 1 << 24);
    return make_block(
        std::make_unique<bare_amplifier>(vectors_of(vlen), gain_mode, frame),
        gain,
        ports);
}

} // namespace gr::relay
