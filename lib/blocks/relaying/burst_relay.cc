#include "blocks/async_reports.h"
#include "blocks/frames/frame_listener.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/kernels/af_relay.h>
#include <gnuradio/relay/kernels/alignment.h>

namespace gr::relay {
namespace {

class repeater : public frame_listener
{
public:
    repeater(const kernels::FrameFormat& format, double sample_rate, bool ends)
        : frame_listener(format, sample_rate, value_type::complex, 1),
          d_amplifier(format, "variable"), d_receiver(format), d_transmitter(format),
          d_lead(std::int64_t(format.used().fft_size())),
          d_gap(std::int64_t(kernels::FrameDetector::delay(format))), d_ends(ends)
    {
    }

    void set_protocol(const std::string& protocol)
    {
        require(protocol == "af" || protocol == "df",
                "protocol must be 'af' or 'df', not '" + protocol + "'");
        d_decodes = protocol == "df";
    }

    void set_gain(float gain)
    {
        require(gain >= 0 && std::isfinite(gain),
                "gain is a linear amplitude, 0 or more");
        d_gain = gain;
    }

    void set_hold(double hold)
    {
        require(hold >= 0 && hold <= 10, "hold must be 0 to 10 seconds");
        d_hold = std::llround(hold * d_sample_rate);
    }

    /// A radio must have sent the last burst before its flowgraph stops.
    bool has_ended() const override { return d_ends && d_has_last && d_sending.empty(); }

    std::map<std::string, std::uint64_t> counters()
    {
        return { { "frames", detector().counters().frames },
                 { "forwarded", d_forwarded },
                 { "bad_crc", d_bad_crc } };
    }

    void push(const items& in) override
    {
        for (span<const cf32> rest = in.values(); !rest.empty();) {
            // In steps shorter than the hold, so that how the stream is cut cannot
            // decide whether a burst is known in time to be blanked.
            const bool blank = !d_sending.empty() && d_sending.front().first <= now();
            std::int64_t count = std::max(d_hold - d_gap, d_lead);
            if (!d_sending.empty()) {
                const auto [first, end] = d_sending.front();
                count = std::min(count, (blank ? end : first) - now());
            }
            const std::size_t step =
                std::clamp<std::int64_t>(count, 0, std::int64_t(rest.size()));
            d_silence.resize(blank ? step : 0);
            listen(blank ? d_silence : rest.first(step));
            rest = rest.subspan(step);
            while (!d_sending.empty() && d_sending.front().second <= now()) {
                d_sending.pop_front();
            }
        }
    }

private:
    void hear(const kernels::Detection& found) override
    {
        if (!found.burst.header) {
            return;
        }
        const kernels::FrameHeader& header = *found.burst.header;
        d_has_last = header.kind == last_frame_kind;
        span<const cf32> burst;
        if (!d_decodes) {
            burst =
                d_amplifier
                    .forward(found.samples,
                             { found.lead(), found.burst.carrier_offset, header.packet })
                    .samples;
        } else if (const auto& frame = d_receiver.resume(found.samples, *found.head);
                   frame.crc_ok) {
            d_fresh.resize(d_transmitter.format().burst_samples(header.packet));
            d_transmitter.transmit(d_fresh, header, frame.payload);
            burst = d_fresh;
        } else {
            ++d_bad_crc;
            return;
        }
        send(burst,
             found.sample + std::lround(found.burst.arrival) +
                 std::int64_t(burst.size()));
    }

    void send(span<const cf32> burst, std::int64_t heard_until)
    {
        constexpr float highest_peak = 0.95F;
        const std::int64_t length = d_lead + std::int64_t(burst.size()) + d_gap;
        metadata& meta = note_at(made());
        meta.set("packet_len", length);
        if (is_timed()) {
            const std::int64_t free = d_sending.empty() ? 0 : d_sending.back().second;
            const std::int64_t start = std::max(heard_until + d_hold, free);
            meta.set("tx_time", time_of_sample(start, d_sample_rate));
            d_sending.emplace_back(start, start + length);
        }
        const span<cf32> out = append(length);
        const float gain =
            std::min(d_gain, highest_peak / kernels::peak_component(burst));
        std::fill(out.begin(), out.end(), cf32{});
        std::transform(burst.begin(),
                       burst.end(),
                       out.begin() + d_lead,
                       [=](cf32 sample) { return gain * sample; });
        ++d_forwarded;
    }

    kernels::AfRelay d_amplifier;
    kernels::FrameReceiver d_receiver;
    kernels::FrameTransmitter d_transmitter;
    /// Zeros around a burst: for a transmitter to settle, and a receiver to finish.
    const std::int64_t d_lead, d_gap;
    const bool d_ends;
    bool d_decodes = false, d_has_last = false;
    float d_gain = 0;
    std::int64_t d_hold = 0;
    std::deque<std::pair<std::int64_t, std::int64_t>> d_sending; ///< [first, end)
    std::vector<cf32> d_fresh, d_silence;
    std::uint64_t d_forwarded = 0, d_bad_crc = 0;
};

class burst_relay_impl : public hosted<burst_relay, repeater>
{
public:
    burst_relay_impl(std::unique_ptr<repeater> worker, const port_settings& ports)
        : hosted(std::move(worker), ports)
    {
        message_port_register_in(pmt::mp("async_msgs"));
        set_msg_handler(pmt::mp("async_msgs"), [this](const pmt::pmt_t& report) {
            const bool was_punctual = d_reports.late == 0;
            d_reports.count(report);
            if (was_punctual && d_reports.late > 0) {
                d_logger->error("a burst reached the radio too late; raise hold");
            }
        });
    }

    void set_protocol(const std::string& protocol) override
    {
        worker()->set_protocol(protocol);
    }
    void set_gain(float gain) override { worker()->set_gain(gain); }
    void set_hold(double hold) override { worker()->set_hold(hold); }

    std::map<std::string, std::uint64_t> counters() const override
    {
        auto all = worker()->counters();
        all["late"] = d_reports.late;
        return all;
    }

private:
    async_reports d_reports;
};

} // namespace

burst_relay::sptr burst_relay::make(const kernels::FrameFormat& format,
                                    double sample_rate,
                                    const std::string& protocol,
                                    float gain,
                                    double hold,
                                    bool ends)
{
    auto block = make_hosted<burst_relay_impl>(
        "burst_relay",
        std::make_unique<repeater>(format, sample_rate, ends),
        port_settings::streams());
    block->set_protocol(protocol);
    block->set_gain(gain);
    block->set_hold(hold);
    return block;
}

} // namespace gr::relay
