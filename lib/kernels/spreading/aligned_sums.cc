#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/aligned_sums.h>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels::mccdma {

std::vector<float> despread_gains(span<cf32> gains,
                                  const GroupedCodes& codes,
                                  span<const cf32> responses,
                                  span<const cf32> tracks)
{
    const std::size_t pairs = codes.pairs(), users = 2 * pairs, groups = codes.groups();
    const std::size_t rows = tracks.size() / users;
    require(tracks.size() == users * rows && responses.size() == users * codes.width() &&
                gains.size() == tracks.size() * groups,
            "every user needs a response, a track and room for its gains");
    std::vector<cf32> reach(pairs * users * groups); // [K][2 K][G]
    codes.despread(reach, responses);
    std::vector<float> crosstalk(pairs * groups);
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        for (std::size_t user = 0; user < users; ++user) {
            const cf32* own = &reach[(pair * users + user) * groups];
            if (user / 2 != pair) {
                for (std::size_t group = 0; group < groups; ++group) {
                    crosstalk[pair * groups + group] += power_of(own[group]);
                }
                continue;
            }
            cf32* out = gains.data() + (user % 2 * pairs + pair) * rows * groups;
            for (const cf32 track : tracks.subspan(user * rows, rows)) {
                out = std::transform(
                    own, own + groups, out, [track](cf32 gain) { return gain * track; });
            }
        }
    }
    return crosstalk;
}

std::vector<cf32> mean_gains(const GroupedCodes& codes, span<const cf32> gains)
{
    const std::size_t groups = codes.groups();
    std::vector<cf32> means(2 * codes.pairs() * groups);
    require(gains.size() % means.size() == 0, "gains must be whole rows of every user");
    const std::size_t rows = gains.size() / means.size();
    for (std::size_t row = 0; row < gains.size() / groups; ++row) {
        cf32* mean = &means[row / rows * groups];
        for (std::size_t group = 0; group < groups; ++group) {
            mean[group] += gains[row * groups + group] * (1 / float(rows));
        }
    }
    return means;
}

double sum_gain(cf64 first, cf64 second, double noise)
{
    const double power = power_of(first) + power_of(second) + noise;
    return power > 0 ? 1 / std::sqrt(power) : 0;
}

cf32 without_echo(cf32 heard, cf32 sent, cf32 own_gain, cf32 partner_gain)
{
    return (heard - own_gain * sent) * std::conj(partner_gain) /
           std::max(power_of(partner_gain), 1e-20F);
}

void amplify(span<cf32> out,
             const GroupedCodes& codes,
             span<const cf32> sums,
             span<const cf32> gains,
             span<const float> noise)
{
    const std::size_t pairs = codes.pairs(), groups = codes.groups();
    const std::size_t each = sums.size() / pairs, head = gain_rows * groups;
    require(!sums.empty() && gains.size() == 2 * sums.size() &&
                noise.size() == sums.size() && out.size() == sums.size() + pairs * head,
            "each sum needs two gains and a noise power");
    const std::vector<cf32> means = mean_gains(codes, gains);
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        for (std::size_t group = 0; group < groups; ++group) {
            const cf32 first = means[pair * groups + group],
                       second = means[(pairs + pair) * groups + group];
            const std::size_t start = pair * each + group;
            const auto gain = float(sum_gain(first, second, noise[start]));
            std::size_t next = start + pair * head;
            for (std::size_t row = 0; row < gain_rows; ++row, next += groups) {
                out[next] = gain * (row % 2 == 0 ? first : second);
            }
            for (std::size_t i = start; i < start + each; i += groups, next += groups) {
                const cf32 back = first * std::conj(gains[i]) +
                                  second * std::conj(gains[sums.size() + i]);
                const float length = std::sqrt(power_of(back));
                out[next] = sums[i] * (length > 0 ? back * (gain / length) : cf32(gain));
            }
        }
    }
}

void cancel_echo(span<cf32> symbols,
                 span<float> sinrs,
                 span<const cf32> heard,
                 span<const float> heard_sinrs,
                 span<const cf32> sent,
                 std::size_t groups,
                 std::size_t side)
{
    const std::size_t head = gain_rows * groups, count = sent.size();
    require(groups > 0 && side < 2 && symbols.size() == count && sinrs.size() == count &&
                heard_sinrs.size() == heard.size(),
            "each symbol needs a SINR");
    if (heard.size() < head + count) {
        throw std::invalid_argument("the gains and a packet need " +
                                    std::to_string(head + count) + " values, not " +
                                    std::to_string(heard.size()));
    }
    for (std::size_t group = 0; group < groups; ++group) {
        cf32 own = 0, partner = 0;
        for (std::size_t row = 0; row < gain_rows; ++row) {
            (row % 2 == side ? own : partner) +=
                heard[row * groups + group] * (2.0F / gain_rows);
        }
        for (std::size_t i = group; i < count; i += groups) {
            symbols[i] = without_echo(heard[head + i], sent[i], own, partner);
            sinrs[i] = heard_sinrs[head + i] * power_of(partner);
        }
    }
}

} // namespace gr::relay::kernels::mccdma
