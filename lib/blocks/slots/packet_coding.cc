#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/slot_modem.h>

namespace gr::relay {
namespace {

using kernels::SenderCodec;

constexpr long last_sender = SenderCodec::max_senders - 1;

class encoder : public slot_processor
{
public:
    encoder(const kernels::PacketFormat& packet, int sender, bool bits, int length)
        : slot_processor(value_type::byte, bits ? value_type::byte : value_type::complex),
          d_codec(packet), d_sender(long(checked("sender", sender, 0, last_sender))),
          d_length(bits ? packet.coded_bits() : packet.symbols())
    {
        if (length != 0) {
            d_length = checked("length", length, long(d_length), 1 << 26);
        }
    }

private:
    void process(const burst& in) override
    {
        const kernels::PacketFormat& packet = d_codec.format();
        const std::size_t count = multiples_of(packet.bytes, in.count, "the PDU");
        const auto first = whole_number_in(in.meta(), "source", d_sender, 0, last_sender);
        for (std::size_t i = 0; i < count; ++i) {
            const auto payload =
                in.values<std::uint8_t>().subspan(i * packet.bytes, packet.bytes);
            if (shape().out.type == value_type::byte) {
                const auto bits = append<std::uint8_t>(d_length);
                d_codec.encode_bits(bits.first(packet.coded_bits()), payload, first + i);
                repeat(bits, packet.coded_bits());
            } else {
                const auto symbols = append(d_length);
                d_codec.encode(symbols.first(packet.symbols()), payload, first + i);
                repeat(symbols, packet.symbols());
            }
        }
    }

    template <typename T>
    static void repeat(span<T> values, std::size_t period)
    {
        for (std::size_t i = period; i < values.size(); ++i) {
            values[i] = values[i - period];
        }
    }

    SenderCodec d_codec;
    const long d_sender;
    std::size_t d_length;
};

class decoder : public slot_processor
{
public:
    decoder(const kernels::PacketFormat& packet, int sender, int senders, bool llrs)
        : slot_processor(llrs ? value_type::real : value_type::complex, value_type::byte),
          d_codec(packet), d_sender(long(checked("sender", sender, 0, last_sender))),
          d_senders(checked("senders", senders, 1, last_sender + 1 - sender))
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t each = multiples_of(d_senders, in.count, "the PDU");
        const auto first = whole_number_in(meta, "source", d_sender, 0, last_sender);
        const auto sinrs = meta.has("sinrs") ? take_reals(meta, "sinrs")
                                             : std::vector<float>(d_senders, 1);
        const std::size_t weights = multiples_of(d_senders, sinrs.size(), "'sinrs'");
        const auto present = meta.has("present")
                                 ? take_bytes(meta, "present", d_senders)
                                 : std::vector<std::uint8_t>(d_senders, 1);
        std::vector<std::uint8_t> crc_ok(d_senders);
        bool any = false, all = true;
        for (std::size_t i = 0; i < d_senders; ++i) {
            const auto packet = append<std::uint8_t>(d_codec.format().bytes);
            if (present[i] == 0) {
                std::fill(packet.begin(), packet.end(), 0);
                continue;
            }
            const bool ok =
                shape().in.type == value_type::real
                    ? d_codec.decode_llrs(
                          packet, in.values<float>().subspan(i * each, each), first + i)
                    : d_codec.decode(packet,
                                     in.values().subspan(i * each, each),
                                     { sinrs.data() + i * weights, weights },
                                     first + i);
            crc_ok[i] = ok ? 1 : 0;
            any = true;
            all = all && ok;
        }
        meta.set("senders_detected", vector_of(present));
        meta.set("senders_ok", vector_of(crc_ok));
        meta.set("detected", any);
        meta.set("crc_ok", any && all);
        // An earlier step may have found more than the packets: a slot without a burst.
        if (!meta.has("stage") || meta["stage"] == pmt::mp("ok")) {
            const char* failure = meta["header_ok"] == pmt::PMT_F ? "header" : "payload";
            meta.set("stage", !any ? "detection" : all ? "ok" : failure);
        }
    }

    SenderCodec d_codec;
    const long d_sender;
    const std::size_t d_senders;
};

} // namespace

packet_encoder::sptr packet_encoder::make(const kernels::PacketFormat& packet,
                                          int sender,
                                          const std::string& output,
                                          int length,
                                          const port_settings& ports)
{
    require(output == "symbols" || output == "bits",
            "output must be 'symbols' or 'bits', not '" + output + "'");
    return make_step<packet_encoder, encoder>(
        "packet_encoder", ports, packet, sender, output == "bits", length);
}

packet_decoder::sptr packet_decoder::make(const kernels::PacketFormat& packet,
                                          int sender,
                                          int senders,
                                          const std::string& input,
                                          const port_settings& ports)
{
    require(input == "symbols" || input == "llrs",
            "input must be 'symbols' or 'llrs', not '" + input + "'");
    return make_step<packet_decoder, decoder>(
        "packet_decoder", ports, packet, sender, senders, input == "llrs");
}

} // namespace gr::relay
