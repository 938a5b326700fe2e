#include <gnuradio/relay/kernels/channel_estimator.h>

#include "kernels/frame/known_signals.h"
#include "kernels/sample_ops.h"
#include "kernels/waveform/spans.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::relay::kernels {
namespace {

/// Below this share of the signal, single-precision rounding would be fitted as paths.
constexpr double least_noise = 1e-7;
constexpr double least_novelty = 1e-5;

std::size_t profile_size(const std::vector<int>& tones, std::size_t period)
{
    require(!tones.empty(), "a channel estimate needs at least one tone");
    const auto [lowest, highest] = std::minmax_element(tones.begin(), tones.end());
    const auto limit = static_cast<std::ptrdiff_t>(period);
    require(*lowest > -limit && *highest < limit, "tones must lie within one period");
    std::size_t size = 8;
    while (size < 2 * static_cast<std::size_t>(*highest - *lowest + 1)) {
        size *= 2;
    }
    return size;
}

} // namespace

void path_moments(span<cf32> out,
                  span<const Path> paths,
                  span<const int> tones,
                  std::size_t period,
                  double origin)
{
    const std::size_t orders = count_rows("out", out.size(), tones.size());
    std::fill(out.begin(), out.end(), cf32{});
    const std::vector<cf32> ones(tones.size(), 1);
    std::vector<cf32> ramp(tones.size());
    for (const Path& path : paths) {
        const double delay = path.delay - origin;
        rotate_tones(ramp.data(),
                     ones.data(),
                     tones,
                     -2 * pi * delay / static_cast<double>(period));
        cf32 factor(path.gain);
        for (std::size_t r = 0; r < orders; ++r) {
            for (std::size_t k = 0; k < ramp.size(); ++k) {
                out[r * ramp.size() + k] += factor * ramp[k];
            }
            factor *= static_cast<float>(delay / static_cast<double>(r + 1));
        }
    }
}

ChannelEstimator::ChannelEstimator(std::vector<int> tones,
                                   std::size_t period,
                                   double before,
                                   double after)
    : d_tones(std::move(tones)), d_period(period),
      d_ifft(profile_size(d_tones, period), Fft::Direction::inverse),
      d_step(static_cast<double>(period) / static_cast<double>(d_ifft.size())),
      d_turned(d_tones.size())
{
    require(before >= 0 && after >= 0 && before + after <= static_cast<double>(period),
            "the delays before and after the strongest path must be 0 or more, and span "
            "at most one period");
    const auto steps = [&](double reach) {
        return std::max<std::size_t>(2, std::ceil(reach / d_step));
    };
    d_before = steps(before);
    d_delays = std::min(d_before + steps(after) + 1, d_ifft.size());

    // A path's prior odds fall with the square of its distance from the strongest, which
    // is about two steps to a resolved delay. Noise then adds one path in five fits or
    // so.
    for (std::size_t i = 0; i < d_delays; ++i) {
        const double distance =
            std::abs(static_cast<double>(i) - static_cast<double>(d_before));
        d_price.push_back(2.5 + 2 * std::log1p(distance / 3));
    }

    // In double precision, for the fit takes differences of nearly equal overlaps.
    d_overlap.resize(2 * d_delays - 1);
    for (const int tone : d_tones) {
        const cf64 turn =
            std::polar(1.0, 2 * pi * tone / static_cast<double>(d_ifft.size()));
        cf64 value = 1;
        for (std::size_t distance = 0; distance < d_delays; ++distance, value *= turn) {
            d_overlap[d_delays - 1 + distance] += value;
        }
    }
    for (std::size_t distance = 1; distance < d_delays; ++distance) {
        d_overlap[d_delays - 1 - distance] =
            std::conj(d_overlap[d_delays - 1 + distance]);
    }
}

span<const cf32> ChannelEstimator::delay_profile(span<const cf32> response)
{
    require_size("response", response.size(), d_tones.size());
    for (std::size_t k = 0; k < d_tones.size(); ++k) {
        d_ifft.input()[bin_of(d_tones[k], d_ifft.size())] = response[k];
    }
    return d_ifft.execute();
}

double
ChannelEstimator::strongest_delay(span<const cf32> response, double near, double reach)
{
    const span<const cf32> profile = delay_profile(response);
    const auto size_at = [&](long i) {
        return power_of(profile[bin_of(i, profile.size())]);
    };
    const double half = std::min(reach, static_cast<double>(d_period) / 2);
    long peak = std::lround(near / d_step);
    const long last = std::lround((near + half) / d_step);
    for (long i = std::lround((near - half) / d_step); i <= last; ++i) {
        peak = size_at(i) > size_at(peak) ? i : peak;
    }

    // Newton's method on |c(d)|^2, with c(d) = sum_k H_k exp(j w k d).
    const double w = 2 * pi / static_cast<double>(d_period);
    const double middle = d_tones[d_tones.size() / 2];
    double delay = static_cast<double>(peak) * d_step;
    for (int iteration = 0; iteration < 2; ++iteration) {
        rotate_tones(d_turned.data(), response.data(), d_tones, w * delay);
        cf64 c, first, second;
        for (std::size_t k = 0; k < d_tones.size(); ++k) {
            const cf64 term(d_turned[k]);
            const double frequency = w * (d_tones[k] - middle);
            c += term;
            first += frequency * term;
            second += frequency * frequency * term;
        }
        const double curvature = (second * std::conj(c)).real() - power_of(first);
        if (curvature > 0) {
            const double move = (c * std::conj(first)).imag() / curvature;
            delay += std::clamp(move, -d_step / 2, d_step / 2);
        }
    }
    return delay;
}

