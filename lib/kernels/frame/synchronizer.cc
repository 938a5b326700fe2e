#include "kernels/frame/synchronizer.h"

#include "kernels/frame/known_signals.h"
#include "kernels/frame/repetition_scanner.h"
#include "kernels/waveform/spans.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t periods = FrameFormat::Preamble::periods;

// These count units of noise energy, so noise passes x with the chance exp(-x) per try.
constexpr double peak_threshold = 9;
constexpr double evidence_threshold = 12;
constexpr double evidence_per_path = 6;

/// Takes the mean over the periods out of [periods][tones], and writes it to `mean`.
void split_mean(std::vector<cf32>& mean, std::vector<cf32>& values)
{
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

/// Copies from `first` on, and turns the carrier back to phase zero at index 0.
void take_baseband(span<cf32> out,
                   span<const cf32> samples,
                   std::ptrdiff_t first,
                   double carrier)
{
    copy_window(out, samples, first);
    if (carrier != 0) {
        const double turn = -2 * pi * carrier;
        rotate(out.data(),
               out,
               std::polar(1.0, turn * static_cast<double>(first)),
               std::polar(1.0, turn));
    }
}

} // namespace

Synchronizer::Synchronizer(const FrameFormat& format)
    : d_shape(format.preamble()), d_searched_tones(searched_tones(format)),
      d_resolution(static_cast<double>(d_shape.period) /
                   (d_shape.tones.back() - d_shape.tones.front() + 1)),
      d_dc_variance(static_cast<double>(format.used().fft_size()) /
                    static_cast<double>(format.used().size())),
      d_inverse_tones(preamble_tones(format)), d_preamble(preamble_samples(format)),
      d_fft(d_shape.period, Fft::Direction::forward),
      d_estimator(d_shape.tones,
                  d_shape.period,
                  static_cast<double>(d_shape.guard),
                  static_cast<double>(d_shape.guard))
{
    const auto period = static_cast<float>(d_shape.period);
    d_tone_noise = 1 / (period * power_of(d_inverse_tones.front()));
    for (cf32& tone : d_inverse_tones) {
        tone = 1.0F / (period * tone);
    }
}

/// The spectrum of the sum of the periods from `first` on.
span<const cf32>
Synchronizer::fold(span<const cf32> samples, std::ptrdiff_t first, double carrier)
{
    d_window.resize(periods * d_shape.period);
    take_baseband(d_window, samples, first, carrier);
    const auto middle =
        span<const cf32>(d_window).subspan(d_shape.period, d_shape.period);
    d_folded_power = energy_of(middle) / static_cast<double>(middle.size()) + 1e-20;
    const span<cf32> sum = d_fft.input();
    std::copy_n(d_window.begin(), sum.size(), sum.begin());
    for (std::size_t period = 1; period < periods; ++period) {
        for (std::size_t n = 0; n < sum.size(); ++n) {
            sum[n] += d_window[period * sum.size() + n];
        }
    }
    return d_fft.execute();
}

/// The delay profile if the carrier is off by that many tones. Leaves the response in
/// d_response.
span<const cf32> Synchronizer::shifted_profile(span<const cf32> spectrum,
                                               int offset_in_tones)
{
    d_response.resize(d_shape.tones.size());
    for (std::size_t k = 0; k < d_response.size(); ++k) {
        d_response[k] =
            d_inverse_tones[k] *
            spectrum[bin_of(d_shape.tones[k] + offset_in_tones, spectrum.size())];
    }
    return d_estimator.delay_profile(d_response);
}

/// Minus the log of a Cauchy density: most slots are on time, but none is sure to be.
double Synchronizer::surprise(double distance) const
{
    return std::log1p(distance * distance / (d_resolution * d_resolution));
}

/// The energy of the whole preamble's matched filter, over the power that fold() saw.
/// Samples far above that belong to a stronger neighbour, and are damped.
double Synchronizer::match(span<const cf32> samples, std::ptrdiff_t start, double carrier)
{
    d_window.resize(d_preamble.size());
    take_baseband(d_window, samples, start, carrier);
    const auto limit = static_cast<float>(12 * d_folded_power);
    if (2 * sum_samples(d_window).peak > limit) {
        for (cf32& sample : d_window) {
            sample *= limit / std::max(limit, power_of(sample));
        }
    }
    return power_of(inner_product(d_window, d_preamble.data())) /
           (d_folded_power * static_cast<double>(d_preamble.size()) / d_dc_variance);
}

std::optional<Sighting> Synchronizer::search(span<const cf32> samples,
                                             std::ptrdiff_t first,
                                             double offset_in_tones)
{
    const auto period = static_cast<double>(d_shape.period);
    const span<const cf32> spectrum = fold(samples, first, offset_in_tones / period);
    double highest = 0, energy = 0, delay = 0, carrier = 0;
    for (int whole = -d_searched_tones; whole <= d_searched_tones; ++whole) {
        const span<const cf32> profile = shifted_profile(spectrum, whole);
        for (std::size_t i = 0; i < profile.size(); ++i) {
            if (power_of(profile[i]) > highest) {
                highest = power_of(profile[i]);
                delay = static_cast<double>(i) * d_estimator.step();
                carrier = (offset_in_tones + whole) / period;
            }
        }
        energy = std::max(energy, energy_of(d_response));
    }
    if (!(highest > peak_threshold * energy)) {
        return std::nullopt;
    }

    // The periods are alike, so only the preamble's ends tell which one this is.
    Sighting best{ 0, carrier, HUGE_VAL };
    highest = -1;
    for (int shift = -2; shift <= 1; ++shift) {
        const std::ptrdiff_t start = first +
                                     std::lround(std::round(delay) + shift * period) -
                                     static_cast<std::ptrdiff_t>(d_shape.first_period());
        if (const double size = match(samples, start, carrier); size > highest) {
            highest = size;
            best.start = start;
        }
    }
    return best;
}

Sighting
Synchronizer::locate(span<const cf32> samples, const Sighting& expected, double reach)
{
    const auto period = static_cast<double>(d_shape.period);
    const auto first =
        expected.start + static_cast<std::ptrdiff_t>(d_shape.first_period());
    const span<const cf32> profile =
        shifted_profile(fold(samples, first, expected.carrier), 0);
    const double scale = 1 / std::max(energy_of(d_response), 1e-30);
    reach += static_cast<double>(d_shape.guard) / 2;

    double delay = 0, highest = scale * power_of(profile[0]);
    for (std::size_t i = 1; i < profile.size(); ++i) {
        const double size = scale * power_of(profile[i]);
        if (size > highest) {
            const double here =
                std::remainder(static_cast<double>(i) * d_estimator.step(), period);
            if (std::abs(here) <= reach && size - surprise(here) > highest) {
                highest = size - surprise(here);
                delay = here;
            }
        }
    }

    delay = std::round(delay);
    Sighting best = expected;
    highest = -HUGE_VAL;
    for (const double late : { delay - period, delay, delay + period }) {
        if (std::abs(late) <= reach) {
            const std::ptrdiff_t start = expected.start + std::lround(late);
            const double size = match(samples, start, expected.carrier) - surprise(late);
            best.start = size > highest ? start : best.start;
            highest = std::max(highest, size);
        }
    }
    return best;
}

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
    const Acquisition found = measure_from(samples, sighting, 0);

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
