#include "blocks/spreading/pair_keys.h"

#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/xor_demapper.h>
#include <gnuradio/relay/pnc.h>

namespace gr::relay {
namespace {

using kernels::Constellation;

class demapper : public slot_processor
{
public:
    explicit demapper(const std::string& modulation)
        : slot_processor(value_type::complex, value_type::real)
    {
        set_modulation(modulation);
    }

    void set_modulation(const std::string& name)
    {
        require(name == "bpsk" || name == "qpsk" || name == "8psk" || name == "16qam",
                "modulation must be 'bpsk', 'qpsk', '8psk' or '16qam', not '" + name +
                    "'");
        d_constellation = &Constellation::of(kernels::modulation_named(name));
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto gains =
            meta.has("gains")
                ? for_each_sum(take_complex(meta, "gains"), 2, in.count, "gains")
            : meta.has("channel") ? tracked_channel(meta, in.count)
                                  : std::vector<cf32>(2 * in.count, 1);
        const auto noise =
            meta.has("noise")
                ? for_each_sum(take_reals(meta, "noise"), 1, in.count, "noise")
                : std::vector<float>(in.count, 1);
        kernels::xor_llrs(append<float>(in.count * d_constellation->bits_per_symbol()),
                          in.values(),
                          gains,
                          noise,
                          d_constellation->points());
    }

    /// Returns [rows][sums] of values that are that already, or one for each row.
    template <typename T>
    static std::vector<T> for_each_sum(std::vector<T> values,
                                       std::size_t rows,
                                       std::size_t sums,
                                       const char* key)
    {
        if (values.size() == rows * sums) {
            return values;
        }
        require(values.size() == rows,
                std::string("the metadata '") + key + "' has " +
                    std::to_string(values.size()) + " values, but needs " +
                    std::to_string(rows) + " or " + std::to_string(rows * sums));
        std::vector<T> each;
        for (const T value : values) {
            each.insert(each.end(), sums, value);
        }
        return each;
    }

    static std::vector<cf32> tracked_channel(metadata& meta, std::size_t sums)
    {
        const auto channel = at_data_level(meta, take_complex(meta, "channel"));
        const std::size_t width =
            multiples_of(2, channel.size(), "the metadata 'channel'");
        require(width > 0 && sums % width == 0,
                "the metadata 'channel' needs two senders' values for each subcarrier of "
                "the PDU's rows");
        const std::size_t rows = sums / width;
        const auto tracks = take_tracks(meta, 2 * rows);
        meta.erase("covariance");
        std::vector<cf32> gains(2 * sums);
        for (std::size_t row = 0; row < 2 * rows; ++row) {
            for (std::size_t u = 0; u < width; ++u) {
                gains[row * width + u] = channel[row / rows * width + u] * tracks[row];
            }
        }
        return gains;
    }

    const Constellation* d_constellation = nullptr;
};

struct pnc_demapper_impl : hosted<pnc_demapper, demapper> {
    using hosted::hosted;

    void set_modulation(const std::string& modulation) override
    {
        worker()->set_modulation(modulation);
    }
};

class decoder : public slot_processor
{
public:
    decoder(const kernels::PacketFormat& packet, int pairs, bool keep_damaged)
        : slot_processor(value_type::real, value_type::byte), d_codec(packet),
          d_pairs(checked("pairs", pairs, 1, kernels::SenderCodec::max_senders / 2)),
          d_keep_damaged(keep_damaged)
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t each = multiples_of(d_pairs, in.count, "the PDU");
        const auto complete = complete_pairs(meta, d_pairs);
        const bool any = any_of(complete);
        std::vector<std::uint8_t> crc_ok(d_pairs);
        for (std::size_t pair = 0; any && pair < d_pairs; ++pair) {
            const auto packet = append<std::uint8_t>(d_codec.format().bytes);
            const auto llrs = in.values<float>().subspan(pair * each, each);
            const bool heard = complete[pair] != 0;
            const bool ok =
                heard && d_codec.decode_xor(packet, llrs, 2 * pair, 2 * pair + 1);
            crc_ok[pair] = ok ? 1 : 0;
            if (!ok && !(heard && d_keep_damaged)) {
                std::fill(packet.begin(), packet.end(), 0);
            }
        }
        meta.set("pairs_detected", vector_of(complete));
        meta.set("pairs_ok", vector_of(crc_ok));
        meta.set("count.sums_decoded", std::count(crc_ok.begin(), crc_ok.end(), 1));
        meta.set("crc_ok", any && crc_ok == complete);
        if (any) {
            meta.set("stage", crc_ok == complete ? "ok" : "payload");
        }
    }

    kernels::SenderCodec d_codec;
    const std::size_t d_pairs;
    const bool d_keep_damaged;
};

} // namespace

pnc_demapper::sptr pnc_demapper::make(const std::string& modulation,
                                      const port_settings& ports)
{
    return make_hosted<pnc_demapper_impl>(
        "pnc_demapper", std::make_unique<demapper>(modulation), ports);
}

pnc_decoder::sptr pnc_decoder::make(const kernels::PacketFormat& packet,
                                    int pairs,
                                    bool keep_damaged,
                                    const port_settings& ports)
{
    return make_step<pnc_decoder, decoder>(
        "pnc_decoder", ports, packet, pairs, keep_damaged);
}

} // namespace gr::relay
