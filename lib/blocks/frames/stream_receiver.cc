#include "blocks/frames/frame_listener.h"
#include "blocks/processor/host.h"

namespace gr::relay {
namespace {

class packet_collector : public frame_listener
{
public:
    packet_collector(const kernels::FrameFormat& format,
                     double sample_rate,
                     const kernels::EqualizerSettings& equalizer,
                     bool ends)
        : frame_listener(format, sample_rate, value_type::byte, 1 / samples_per_byte),
          d_receiver(format, equalizer), d_ends(ends)
    {
    }

    bool has_ended() const override { return d_ends && d_has_last; }

    std::map<std::string, std::uint64_t> counters()
    {
        auto all = detector().counters().named();
        all.insert({ { "ok", d_ok },
                     { "bad_crc", d_bad_crc },
                     { "repeats", d_repeats },
                     { "missing", d_missing } });
        return all;
    }

private:
    void hear(const kernels::Detection& found) override
    {
        if (has_ended()) {
            return;
        }
        const kernels::Frame& frame = d_receiver.resume(found.samples, *found.head);
        metadata meta;
        meta.set("sample", found.sample);
        describe(meta, frame, d_sample_rate);
        publish("symbols", meta, frame.symbols);
        publish("channel", meta, frame.channel);
        if (!frame.crc_ok || !frame.header) {
            ++d_bad_crc;
            return;
        }
        ++d_ok;
        d_has_last = frame.header->kind == last_frame_kind;
        if (is_new(*frame.header) && !frame.payload.empty()) {
            meta.set("packet_len", frame.payload.size());
            note_at(made()) = std::move(meta);
            append_copy<std::uint8_t>(frame.payload);
        }
    }

    /// A packet can come twice: from its source, and from a relay.
    bool is_new(const kernels::FrameHeader& header)
    {
        constexpr std::uint16_t latest_repeat = 16, longest_gap = 1 << 15;
        const auto [known, first] = d_next.emplace(header.sender, 0);
        const std::uint16_t skipped = header.sequence - known->second;
        if (!first && skipped > UINT16_MAX - latest_repeat) {
            ++d_repeats;
            return false;
        }
        if (skipped > 0 && skipped < longest_gap) {
            d_missing += skipped;
            complain("packets are missing from the stream; the counter 'missing' says "
                     "how many");
        }
        known->second = header.sequence + 1;
        return true;
    }

    kernels::FrameReceiver d_receiver;
    const bool d_ends;
    bool d_has_last = false;
    std::map<std::uint8_t, std::uint16_t> d_next; ///< sequence number, by sender
    std::uint64_t d_ok = 0, d_bad_crc = 0, d_repeats = 0, d_missing = 0;
};

struct stream_receiver_impl : hosted<stream_receiver, packet_collector> {
    stream_receiver_impl(std::unique_ptr<packet_collector> worker,
                         const port_settings& ports)
        : hosted(std::move(worker), ports)
    {
        message_port_register_out(pmt::mp("symbols"));
        message_port_register_out(pmt::mp("channel"));
    }

    void set_threshold_db(double threshold_db) override
    {
        worker()->detector().set_threshold_db(threshold_db);
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        return worker()->counters();
    }
};

} // namespace

stream_receiver::sptr stream_receiver::make(const kernels::FrameFormat& format,
                                            double sample_rate,
                                            int stages,
                                            const std::string& equalizer,
                                            bool ends)
{
    const auto settings = kernels::EqualizerSettings::named(stages, equalizer);
    return make_hosted<stream_receiver_impl>(
        "stream_receiver",
        std::make_unique<packet_collector>(format, sample_rate, settings, ends),
        port_settings::streams());
}

} // namespace gr::relay
