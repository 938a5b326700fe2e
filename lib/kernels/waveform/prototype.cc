#include <gnuradio/relay/kernels/prototype.h>
#include <gnuradio/relay/kernels/subcarriers.h>
#include <gnuradio/relay/kernels/types.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

namespace gr::relay::kernels {
namespace {

/// The pulse's frequency samples H_1..H_{K-1}; H_0 is 1.
std::vector<double> phydyas_frequency_samples(int overlap)
{
    switch (overlap) {
    case 2:
        return { std::sqrt(0.5) };
    case 3:
        return { 0.91143783, 0.41143783 };
    case 4:
        return { 0.97195983, std::sqrt(0.5), 0.23514695 };
    default:
        throw std::invalid_argument("overlap must be 2, 3 or 4, not " +
                                    std::to_string(overlap));
    }
}

} // namespace

Prototype::Prototype(std::vector<std::vector<float>> derivatives, double centre)
    : d_derivatives(std::move(derivatives)), d_centre(centre)
{
    if (d_derivatives.empty() || length() == 0) {
        throw std::invalid_argument("a prototype needs at least one tap");
    }
    if (!std::isfinite(centre)) {
        throw std::invalid_argument("a prototype's centre must be finite");
    }
    for (const auto& taps : d_derivatives) {
        if (taps.size() != length()) {
            throw std::invalid_argument(
                "a prototype and its derivatives must have one length");
        }
        if (!std::all_of(
                taps.begin(), taps.end(), [](float tap) { return std::isfinite(tap); })) {
            throw std::invalid_argument("a prototype's taps must be finite");
        }
    }
}

Prototype Prototype::phydyas(int fft_size, int overlap)
{
    const std::vector<double> samples = phydyas_frequency_samples(overlap);
    const std::size_t taps =
        Subcarriers(fft_size, { 0 }).fft_size() * (samples.size() + 1);
    const auto length = static_cast<double>(taps);
    // H_i^2 + H_{K-i}^2 = 1, so by Parseval the unscaled pulse has the energy K L.
    const double scale = 1 / std::sqrt(overlap * length);

    std::vector<std::vector<float>> derivatives(3, std::vector<float>(taps));
    for (std::size_t k = 0; k < taps; ++k) {
        double value = 1;
        double slope = 0;
        double curvature = 0;
        for (std::size_t i = 1; i <= samples.size(); ++i) {
            const double weight = (i % 2 == 0 ? 2 : -2) * samples[i - 1];
            const double frequency = 2 * pi * static_cast<double>(i) / length;
            const double angle = frequency * (static_cast<double>(k) + 0.5);
            value += weight * std::cos(angle);
            slope -= weight * frequency * std::sin(angle);
            curvature -= weight * frequency * frequency * std::cos(angle);
        }
        derivatives[0][k] = static_cast<float>(scale * value);
        derivatives[1][k] = static_cast<float>(scale * slope);
        derivatives[2][k] = static_cast<float>(scale * curvature);
    }
    return { std::move(derivatives), (length - 1) / 2 };
}

} // namespace gr::relay::kernels
