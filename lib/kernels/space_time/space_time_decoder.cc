#include "quaternion.h"

#include <gnuradio/relay/kernels/space_time_decoder.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {

namespace {

constexpr float worst = std::numeric_limits<float>::max();

/// For each label of one symbol, the least cost of any candidate that has it.
using Costs = std::array<float, SpaceTimeDecoder::most_points>;

void write_llrs(float* llrs, const Costs& costs, std::size_t bits)
{
    for (std::size_t bit = 0; bit < bits; ++bit) {
        std::array<float, 2> least{ worst, worst };
        for (std::size_t label = 0; label < (std::size_t{ 1 } << bits); ++label) {
            float& same = least[(label >> (bits - 1 - bit)) & 1];
            same = std::min(same, costs[label]);
        }
        llrs[bit] = least[1] - least[0];
    }
}

/// The part of energy |x - matched / energy|^2 that depends on x.
float cost_of(cf32 x, float energy, cf32 matched)
{
    return energy * std::norm(x) -
           2 * (x.real() * matched.real() + x.imag() * matched.imag());
}

struct Choice {
    float cost = worst;
    std::uint8_t label = 0;
};

Choice cheapest(const std::vector<cf32>& points, float energy, cf32 matched)
{
    Choice best;
    for (std::size_t label = 0; label < points.size(); ++label) {
        const float cost = cost_of(points[label], energy, matched);
        best = cost < best.cost ? Choice{ cost, static_cast<std::uint8_t>(label) } : best;
    }
    return best;
}

/// All that R = S0 F0 + S1 F1 + noise says about the blocks S, summed over antennas.
struct Statistics {
    std::array<float, 2> energy{};       // |F|^2
    std::array<Quaternion, 2> matched{}; // R F^H
    Quaternion coupling{};               // F1 F0^H

    void add(Quaternion received, Quaternion first, Quaternion second)
    {
        energy = { energy[0] + first.energy(), energy[1] + second.energy() };
        matched = { matched[0] + received * first.adjoint(),
                    matched[1] + received * second.adjoint() };
        coupling = coupling + second * first.adjoint();
    }
};

/// Returns the labels of the first source's pair, then the second's.
std::array<std::uint8_t, 4> search(const std::vector<cf32>& points,
                                   const Statistics& known)
{
    std::array<std::uint8_t, 4> labels{};
    float least = worst;
    for (std::size_t i = 0; i < points.size(); ++i) {
        for (std::size_t k = 0; k < points.size(); ++k) {
            const auto block = Quaternion::alamouti(points[i], points[k]);
            const Quaternion rest = known.matched[0] - block * known.coupling;
            const Choice s1 = cheapest(points, known.energy[0], rest.a);
            const Choice s2 = cheapest(points, known.energy[0], -std::conj(rest.b));
            const float cost = s1.cost + s2.cost +
                               cost_of(block.a, known.energy[1], known.matched[1].a) +
                               cost_of(block.b, known.energy[1], known.matched[1].b);
            if (cost < least) {
                least = cost;
                labels = { s1.label,
                           s2.label,
                           static_cast<std::uint8_t>(i),
                           static_cast<std::uint8_t>(k) };
            }
        }
    }
    return labels;
}

} // namespace

SpaceTimeDecoder::SpaceTimeDecoder(std::vector<cf32> points, float rotation)
    : d_points(std::move(points))
{
    while ((std::size_t{ 1 } << d_bits) < d_points.size()) {
        ++d_bits;
    }
    require(d_bits >= 1 && d_points.size() <= most_points &&
                d_points.size() == (std::size_t{ 1 } << d_bits),
            "a constellation has 2, 4, 8 or 16 points");
    const cf32 turn = std::polar(1.0F, rotation);
    for (const cf32 first : d_points) {
        for (const cf32 second : d_points) {
            d_sums.push_back((first + turn * second) * std::sqrt(0.5F));
            d_differences.push_back((first - turn * second) * std::sqrt(0.5F));
        }
    }
}

void SpaceTimeDecoder::decode(span<std::uint8_t> labels,
                              span<float> llrs,
                              span<const cf32> estimates,
                              span<const float> weights,
                              std::size_t subcarriers,
                              bool paired) const
{
    const std::size_t count = estimates.size(), order = d_points.size();
    require(subcarriers > 0 && count % ((paired ? 4 : 1) * subcarriers) == 0,
            "the rows must be whole code blocks");
    require(weights.size() == count && labels.size() == count &&
                (llrs.empty() || llrs.size() == count * d_bits),
            "each estimate needs a weight, and room for its label and LLRs");
    const auto conclude = [&](std::size_t i, const Costs& costs) {
        labels[i] =
            std::min_element(costs.begin(), costs.begin() + order) - costs.begin();
        if (!llrs.empty()) {
            write_llrs(&llrs[i * d_bits], costs, d_bits);
        }
    };
    const auto cost = [&](std::size_t i, cf32 x) {
        return weights[i] * std::norm(estimates[i] - x);
    };
    Costs first{}, second{};
    for (std::size_t i = 0; i < count; ++i) {
        if (!paired) {
            std::transform(d_points.begin(), d_points.end(), first.begin(), [&](cf32 x) {
                return cost(i, x);
            });
            conclude(i, first);
        } else if (i / subcarriers % 4 < 2) {
            const std::size_t partner = i + 2 * subcarriers;
            first.fill(worst);
            second.fill(worst);
            for (std::size_t pair = 0; pair < d_sums.size(); ++pair) {
                const float both =
                    cost(i, d_sums[pair]) + cost(partner, d_differences[pair]);
                first[pair >> d_bits] = std::min(first[pair >> d_bits], both);
                second[pair & (order - 1)] = std::min(second[pair & (order - 1)], both);
            }
            conclude(i, first);
            conclude(partner, second);
        }
    }
}

void SpaceTimeDecoder::decode_jointly(span<std::uint8_t> labels,
                                      span<const cf32> received,
                                      span<const cf32> channel,
                                      const ReceivedShape& shape) const
{
    const std::size_t width = shape.subcarriers, stride = shape.segments * width;
    require(shape.rows % 2 == 0, "the rows must be whole code blocks");
    require(shape.segments > 0 && received.size() == shape.values() &&
                channel.size() == 2 * shape.gains(2),
            "the channel must be [2, antennas, 2, segments, subcarriers]");
    require(labels.size() == 2 * shape.rows * width,
            "the labels must be [2, rows, subcarriers]");
    const auto gains = [&](std::size_t at) {
        return Quaternion{ channel[at], channel[at + stride] } * std::sqrt(0.5F);
    };
    for (std::size_t row = 0; row < shape.rows; row += 2) {
        for (std::size_t u = 0; u < width; ++u) {
            Statistics known;
            for (std::size_t antenna = 0; antenna < shape.antennas; ++antenna) {
                const cf32* y = &received[(antenna * shape.rows + row) * width + u];
                const std::size_t at =
                    2 * antenna * stride + shape.segment_of(row) * width + u;
                known.add({ y[0], y[width] }, gains(at), gains(at + shape.gains(2)));
            }
            const auto best = search(d_points, known);
            for (std::size_t i = 0; i < best.size(); ++i) {
                labels[(i / 2 * shape.rows + row + i % 2) * width + u] = best[i];
            }
        }
    }
}

} // namespace gr::relay::kernels
