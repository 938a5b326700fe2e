#include <gnuradio/relay/kernels/sic_detector.h>

#include "kernels/waveform/spans.h"

#include <numeric>

namespace gr::relay::kernels {

SicDetector::SicDetector(const Subcarriers& used, const Prototype& prototype)
    : d_bank(used, prototype), d_moments(used), d_pulse(prototype.derivatives().front()),
      d_energies(used.size()), d_response(used.size())
{
}

void SicDetector::one_tap(span<float> soft,
                          span<const cf32> values,
                          span<const cf32> response,
                          span<const cf32> tracks)
{
    const std::size_t width = response.size();
    const std::size_t rows = count_rows("values", values.size(), width);
    require_size("soft", soft.size(), values.size());
    require(tracks.empty() || tracks.size() == rows, "tracks are one for each row");
    for (std::size_t row = 0; row < rows; ++row) {
        const cf32 track = tracks.empty() ? cf32(1) : tracks[row];
        const cf32* heard = &values[row * width];
        float* out = &soft[row * width];
        for (std::size_t u = 0; u < width; ++u) {
            out[u] = (heard[u] * std::conj(response[u] * track)).real();
        }
    }
}

void SicDetector::refine(span<float> soft,
                         span<const cf32> error,
                         span<const cf32> taps,
                         span<const float> decided)
{
    const std::size_t width = d_energies.size();
    const std::size_t rows = count_rows("decided", decided.size(), width);
    require_size("soft", soft.size(), decided.size());
    require(!taps.empty(), "a channel has 1 tap or more");
    const std::size_t last = taps.size() - 1;
    d_matched.resize(taps.size());
    std::transform(taps.begin(), taps.end(), d_matched.rbegin(), [](cf32 tap) {
        return std::conj(tap);
    });
    d_filtered.resize(error.size() + last);
    d_convolver.convolve(d_filtered, error, d_matched);
    d_values.resize(soft.size());
    d_bank.analyze(d_values, d_filtered, std::ptrdiff_t(last));
    find_energies(taps);
    for (std::size_t first = 0; first < rows * width; first += width) {
        for (std::size_t u = 0; u < width; ++u) {
            soft[first + u] =
                d_values[first + u].real() + d_energies[u] * decided[first + u];
        }
    }
}

/// They are the spectrum of the channel's autocorrelation times the pulse's.
void SicDetector::find_energies(span<const cf32> taps)
{
    const auto last = std::ptrdiff_t(taps.size()) - 1;
    while (d_overlaps.size() < taps.size()) {
        const auto lag = std::ptrdiff_t(std::min(d_overlaps.size(), d_pulse.size()));
        d_overlaps.push_back(float(std::inner_product(
            d_pulse.begin() + lag, d_pulse.end(), d_pulse.begin(), 0.0)));
    }
    d_correlation.resize(2 * last + 1);
    d_convolver.convolve(d_correlation, taps, d_matched);
    for (std::ptrdiff_t lag = -last; lag <= last; ++lag) {
        d_correlation[last + lag] *= d_overlaps[std::abs(lag)];
    }
    d_moments.compute(d_response, d_correlation, -last);
    std::transform(d_response.begin(),
                   d_response.end(),
                   d_energies.begin(),
                   [](cf32 value) { return value.real(); });
}

} // namespace gr::relay::kernels
