#include <gnuradio/relay/kernels/pilot_estimator.h>

#include "kernels/waveform/spans.h"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr int max_taps = 512;
/// Modes weaker than this, against the strongest, are left out.
constexpr double least_strength = 1e-5;
/// The least share of the fit's energy that counts as channel, so that a deep fade keeps
/// its phase.
constexpr float least_signal_share = 0.05F;

/// B with B B^T = R, for a window around delay 0. Delays half a sample apart stand for
/// all, and each pair +-d gives a cosine and a sine.
Eigen::MatrixXd centred_paths(const Subcarriers& used, int taps)
{
    const int count = 2 * taps - 1;
    Eigen::MatrixXd paths(used.size(), count);
    for (Eigen::Index u = 0; u < paths.rows(); ++u) {
        paths(u, 0) = 1;
        for (Eigen::Index half = 1; half < taps; ++half) {
            const double angle =
                pi * used.frequency(u) * double(half) / double(used.fft_size());
            paths(u, 2 * half - 1) = std::sqrt(2.0) * std::cos(angle);
            paths(u, 2 * half) = std::sqrt(2.0) * std::sin(angle);
        }
    }
    return paths / std::sqrt(count);
}

} // namespace

PilotEstimator::PilotEstimator(PilotLayout layout, int taps, int first_delay)
    : d_layout(std::move(layout))
{
    require(d_layout.waveform() != Waveform::scfdma || d_layout.senders() == 1,
            "SC-FDMA senders share their pilots; use the CAZAC estimator");
    require(taps >= 1 && taps <= max_taps, "taps must be 1 to 512");
    const Subcarriers& used = d_layout.used();
    const Eigen::MatrixXd paths = centred_paths(used, taps);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(paths.transpose() *
                                                                paths);
    const Eigen::VectorXd& strengths = solver.eigenvalues();
    const double centre = first_delay + (taps - 1) / 2.0;
    for (Eigen::Index i = 0; i < strengths.size(); ++i) {
        if (strengths[i] < least_strength * strengths.maxCoeff()) {
            continue;
        }
        const Eigen::VectorXd mode = (paths * solver.eigenvectors().col(i)).normalized();
        for (Eigen::Index u = 0; u < mode.size(); ++u) {
            const double turns = used.frequency(u) * centre / double(used.fft_size());
            d_modes.emplace_back(mode[u] * std::polar(1.0, -2 * pi * turns));
        }
        d_strengths.push_back(static_cast<float>(strengths[i]));
    }
    const std::size_t pilots = d_layout.pilot_symbols().size() / d_layout.senders();
    require(
        d_strengths.size() < pilots * d_layout.heard(0).size(),
        "so many taps explain any pilot, and leave no measure of the noise; use fewer "
        "taps, or more pilots");
}

float PilotEstimator::estimate(span<cf32> channel,
                               span<const cf32> subframe,
                               Method method) const
{
    const std::size_t width = d_layout.used().size(), senders = d_layout.senders();
    const std::size_t rank = d_strengths.size();
    const std::size_t stride =
        count_rows("subframe", subframe.size(), d_layout.symbols());
    const span<const cf32> known = d_layout.heard(0);
    require_size("channel", channel.size(), senders * width);
    require(stride >= known.size(), "the subframe's rows are too short for its pilots");

    // Calls visit(c, y, u) for every cell of a sender's pilots.
    const auto for_each_cell = [&](std::size_t sender, auto visit) {
        const bool fbmc = d_layout.waveform() == Waveform::fbmc;
        for (std::size_t p = sender; p < d_layout.pilot_symbols().size(); p += senders) {
            const cf32* pilot = &subframe[d_layout.pilot_symbols()[p] * stride];
            for (std::size_t row = 0; row * width < known.size(); ++row) {
                const cf32* heard = pilot + (!fbmc      ? 0
                                             : row == 0 ? stride + width
                                                        : 2 * stride);
                for (std::size_t u = 0; u < width; ++u) {
                    visit(known[row * width + u], heard[u], u);
                }
            }
        }
    };
    const auto synthesize = [&](span<cf32> out, const cf32* amplitudes) {
        std::fill(out.begin(), out.end(), cf32{});
        for (std::size_t i = 0; i < rank; ++i) {
            for (std::size_t u = 0; u < width; ++u) {
                out[u] += amplitudes[i] * d_modes[i * width + u];
            }
        }
    };

    std::vector<float> energy(width);
    for_each_cell(0,
                  [&](cf32 c, cf32 /*y*/, std::size_t u) { energy[u] += std::norm(c); });
    std::vector<cf32> amplitudes(senders * rank), fit(width);
    double residual = 0;
    std::size_t cells = 0;
    std::fill(channel.begin(), channel.end(), cf32{});
    for (std::size_t k = 0; k < senders; ++k) {
        cf32* raw = &channel[k * width];
        for_each_cell(k, [&](cf32 c, cf32 y, std::size_t u) {
            raw[u] += std::conj(c) * y / energy[u];
        });
        for (std::size_t i = 0; i < rank; ++i) {
            for (std::size_t u = 0; u < width; ++u) {
                amplitudes[k * rank + i] += std::conj(d_modes[i * width + u]) * raw[u];
            }
        }
        synthesize(fit, &amplitudes[k * rank]);
        for_each_cell(k, [&](cf32 c, cf32 y, std::size_t u) {
            residual += std::norm(y - c * fit[u]);
            ++cells;
        });
    }
    const auto noise = static_cast<float>(residual / double(cells - senders * rank));
    if (method == Method::least_squares) {
        return noise;
    }

    float variance = 0;
    for (const float each : energy) {
        variance += noise / each / float(width);
    }
    for (std::size_t k = 0; k < senders; ++k) {
        cf32* own = &amplitudes[k * rank];
        const float found = std::accumulate(
            own, own + rank, 0.0F, [](float sum, cf32 a) { return sum + std::norm(a); });
        const float power =
            std::max(found - float(rank) * variance, least_signal_share * found) /
            float(width);
        for (std::size_t i = 0; i < rank && power > 0; ++i) {
            own[i] *= power * d_strengths[i] / (power * d_strengths[i] + variance);
        }
        synthesize(channel.subspan(k * width, width), own);
    }
    return noise;
}

} // namespace gr::relay::kernels
