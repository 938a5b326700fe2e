#include "blocks/spreading/pair_keys.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/aligned_sums.h>
#include <gnuradio/relay/mccdma.h>

namespace gr::relay {
namespace {

namespace mccdma = kernels::mccdma;
using kernels::power_of;
using mccdma::GroupedCodes;

class relay_step : public slot_processor
{
public:
    explicit relay_step(GroupedCodes codes)
        : d_codes(std::move(codes)), d_pairs(d_codes.pairs()), d_groups(d_codes.groups())
    {
    }

protected:
    const GroupedCodes d_codes;
    const std::size_t d_pairs, d_groups;
};

class despreader : public relay_step
{
public:
    using relay_step::relay_step;

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t rows = multiples_of(d_codes.width(), in.count, "the PDU");
        if (const char* key = meta.has("responses") ? "responses" : "channel";
            meta.has(key)) {
            const std::size_t size = 2 * d_pairs * d_codes.width();
            describe_sums(meta, at_data_level(meta, take_complex(meta, key, size)), rows);
        }
        meta.erase("tracks");
        d_codes.despread(append(d_pairs * rows * d_groups), in.values());
    }

    void describe_sums(metadata& meta, span<const cf32> responses, std::size_t rows)
    {
        const auto noise = float(noise_in(meta));
        d_gains.resize(2 * d_pairs * rows * d_groups);
        std::vector<float> powers = mccdma::despread_gains(
            d_gains, d_codes, responses, take_tracks(meta, 2 * d_pairs * rows));
        std::vector<float> crosstalk(d_pairs);
        for (std::size_t i = 0; i < powers.size(); ++i) {
            crosstalk[i / d_groups] += powers[i] / float(d_groups);
            powers[i] += noise;
        }
        d_noise.resize(d_pairs * rows * d_groups);
        for (std::size_t row = 0; row < d_pairs * rows; ++row) {
            std::copy_n(
                &powers[row / rows * d_groups], d_groups, &d_noise[row * d_groups]);
        }
        meta.erase("covariance");
        meta.set("gains", vector_of(d_gains));
        meta.set("noise", vector_of(d_noise));
        meta.set("crosstalk", vector_of(crosstalk));
    }

    std::vector<cf32> d_gains;
    std::vector<float> d_noise;
};

class alignment_meter : public relay_step
{
public:
    using relay_step::relay_step;

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t each =
            multiples_of(d_pairs * d_groups, in.count, "the PDU") * d_groups;
        const auto gains = read_complex(meta, "gains", 2 * in.count);
        const auto crosstalk = take_reals(meta, "crosstalk", d_pairs);
        const auto complete = complete_pairs(meta, d_pairs);
        const auto means = mccdma::mean_gains(d_codes, gains);
        std::vector<float> angles, leakage;
        d_points.clear();
        for (std::size_t pair = 0; pair < d_pairs; ++pair) {
            const span<const cf32> first(&means[pair * d_groups], d_groups);
            const span<const cf32> second(&means[(d_pairs + pair) * d_groups], d_groups);
            const double power =
                (kernels::energy_of(first) + kernels::energy_of(second)) /
                double(2 * d_groups);
            const auto share = float(crosstalk[pair] / power);
            // One value that is not finite would spoil the means of a whole run.
            if (complete[pair] == 0 || !std::isfinite(power) || !std::isfinite(share)) {
                continue;
            }
            leakage.push_back(share);
            for (std::size_t group = 0; group < d_groups; ++group) {
                angles.push_back(std::arg(first[group] * std::conj(second[group])));
            }
            add_points(in.values().subspan(pair * each, each), &gains[pair * each]);
        }
        meta.set("count.sums_heard", leakage.size());
        meta.set("angle.alignment_error_deg", vector_of(angles));
        meta.set("power.crosstalk_db", vector_of(leakage));
        publish("points", {}, d_points);
        append_copy(in.values());
    }

    void add_points(span<const cf32> sums, const cf32* gains)
    {
        d_points.resize(d_points.size() + sums.size());
        std::transform(sums.begin(),
                       sums.end(),
                       gains,
                       &d_points[d_points.size() - sums.size()],
                       [](cf32 sum, cf32 gain) {
                           return sum * std::conj(gain) / (power_of(gain) + 1e-20F);
                       });
    }

    std::vector<cf32> d_points;
};

class amplifier : public relay_step
{
public:
    using relay_step::relay_step;

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        multiples_of(d_pairs * d_groups, in.count, "the PDU");
        const auto gains = take_complex(meta, "gains", 2 * in.count);
        const auto noise = take_reals(meta, "noise", in.count);
        if (any_of(complete_pairs(meta, d_pairs))) {
            const std::size_t heads = d_pairs * mccdma::gain_rows * d_groups;
            mccdma::amplify(append(heads + in.count), d_codes, in.values(), gains, noise);
        }
    }
};

class broadcaster : public relay_step
{
public:
    using relay_step::relay_step;

private:
    void process(const burst& in) override
    {
        const std::size_t each = multiples_of(d_pairs, in.count, "the PDU");
        d_codes.broadcast(append(d_codes.rows_for(each) * d_codes.width()), in.values());
    }
};

} // namespace

mccdma_despreader::sptr mccdma_despreader::make(const GroupedCodes& codes,
                                                const port_settings& ports)
{
    return make_step<mccdma_despreader, despreader>("mccdma_despreader", ports, codes);
}

mccdma_alignment_meter::sptr mccdma_alignment_meter::make(const GroupedCodes& codes,
                                                          const port_settings& ports)
{
    sptr block = make_step<mccdma_alignment_meter, alignment_meter>(
        "mccdma_alignment_meter", ports, codes);
    block->message_port_register_out(pmt::mp("points"));
    return block;
}

mccdma_amplifier::sptr mccdma_amplifier::make(const GroupedCodes& codes,
                                              const port_settings& ports)
{
    return make_step<mccdma_amplifier, amplifier>("mccdma_amplifier", ports, codes);
}

mccdma_broadcast_precoder::sptr
mccdma_broadcast_precoder::make(const GroupedCodes& codes, const port_settings& ports)
{
    return make_step<mccdma_broadcast_precoder, broadcaster>(
        "mccdma_broadcast_precoder", ports, codes);
}

} // namespace gr::relay
