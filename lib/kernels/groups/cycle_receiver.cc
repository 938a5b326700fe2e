#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/cooperative_slot.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t longest_stretch = 4;

float mean_power(span<const cf32> gains)
{
    return float(energy_of(gains) / double(gains.size()));
}

} // namespace

float own_noise(const CooperationCycle& cycle, span<const float> noises)
{
    require(noises.size() == cycle.bursts().size(), "each burst needs its noise");
    float sum = 0, count = 0, least = HUGE_VALF;
    for (std::size_t index = 0; index < noises.size(); ++index) {
        if (noises[index] > 0) {
            least = std::min(least, noises[index]);
            sum += cycle.bursts()[index].source ? 0 : noises[index];
            count += cycle.bursts()[index].source ? 0 : 1;
        }
    }
    return count > 0 ? sum / count : least;
}

CycleReceiver::CycleReceiver(CooperativeSlot slot)
    : d_slot(std::move(slot)),
      d_stretch(std::gcd(d_slot.format().data_rows().size(), longest_stretch))
{
}

CycleReceiver::Heard CycleReceiver::observe(const CycleBurst& burst,
                                            const SlotRows& rows) const
{
    d_slot.check(rows);
    const std::size_t half = d_slot.positions(), count = cycles() / 2;
    // Where the positions of a cycle lie in its row.
    const auto offset = [&](std::size_t cycle) {
        return (cycle / count ^ burst.subcarrier_set) * half;
    };
    const auto gains_of = [&](std::size_t port) {
        std::vector<cf32> gains(channels() * half);
        for (std::size_t c = 0; c < channels(); ++c) {
            const cf32* track = &rows.tracks[port * count + c * d_stretch % count];
            const cf32 mean =
                std::accumulate(track, track + d_stretch, cf32{}) / float(d_stretch);
            const cf32* response =
                &rows.response[port * 2 * half + offset(c * d_stretch)];
            std::transform(response, response + half, &gains[c * half], [mean](cf32 h) {
                return h * mean;
            });
        }
        return gains;
    };
    Heard heard{ std::vector<cf32>(rows.values.size()),
                 gains_of(burst.sender),
                 gains_of(burst.partner()),
                 rows.covariance[0].real() };
    for (std::size_t cycle = 0; cycle < cycles(); ++cycle) {
        std::copy_n(&rows.values[cycle % count * 2 * half + offset(cycle)],
                    half,
                    &heard.values[cycle * half]);
    }
    return heard;
}

/// Whatever noise a burst has beyond the base station's own came from a user.
void CycleReceiver::whiten(span<cf32> values,
                           span<cf32> channel,
                           span<const Heard> round) const
{
    const CooperationCycle& cycle = d_slot.cycle();
    std::vector<float> noises(round.size()), carried(round.size());
    std::transform(round.begin(), round.end(), noises.begin(), [](const Heard& heard) {
        return heard.noise;
    });
    const float floor = own_noise(cycle, noises);
    const std::vector<cf32> zeros(cycles() * d_slot.positions());
    const span<const cf32> no_gains(zeros.data(), channels() * d_slot.positions());
    std::vector<Observation> observations;
    for (std::size_t index = 0; index < round.size(); ++index) {
        const Heard& heard = round[index];
        Observation& seen = observations.emplace_back(Observation{
            zeros, no_gains, no_gains, { &noises[index], 1 }, { &carried[index], 1 } });
        noises[index] = floor;
        if (heard.values.empty()) {
            continue;
        }
        seen = { heard.values, heard.own, heard.forwarded, seen.noise, seen.carried };
        if (const auto source = cycle.bursts()[index].source) {
            const float passed_on = carried[*source] * mean_power(heard.forwarded);
            const float excess = std::max(0.0F, heard.noise - floor - passed_on);
            if (const float own = mean_power(heard.own); own > 0) {
                carried[index] = excess / own;
            } else {
                noises[index] += excess;
            }
        }
    }
    cycle.whiten(values, channel, observations, d_slot.positions());
}

} // namespace gr::relay::kernels
