#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/cooperation_cycle.h>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t strong = 0, weak = 1;

/// One channel's part of an Observation, with a variance for every position.
struct Stretch {
    const cf32* values = nullptr;
    std::vector<cf32> own, forwarded;
    std::vector<float> noise, carried;

    explicit Stretch(std::size_t width)
        : own(width), forwarded(width), noise(width), carried(width)
    {
    }

    void load(const Observation& from, std::size_t index, std::size_t cycles)
    {
        const std::size_t width = own.size();
        const auto spread = [&](std::vector<float>& to, span<const float> given) {
            if (given.size() == from.own.size()) {
                std::copy_n(&given[index * width], width, to.begin());
            } else {
                std::fill(to.begin(), to.end(), given[given.size() == 1 ? 0 : index]);
            }
        };
        values = from.values.data() + index * cycles * width;
        std::copy_n(&from.own[index * width], width, own.begin());
        std::copy_n(&from.forwarded[index * width], width, forwarded.begin());
        spread(noise, from.noise);
        spread(carried, from.carried);
    }

    /// Of n and w together.
    float variance(std::size_t m) const
    {
        return noise[m] + carried[m] * power_of(own[m]);
    }
};

/// One burst's equation in one channel: values = scale (its values - predictor x the
/// earlier burst's).
class Whitener
{
public:
    explicit Whitener(std::size_t width)
        : d_this(width), d_earlier(width), d_predictor(width), d_scale(width)
    {
    }

    void design(const Observation& burst,
                const Observation* earlier,
                std::size_t index,
                std::size_t cycles)
    {
        d_this.load(burst, index, cycles);
        for (std::size_t m = 0; m < d_scale.size(); ++m) {
            d_scale[m] = d_this.variance(m);
        }
        d_predicts = earlier != nullptr;
        if (earlier) {
            d_earlier.load(*earlier, index, cycles);
            predict();
        }
        for (float& scale : d_scale) {
            scale = 1 / std::sqrt(scale);
        }
    }

    void write_own(cf32* out) const { write_scaled(out, d_this.own.data()); }
    void write_forwarded(cf32* out) const { write_scaled(out, d_this.forwarded.data()); }

    void write_values(cf32* out, std::size_t cycle) const
    {
        const std::size_t width = d_scale.size();
        const cf32* values = d_this.values + cycle * width;
        if (d_predicts) {
            const cf32* earlier = d_earlier.values + cycle * width;
            for (std::size_t m = 0; m < width; ++m) {
                out[m] = values[m] - d_predictor[m] * earlier[m];
            }
        }
        write_scaled(out, d_predicts ? out : values);
    }

private:
    /// The earlier burst tells something of w'. What is left without that is independent
    /// of it.
    void predict()
    {
        for (std::size_t m = 0; m < d_scale.size(); ++m) {
            const cf32 forwarded = d_this.forwarded[m];
            const float share = d_earlier.carried[m] / d_earlier.variance(m);
            const cf32 predictor = share * forwarded * std::conj(d_earlier.own[m]);
            d_scale[m] += share * power_of(forwarded) * d_earlier.noise[m];
            d_this.own[m] -= predictor * d_earlier.forwarded[m];
            d_this.forwarded[m] -= predictor * d_earlier.own[m];
            d_predictor[m] = predictor;
        }
    }

    void write_scaled(cf32* out, const cf32* in) const
    {
        for (std::size_t m = 0; m < d_scale.size(); ++m) {
            out[m] = in[m] * d_scale[m];
        }
    }

    Stretch d_this, d_earlier;
    std::vector<cf32> d_predictor;
    std::vector<float> d_scale;
    bool d_predicts = false;
};

void check(span<const Observation> observations, std::size_t channels, std::size_t width)
{
    const std::size_t gains = channels * width;
    const auto fits = [&](span<const float> variances) {
        const std::size_t size = variances.size();
        return size == 1 || size == channels || size == gains;
    };
    for (const Observation& each : observations) {
        require(gains > 0 && each.own.size() == gains && each.forwarded.size() == gains &&
                    each.values.size() == observations[0].values.size() &&
                    each.values.size() % gains == 0 && fits(each.noise) &&
                    fits(each.carried),
                "every burst needs values [C][S][M], gains [C][M] and their variances");
    }
}

} // namespace

CooperationCycle::CooperationCycle(const std::string& variant, bool exchange)
    : d_variant(variant == "full"   ? Variant::full
                : variant == "half" ? Variant::half
                                    : Variant::none)
{
    require(d_variant != Variant::none || variant == "none",
            "variant must be 'none', 'half' or 'full', not '" + variant + "'");
    const bool full = d_variant == Variant::full;
    for (const std::size_t user : { strong, weak }) {
        d_bursts.push_back({ user, user, 0, std::nullopt, 0 });
    }
    for (const std::size_t user : { strong, weak }) {
        const auto source = full ? std::optional(1 - user) : std::nullopt;
        d_bursts.push_back({ user, exchange ? 1 - user : user, 1, source, user });
    }
    for (const std::size_t i : { 0U, 1U }) {
        if (full) {
            d_bursts.push_back({ i, i, 0, users + 1 - i, i });
        } else if (d_variant == Variant::half) {
            d_bursts.push_back({ strong, i, std::nullopt, i * users + weak, i });
        }
    }
}

