#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/spatial_streams.h>
#include <gnuradio/relay/spatial_streams.h>

#include <cmath>

namespace gr::relay {
namespace {

class forwarder : public slot_processor
{
public:
    forwarder(const kernels::SlotFormat& format,
              const kernels::PacketFormat& packet,
              const std::string& gain,
              bool forward_failed)
        : d_streams(format.ports()), d_each(format.symbols()), d_width(format.width()),
          d_codec(packet), d_per_stream(gain == "per-stream"),
          d_forward_failed(forward_failed), d_packet(packet.bytes)
    {
        require(d_per_stream || gain == "common",
                "gain must be 'common' or 'per-stream', not '" + gain + "'");
        require(packet.symbols() <= d_streams * d_each,
                "the slot's ports must have room for the codec's symbols between them");
    }

    void set_method(const std::string& method)
    {
        require(method == "af" || method == "df",
                "method must be 'af' or 'df', not '" + method + "'");
        d_decodes = method == "df";
    }

private:
    void process(const burst& in) override
    {
        require(in.count == d_streams * d_each,
                "the PDU must hold the symbols of each of the slot's ports");
        metadata& meta = in.meta();
        const std::vector<float> sinrs = take_reals(meta, "sinrs", in.count);
        if (d_decodes) {
            meta.erase("stream_gains");
            decode(meta, in.values(), sinrs);
        } else {
            meta.set("amplitudes", vector_of(amplitudes(meta, sinrs)));
            append_copy(in.values());
        }
    }

    std::vector<float> amplitudes(metadata& meta, span<const float> sinrs) const
    {
        const std::size_t cells = d_streams * d_width;
        const auto gains = meta.has("stream_gains")
                               ? take_reals(meta, "stream_gains", cells)
                               : std::vector<float>(cells, 1);
        std::vector<float> noise(cells), result(cells);
        for (std::size_t i = 0; i < cells; ++i) { // the first row speaks for all
            const float sinr = sinrs[i / d_width * d_each + i % d_width % d_each];
            noise[i] = sinr > 1 / kernels::most_stream_noise ? 1 / sinr
                                                             : kernels::most_stream_noise;
        }
        kernels::relay_amplitudes(result, gains, noise, d_streams, d_per_stream);
        for (float& amplitude : result) { // over those of clean symbols
            require(std::isfinite(amplitude), "'stream_gains' must be finite");
            amplitude *= std::sqrt(float(d_streams));
        }
        return result;
    }

    void decode(metadata& meta, span<const cf32> symbols, span<const float> sinrs)
    {
        const bool crc_ok = d_codec.decode(d_packet, symbols, sinrs, 0);
        meta.set("crc_ok", crc_ok);
        meta.set("stage", crc_ok ? "ok" : "payload");
        if (crc_ok) {
            const span<cf32> out = append(symbols.size());
            const std::size_t count = d_codec.format().symbols();
            d_codec.encode(out.first(count), d_packet, 0);
            for (std::size_t i = count; i < out.size(); ++i) {
                out[i] = out[i - count];
            }
        } else if (d_forward_failed) { // not encoded again, which would mend its CRC
            d_codec.constellation().nearest(append(symbols.size()), symbols);
        }
    }

    const std::size_t d_streams, d_each, d_width;
    kernels::SenderCodec d_codec;
    const bool d_per_stream, d_forward_failed;
    bool d_decodes = false;
    std::vector<std::uint8_t> d_packet;
};

struct stream_relay_impl : hosted<stream_relay, forwarder> {
    using hosted::hosted;

    void set_method(const std::string& method) override { worker()->set_method(method); }
};

} // namespace

stream_relay::sptr stream_relay::make(const kernels::SlotFormat& format,
                                      const kernels::PacketFormat& packet,
                                      const std::string& method,
                                      const std::string& gain,
                                      bool forward_failed,
                                      const port_settings& ports)
{
    auto worker = std::make_unique<forwarder>(format, packet, gain, forward_failed);
    worker->set_method(method);
    return make_hosted<stream_relay_impl>("stream_relay", std::move(worker), ports);
}

} // namespace gr::relay
