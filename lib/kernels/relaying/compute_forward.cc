#include <gnuradio/relay/kernels/compute_forward.h>

#include <gnuradio/relay/kernels/constellation.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::relay::kernels {
namespace {

std::size_t count_subcarriers(span<const float> gains, double noise)
{
    require(!gains.empty() && gains.size() % 2 == 0, "gains are [2][subcarriers]");
    require(noise >= 0, "noise is a linear variance, 0 or more; was it given in dB?");
    return gains.size() / 2;
}

/// The mean squared error of slicing, on one axis, a Gaussian around `heard`.
double slicing_error(span<const double> values,
                     span<const double> borders,
                     double truth,
                     double heard,
                     double noise)
{
    const auto squared = [&](std::size_t i) { return std::pow(values[i] - truth, 2); };
    const auto above = std::lower_bound(borders.begin(), borders.end(), heard);
    const auto likeliest = static_cast<std::size_t>(above - borders.begin());
    double error = squared(likeliest);
    for (std::size_t i = 0; i < borders.size() && noise > 0; ++i) {
        const double crossed =
            std::erfc(std::abs(borders[i] - heard) / std::sqrt(noise)) / 2;
        const double step = squared(i + 1) - squared(i);
        error += crossed * (i < likeliest ? -step : step);
    }
    return error;
}

} // namespace

ComputeForward::ComputeForward(const std::string& modulation, const std::string& variant)
{
    require(modulation == "qpsk" || modulation == "16qam" || modulation == "64qam",
            "compute-and-forward takes qpsk, 16qam or 64qam, whose I and Q are "
            "independent, not " +
                modulation);
    require(variant == "nearest-sum" || variant == "integer",
            "the variant is nearest-sum or integer, not " + variant);
    for (const cf32 point : Constellation::of(modulation_named(modulation)).points()) {
        d_levels.push_back(point.real());
    }
    std::sort(d_levels.begin(), d_levels.end());
    d_levels.erase(std::unique(d_levels.begin(), d_levels.end()), d_levels.end());
    for (int first = 0; variant == "integer" && first <= largest_coefficient; ++first) {
        for (int second = 0; second <= largest_coefficient; ++second) {
            if (std::gcd(first, second) == 1) {
                d_candidates.push_back({ 1.0 * first, 1.0 * second });
            }
        }
    }
}

ComputeForward::Equation
ComputeForward::equation(double first_gain, double second_gain, double noise) const
{
    const double power = first_gain * first_gain + second_gain * second_gain;
    if (power == 0 || !std::isfinite(power + noise)) {
        return { { 0, 0 }, 1 };
    }
    Equation best{ { first_gain, second_gain }, 1 };
    const double inverse = 1 / (noise + power);
    double least = HUGE_VAL;
    for (const auto& [first, second] : d_candidates) {
        const double match =
            first * std::abs(first_gain) + second * std::abs(second_gain);
        const double error = first * first + second * second - match * match * inverse;
        if (error < least) {
            least = error;
            best = { { std::copysign(first, first_gain),
                       std::copysign(second, second_gain) },
                     match * inverse };
        }
    }
    return best;
}

void ComputeForward::design(Slicer& slicer,
                            double first_gain,
                            double second_gain,
                            double noise) const
{
    const auto [k, scale] = equation(first_gain, second_gain, noise);
    const double norm = std::max(std::sqrt(k[0] * k[0] + k[1] * k[1]), 1e-100);
    slicer.weights = { k[0] / norm, k[1] / norm };
    slicer.values.clear();
    for (const double first : d_levels) {
        for (const double second : d_levels) {
            slicer.values.push_back(slicer.weights[0] * first +
                                    slicer.weights[1] * second);
        }
    }
    std::sort(slicer.values.begin(), slicer.values.end());
    const double stretch = norm / std::max(scale, 1e-30);
    slicer.borders.resize(slicer.values.size() - 1);
    for (std::size_t i = 0; i < slicer.borders.size(); ++i) {
        slicer.borders[i] = stretch * (slicer.values[i] + slicer.values[i + 1]) / 2;
    }
}

void ComputeForward::compute(span<cf32> sums,
                             span<float> weights,
                             span<const cf32> received,
                             span<const float> gains,
                             double noise) const
{
    const std::size_t width = count_subcarriers(gains, noise);
    require(received.size() % width == 0 && sums.size() == received.size() &&
                weights.size() == gains.size(),
            "the received values must be whole symbols, as wide as the gains");

    // Tables of [candidate][subcarrier][I, Q], so that the slicing vectorises along a
    // row.
    const std::size_t count = d_levels.size() * d_levels.size(), row = 2 * width;
    std::vector<float> values(count * row), borders(count * row);
    Slicer slicer;
    for (std::size_t m = 0; m < width; ++m) {
        design(slicer, gains[m], gains[width + m], noise);
        weights[m] = static_cast<float>(slicer.weights[0]);
        weights[width + m] = static_cast<float>(slicer.weights[1]);
        for (std::size_t i = 0; i < count; ++i) {
            std::fill_n(&values[i * row + 2 * m], 2, slicer.values[i]);
            std::fill_n(&borders[i * row + 2 * m], 2, i > 0 ? slicer.borders[i - 1] : 0);
        }
    }
    for (std::size_t first = 0; first < sums.size(); first += width) {
        const auto* in = reinterpret_cast<const float*>(&received[first]);
        auto* out = reinterpret_cast<float*>(&sums[first]);
        std::copy_n(values.data(), row, out);
        for (std::size_t i = 1; i < count; ++i) {
            for (std::size_t n = 0; n < row; ++n) {
                const float higher = values[i * row + n], lower = out[n];
                out[n] = in[n] > borders[i * row + n] ? higher : lower;
            }
        }
    }
}

double ComputeForward::distortion(span<const float> gains, double noise) const
{
    const std::size_t width = count_subcarriers(gains, noise);
    Slicer slicer;
    double total = 0;
    for (std::size_t m = 0; m < width; ++m) {
        design(slicer, gains[m], gains[width + m], noise);
        for (const double first : d_levels) {
            for (const double second : d_levels) {
                total +=
                    slicing_error(slicer.values,
                                  slicer.borders,
                                  slicer.weights[0] * first + slicer.weights[1] * second,
                                  gains[m] * first + gains[width + m] * second,
                                  noise);
            }
        }
    }
    return 2 * total / static_cast<double>(width * slicer.values.size());
}

} // namespace gr::relay::kernels