double CooperationCycle::symbol_power(double alpha, double beta, double inter_noise) const
{
    const double a = alpha * alpha, b = beta * beta;
    if (d_variant == Variant::full) {
        return (2 - inter_noise * (a + b + a * b)) / (3 + a + b);
    }
    return d_variant == Variant::half ? (4 - inter_noise * (a + b)) / (4 + a + b) : 1;
}

void CooperationCycle::whiten(span<cf32> values,
                              span<cf32> channel,
                              span<const Observation> observations,
                              std::size_t positions) const
{
    require(observations.size() == d_bursts.size() && positions > 0,
            "each burst of the cycle needs an observation");
    const std::size_t channels = observations[0].own.size() / positions;
    check(observations, channels, positions);
    const std::size_t cycles = observations[0].values.size() / (channels * positions);
    const std::size_t rows = equations(), together = users / searches();
    require(values.size() == searches() * channels * cycles * rows * positions &&
                channel.size() == users * channels * rows * 2 * positions,
            "the equations have another size");
    std::fill(values.begin(), values.end(), 0);
    std::fill(channel.begin(), channel.end(), 0);

    Whitener whitener(positions);
    std::vector<std::size_t> next_row(searches());
    for (std::size_t index = 0; index < d_bursts.size(); ++index) {
        const CycleBurst &burst = d_bursts[index], *source = source_of(burst);
        const std::size_t search =
            (burst.block ? burst.sender : burst.partner()) / together;
        const std::size_t row = next_row[search]++;
        const Observation* earlier =
            burst.source && source->source ? &observations[*burst.source] : nullptr;
        for (std::size_t c = 0; c < channels; ++c) {
            const std::size_t place = search * channels + c;
            const auto gains = [&](std::size_t user, std::size_t block) {
                const std::size_t own = (place * rows + row) * together + user % together;
                return &channel[(own * 2 + block) * positions];
            };
            whitener.design(observations[index], earlier, c, cycles);
            if (burst.block) {
                whitener.write_own(gains(burst.sender, *burst.block));
            }
            if (source && source->block) {
                whitener.write_forwarded(gains(source->sender, *source->block));
            }
            for (std::size_t cycle = 0; cycle < cycles; ++cycle) {
                whitener.write_values(
                    &values[((place * cycles + cycle) * rows + row) * positions], cycle);
            }
        }
    }
}

void CooperationCycle::group_energies(span<GroupEnergies> groups,
                                      span<const span<const cf32>> direct,
                                      span<const span<const cf32>> cascades,
                                      std::size_t positions,
                                      std::size_t group_size) const
{
    const std::size_t members = group_size / 2;
    require(direct.size() == d_bursts.size() && cascades.size() == d_bursts.size() &&
                members > 0 && positions > 0 && positions % members == 0,
            "each burst of the cycle needs its gains, in whole groups");
    const std::size_t count = positions / members, channels = groups.size() / count;
    const auto add = [&](double GroupEnergies::*sum, span<const cf32> gains) {
        require(gains.size() == channels * positions, "the gains must be [C][M]");
        const cf32* gain = gains.data();
        for (std::size_t c = 0; c < channels; ++c) {
            for (std::size_t member = 0; member < members; ++member) {
                for (GroupEnergies& group : groups.subspan(c * count, count)) {
                    group.*sum += power_of(*gain++);
                }
            }
        }
    };
    std::fill(groups.begin(), groups.end(), GroupEnergies{});
    for (std::size_t index = 0; index < d_bursts.size(); ++index) {
        const bool is_strong = d_bursts[index].sender == strong;
        add(is_strong ? &GroupEnergies::strong_direct : &GroupEnergies::weak_direct,
            direct[index]);
        if (d_bursts[index].source) {
            add(is_strong ? &GroupEnergies::weak_relayed : &GroupEnergies::strong_relayed,
                cascades[index]);
        }
    }
}

void superimpose(span<cf32> out,
                 span<const cf32> own,
                 span<const cf32> heard,
                 span<const float> weights,
                 span<const cf32> loop)
{
    require(
        own.size() == out.size() && heard.size() == out.size() &&
            (loop.empty() || loop.size() == out.size()) && !weights.empty() &&
            out.size() % weights.size() == 0,
        "own and heard values, their loop gains and the weights do not fit each other");
    const std::size_t each = out.size() / weights.size();
    for (std::size_t stretch = 0; stretch < weights.size(); ++stretch) {
        const float weight = weights[stretch];
        for (std::size_t i = stretch * each; i < (stretch + 1) * each; ++i) {
            out[i] =
                own[i] + weight * (loop.empty() ? heard[i] : heard[i] - loop[i] * own[i]);
        }
    }
}

} // namespace gr::relay::kernels
