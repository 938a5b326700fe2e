// The half of Synchronizer that measures a preamble once it has been found.

#include "kernels/frame/known_signals.h"
#include "kernels/frame/synchronizer.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

// These count units of noise energy, so noise passes x with the chance exp(-x) per try.
constexpr double evidence_threshold = 12;
constexpr double evidence_per_path = 6;

/// Takes the mean over the periods out of [periods][tones], and writes it to `mean`.
void split_mean(std::vector<cf32>& mean, std::vector<cf32>& values)
{
    constexpr std::size_t periods = FrameFormat::Preamble::periods;
    mean.assign(values.size() / periods, 0);
    for (std::size_t first = 0; first < values.size(); first += mean.size()) {
        for (std::size_t k = 0; k < mean.size(); ++k) {
            mean[k] += values[first + k] * (1.0F / periods);
        }
    }
    for (std::size_t first = 0; first < values.size(); first += mean.size()) {
        for (std::size_t k = 0; k < mean.size(); ++k) {
            values[first + k] -= mean[k];
        }
    }
}

void subtract(std::vector<cf32>& values, cf32 gain, const std::vector<cf32>& shape)
{
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] -= gain * shape[i];
    }
}

} // namespace

/// The response [periods][tones] that each period from `first` on shows.
void Synchronizer::sound(std::vector<cf32>& out,
                         span<const cf32> samples,
                         std::ptrdiff_t first,
                         double carrier)
{
    d_window.resize(periods * d_shape.period);
    take_baseband(d_window, samples, first, carrier);
    out.resize(periods * d_shape.tones.size());
    cf32* response = out.data();
    for (std::size_t period = 0; period < periods; ++period) {
        std::copy_n(
            &d_window[period * d_fft.size()], d_fft.size(), d_fft.input().begin());
        const span<const cf32> spectrum = d_fft.execute();
        for (std::size_t k = 0; k < d_shape.tones.size(); ++k) {
            *response++ =
                d_inverse_tones[k] * spectrum[bin_of(d_shape.tones[k], spectrum.size())];
        }
    }
}

/// Weighs the turn from the first period to the last against what was expected.
void Synchronizer::refine_carrier(Acquisition& found, const Sighting& sighting) const
{
    const std::size_t tones = d_shape.tones.size();
    const span<const cf32> all(d_periods);
    const cf64 next = inner_product(all.subspan(tones), all.data());
    const cf64 last = inner_product(all.subspan(2 * tones), all.data());
    const double turn =
        std::arg(next) + std::arg(last * std::conj(next * next)) / 2; // per period
    const double coherence =
        std::clamp(power_of(next) / std::max(std::pow(energy_of(all) * 2 / 3, 2), 1e-60),
                   1e-6,
                   1 - 1e-7);

    const double radians = 2 * pi * static_cast<double>(d_shape.period);
    const double error = turn / radians;
    const double variance = (1 - coherence) /
                            (8 * static_cast<double>(tones) * coherence) /
                            (radians * radians);
    const double prior = sighting.carrier_spread * sighting.carrier_spread;
    const bool clear = 2 * static_cast<double>(tones) * coherence > evidence_threshold;
    const bool contradicts = clear && error * error > 9 * (variance + prior);
    const double trust =
        contradicts || std::isinf(prior) ? 1 : prior / (prior + variance);
    found.carrier = sighting.carrier + trust * error;
    found.carrier_variance = trust * variance;
}

/// The mean group delay, weighted by |H|^2. Unlike the strongest path it does not jump
/// when the channel fades.
double Synchronizer::centre_of_energy(const std::vector<Path>& paths)
{
    const double near = paths.front().delay;
    path_moments(d_response, paths, d_shape.tones, d_shape.period, near);
    cf64 turn;
    for (std::size_t k = 1; k < d_response.size(); ++k) {
        if (d_shape.tones[k] == d_shape.tones[k - 1] + 1) {
            turn += cf64(d_response[k]) * std::conj(cf64(d_response[k - 1]));
        }
    }
    return near - std::arg(turn) * static_cast<double>(d_shape.period) / (2 * pi);
}

/// Reads the periods `early` samples before they come on the sighted path.
Acquisition Synchronizer::measure_from(span<const cf32> samples,
                                       Sighting sighting,
                                       std::ptrdiff_t early)
{
    Acquisition found;
    sighting.start -= early;
    const auto tones = static_cast<double>(d_shape.tones.size());
    const auto first =
        sighting.start + static_cast<std::ptrdiff_t>(d_shape.first_period());
    sound(d_periods, samples, first, sighting.carrier);
    refine_carrier(found, sighting);
    sound(d_periods, samples, first, found.carrier);
    found.power = energy_of(d_periods) / (periods * tones);
    split_mean(d_response, d_periods);

    // Taking out the samples' mean took some of the signal too, which leaves a small DC.
    // The part of it that differs between periods is fitted here, the rest with the
    // paths.
    d_ones.resize(samples.size(), 1);
    sound(d_dc_periods, d_ones, first, found.carrier);
    split_mean(d_dc_shape, d_dc_periods);
    double scatter = energy_of(d_periods) / ((periods - 1) * tones) + 1e-12;
    const double dc_prior = d_dc_variance / static_cast<double>(samples.size() + 1);
    const double dc_weight = energy_of(d_dc_periods) + scatter / dc_prior;
    found.dc = cf32(inner_product(d_periods, d_dc_periods.data()) / dc_weight);
    subtract(d_periods, found.dc, d_dc_periods);
    subtract(d_response, found.dc, d_dc_shape);
    const ChannelEstimator::Intruder dc{ d_dc_shape, scatter / dc_weight };
    scatter = energy_of(d_periods) / ((periods - 1) * tones) + 1e-12;

    const double anchor = d_estimator.strongest_delay(
        d_response, static_cast<double>(early), d_resolution / 2);
    const auto& fit = d_estimator.fit(d_response, scatter / periods, anchor, &dc);
    const auto paths = static_cast<double>(fit.paths.size());
    const double noise = ((periods - 1) * tones * scatter + periods * fit.residual) /
                         (periods * tones - paths - 1);
    found.detected =
        periods * fit.explained / noise > evidence_threshold + evidence_per_path * paths;
    found.dc += cf32(fit.intruder);
    found.paths = fit.paths;
    for (Path& path : found.paths) {
        path.delay += static_cast<double>(sighting.start);
    }
    found.arrival = centre_of_energy(found.paths);
    found.signal = energy_of(d_response) / tones;
    found.noise = std::max(noise / d_tone_noise, 1e-7 * found.signal);
    found.power = std::max(found.power + found.noise * (1 - d_tone_noise), 0.0);
    return found;
}

Acquisition Synchronizer::measure(span<const cf32> samples, const Sighting& sighting)
{
    Acquisition found = measure_from(samples, sighting, 0);

    // A path far ahead of the strongest has left the preamble before the last period
    // ends.
    const double room = static_cast<double>(d_shape.guard) / 4;
    const auto length = static_cast<double>(periods * d_shape.period);
    double early = 0;
    for (const Path& path : found.paths) {
        const double excess = static_cast<double>(sighting.start) - room - path.delay;
        if (power_of(path.gain) * excess / length > 0.05 * found.noise) {
            early = std::max(early, excess);
        }
    }
    if (early == 0 || !found.detected) {
        return found;
    }
    const Acquisition again = measure_from(samples, sighting, std::lround(early + 1));
    return again.noise < found.noise ? again : found;
}

} // namespace gr::relay::kernels
