#include "blocks/spreading/pair_keys.h"

#include <gnuradio/relay/kernels/aligned_sums.h>
#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/mccdma.h>

namespace gr::relay {
namespace {

using kernels::mccdma::GroupedCodes;

class user_step : public slot_processor
{
public:
    user_step(GroupedCodes codes, int pair) : d_codes(std::move(codes))
    {
        set_pair(pair);
    }

    void set_pair(int pair)
    {
        d_pair = checked("pair", pair, 0, long(d_codes.pairs()) - 1);
    }

protected:
    const GroupedCodes d_codes;
    std::size_t d_pair = 0;
};

class precoder : public user_step
{
public:
    using user_step::user_step;

    bool takes_empty_bursts() const override { return true; }

    void set_method(const std::string& method)
    {
        require(method == "esa" || method == "sa" || method == "off",
                "method must be 'esa', 'sa' or 'off', not '" + method + "'");
        d_method = method;
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const bool aligns = d_method != "off" && meta.has("channel");
        if (aligns) {
            const auto own = read_complex(meta, "channel", d_codes.width());
            const auto partner =
                meta.has("partner_channel")
                    ? read_complex(meta, "partner_channel", d_codes.width())
                    : std::vector<cf32>();
            meta.set(
                "weights",
                vector_of(d_codes.align(d_pair, d_method == "sa", own, partner).weights));
        } else if (d_method == "off") { // a Slot Modulator trains through the weights
            meta.set("weights", vector_of(d_codes.code(d_pair)));
        }
        meta.set("precoded", aligns);
        append_copy(in.values());
    }

    std::string d_method;
};

class spreader : public user_step
{
public:
    using user_step::user_step;

private:
    void process(const burst& in) override
    {
        const auto weights = in.meta().has("weights")
                                 ? read_complex(in.meta(), "weights", d_codes.width())
                                 : d_codes.code(d_pair);
        d_codes.spread(
            append(d_codes.rows_for(in.count) * d_codes.width()), weights, in.values());
    }
};

class combiner : public user_step
{
public:
    using user_step::user_step;

    void set_method(const std::string& method)
    {
        require(method == "esa" || method == "sa",
                "method must be 'esa' or 'sa', not '" + method + "'");
        d_inverts = method == "sa";
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t groups = d_codes.groups();
        const auto channel =
            at_data_level(meta, read_complex(meta, "channel", d_codes.width()));
        const std::size_t rows = multiples_of(d_codes.width(), in.count, "the PDU");
        const auto tracks = take_tracks(meta, rows);
        const double noise = std::max(noise_in(meta), 1e-20);

        const auto vectors = d_codes.align(d_pair, d_inverts, channel);
        const auto symbols = append(rows * groups);
        d_codes.combine(symbols, vectors, in.values());
        d_sinrs.resize(symbols.size());
        for (std::size_t row = 0; row < rows; ++row) {
            const float length = std::abs(tracks[row]);
            const cf32 back = std::isnormal(length) ? std::conj(tracks[row]) / length : 1;
            for (std::size_t group = 0; group < groups; ++group) {
                symbols[row * groups + group] *= back;
                d_sinrs[row * groups + group] = float(vectors.gains[group] / noise);
            }
        }
        meta.erase("covariance");
        meta.set("sinrs", vector_of(d_sinrs));
    }

    bool d_inverts = false;
    std::vector<float> d_sinrs;
};

class echo_remover : public slot_processor
{
public:
    echo_remover(const GroupedCodes& codes,
                 const kernels::PacketFormat& packet,
                 int sender)
        : d_codec(packet), d_groups(codes.groups()),
          d_sender(checked("sender", sender, 0, 2 * long(codes.pairs()) - 1)),
          d_sent(packet.symbols()), d_sinrs(packet.symbols())
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        d_codec.encode(
            d_sent, take_bytes(meta, "echo", d_codec.format().bytes), d_sender);
        const auto sinrs = meta.has("sinrs") ? take_reals(meta, "sinrs", in.count)
                                             : std::vector<float>(in.count, 1);
        kernels::mccdma::cancel_echo(append(d_sent.size()),
                                     d_sinrs,
                                     in.values(),
                                     sinrs,
                                     d_sent,
                                     d_groups,
                                     d_sender % 2);
        meta.set("sinrs", vector_of(d_sinrs));
    }

    kernels::SenderCodec d_codec;
    const std::size_t d_groups, d_sender;
    std::vector<cf32> d_sent;
    std::vector<float> d_sinrs;
};

template <typename Interface, typename Processor>
struct with_pair : hosted<Interface, Processor> {
    using hosted<Interface, Processor>::hosted;

    void set_pair(int pair) override { this->worker()->set_pair(pair); }
};

template <typename Interface, typename Processor>
struct with_method : with_pair<Interface, Processor> {
    using with_pair<Interface, Processor>::with_pair;

    void set_method(const std::string& method) override
    {
        this->worker()->set_method(method);
    }
};

} // namespace

mccdma_precoder::sptr mccdma_precoder::make(const GroupedCodes& codes,
                                            int pair,
                                            const std::string& method,
                                            const port_settings& ports)
{
    auto worker = std::make_unique<precoder>(codes, pair);
    worker->set_method(method);
    return make_hosted<with_method<mccdma_precoder, precoder>>(
        "mccdma_precoder", std::move(worker), ports);
}

mccdma_spreader::sptr
mccdma_spreader::make(const GroupedCodes& codes, int pair, const port_settings& ports)
{
    return make_hosted<with_pair<mccdma_spreader, spreader>>(
        "mccdma_spreader", std::make_unique<spreader>(codes, pair), ports);
}

mccdma_combiner::sptr mccdma_combiner::make(const GroupedCodes& codes,
                                            int pair,
                                            const std::string& method,
                                            const port_settings& ports)
{
    auto worker = std::make_unique<combiner>(codes, pair);
    worker->set_method(method);
    return make_hosted<with_method<mccdma_combiner, combiner>>(
        "mccdma_combiner", std::move(worker), ports);
}

mccdma_echo_canceller::sptr
mccdma_echo_canceller::make(const GroupedCodes& codes,
                            const kernels::PacketFormat& packet,
                            int sender,
                            const port_settings& ports)
{
    return make_step<mccdma_echo_canceller, echo_remover>(
        "mccdma_echo_canceller", ports, codes, packet, sender);
}

} // namespace gr::relay
