#include "kernels/frame/synchronizer.h"

#include "kernels/frame/known_signals.h"
#include "kernels/frame/repetition_scanner.h"
#include "kernels/waveform/spans.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

/// In units of noise energy, so noise passes it with the chance exp(-9) per try.
constexpr double peak_threshold = 9;

} // namespace

/// Copies from `first` on, and turns the carrier back to phase zero at index 0.
void Synchronizer::take_baseband(span<cf32> out,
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
        energy = std::max(energy, energy_of(d_response));
        if (2 * sum_samples(profile).peak < std::max(highest, peak_threshold * energy)) {
            continue; // most candidates are noise or data, and have no peak to look for
        }
        for (std::size_t i = 0; i < profile.size(); ++i) {
            if (power_of(profile[i]) > highest) {
                highest = power_of(profile[i]);
                delay = static_cast<double>(i) * d_estimator.step();
                carrier = (offset_in_tones + whole) / period;
            }
        }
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

} // namespace gr::relay::kernels