/// Correlates with every candidate delay.
void ChannelEstimator::correlate(std::vector<cf64>& out,
                                 span<const cf32> response,
                                 double anchor)
{
    require_size("response", response.size(), d_tones.size());
    const double slope = 2 * pi * anchor / static_cast<double>(d_period);
    rotate_tones(d_turned.data(), response.data(), d_tones, slope);
    const span<const cf32> profile = delay_profile(d_turned);
    out.assign(d_delays + 1, 0);
    for (std::size_t i = 0; i < d_delays; ++i) {
        out[i] = profile[(i + profile.size() - d_before) & (profile.size() - 1)];
    }
}

/// One step of a Cholesky factorisation. Returns the energy that the candidate explains.
double ChannelEstimator::choose(std::size_t candidate)
{
    const std::size_t count = d_delays + 1;
    d_cholesky.resize((d_chosen.size() + 1) * count);
    cf64* row = &d_cholesky[d_chosen.size() * count];
    if (candidate == d_delays) {
        std::copy_n(d_intruder_overlap.begin(), count, row);
    } else {
        std::copy_n(&d_overlap[d_delays - 1 - candidate], d_delays, row);
        row[d_delays] = std::conj(d_intruder_overlap[candidate]);
    }
    for (const cf64* earlier = d_cholesky.data(); earlier != row; earlier += count) {
        const cf64 shared = std::conj(earlier[candidate]);
        for (std::size_t i = 0; i < count; ++i) {
            row[i] -= earlier[i] * shared;
        }
    }
    row[candidate] = d_novel[candidate];
    const double scale = 1 / std::sqrt(d_novel[candidate]);
    const cf64 projection = d_match[candidate] * scale;
    for (std::size_t i = 0; i < count; ++i) {
        row[i] *= scale;
        d_match[i] -= row[i] * projection;
        d_novel[i] -= power_of(row[i]);
    }
    d_novel[candidate] = 0;
    d_chosen.push_back(candidate);
    d_projections.push_back(projection);
    return power_of(projection);
}

/// Back-substitution, from the projections to the gains.
void ChannelEstimator::solve(double anchor)
{
    std::vector<cf64>& gains = d_projections;
    for (std::size_t i = d_chosen.size(); i-- > 0;) {
        const cf64* row = &d_cholesky[i * (d_delays + 1)];
        for (std::size_t later = i + 1; later < d_chosen.size(); ++later) {
            gains[i] -= std::conj(row[d_chosen[later]]) * gains[later];
        }
        gains[i] /= row[d_chosen[i]].real();
    }
    for (std::size_t i = 0; i < d_chosen.size(); ++i) {
        const double steps =
            static_cast<double>(d_chosen[i]) - static_cast<double>(d_before);
        if (d_chosen[i] == d_delays) {
            d_fit.intruder = gains[i];
        } else {
            d_fit.paths.push_back({ anchor + steps * d_step, gains[i] });
        }
    }
}

const ChannelEstimator::Fit& ChannelEstimator::fit(span<const cf32> response,
                                                   double noise,
                                                   double anchor,
                                                   const Intruder* intruder)
{
    require(noise >= 0, "noise is a linear variance, 0 or more; was it given in dB?");
    const auto tones = static_cast<double>(d_tones.size());
    const double energy = energy_of(response);
    const double power = std::max(energy / tones, 1e-300);
    noise = std::max(noise, least_noise * power);
    d_fit = { {}, 0, 0, energy };
    d_chosen.clear();
    d_projections.clear();

    correlate(d_match, response, anchor);
    // No path is expected to be stronger than the whole, which keeps close ones tame.
    d_novel.assign(d_delays + 1, tones + std::min(noise / power, 1.0));
    d_novel.back() = 0;
    d_intruder_overlap.assign(d_delays + 1, 0);
    if (intruder != nullptr && intruder->variance > 0) {
        correlate(d_intruder_overlap, intruder->shape, anchor);
        d_match.back() = inner_product(response, intruder->shape.data());
        d_novel.back() = energy_of(intruder->shape) + noise / intruder->variance;
        d_fit.residual -= choose(d_delays);
    }
    d_fit.explained = choose(d_before);

    while (d_chosen.size() < d_tones.size()) {
        std::size_t best = d_delays;
        double most = 0;
        for (std::size_t i = 0; i < d_delays; ++i) {
            const double needed = most + noise * d_price[i];
            if (d_novel[i] > least_novelty * tones &&
                power_of(d_match[i]) > needed * d_novel[i]) {
                best = i;
                most = power_of(d_match[i]) / d_novel[i] - noise * d_price[i];
            }
        }
        if (best == d_delays) {
            break;
        }
        d_fit.explained += choose(best);
    }
    d_fit.residual = std::max(d_fit.residual - d_fit.explained, 0.0);
    solve(anchor);
    return d_fit;
}

} // namespace gr::relay::kernels
