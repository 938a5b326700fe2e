#include "kernels/frame/repetition_scanner.h"

#include "kernels/frame/known_signals.h"
#include "kernels/waveform/spans.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr int searched_subcarriers = 3;

/// In standard deviations of noise, which then passes once in 200 periods.
constexpr double likeness_threshold = 2.3;

/// The bins that a preamble can reach, but for DC.
std::vector<Subcarriers::Run> watched_bins(const FrameFormat& format)
{
    const std::size_t period = format.preamble().period;
    const int reach = searched_tones(format);
    std::vector<bool> watched(period);
    for (const int tone : format.preamble().tones) {
        for (int offset = -reach; offset <= reach; ++offset) {
            watched[bin_of(tone + offset, period)] = true;
        }
    }
    std::vector<Subcarriers::Run> runs;
    for (std::size_t bin = 1; bin < period; ++bin) {
        if (watched[bin] && (bin == 1 || !watched[bin - 1])) {
            runs.push_back({ 0, bin, 0 });
        }
        if (watched[bin]) {
            ++runs.back().count;
        }
    }
    return runs;
}

} // namespace

int searched_tones(const FrameFormat& format)
{
    const auto split =
        static_cast<int>(format.preamble().period / format.used().fft_size());
    return searched_subcarriers * split + split / 2;
}

RepetitionScanner::RepetitionScanner(const FrameFormat& format)
    : d_fft(format.preamble().period, Fft::Direction::forward),
      d_runs(watched_bins(format)), d_window(d_fft.size()), d_spectrum(d_fft.size()),
      d_previous(d_fft.size())
{
    std::size_t bins = 0;
    for (const auto& run : d_runs) {
        bins += run.count;
    }
    d_threshold = likeness_threshold / std::sqrt(2 * static_cast<double>(bins));
}

void RepetitionScanner::reset()
{
    std::fill(d_previous.begin(), d_previous.end(), cf32{});
    d_previous_energy = d_last_likeness = 0;
    d_last_pair = {};
    d_rising = false;
}

std::optional<double> RepetitionScanner::push(span<const cf32> samples,
                                              std::ptrdiff_t first)
{
    copy_window(d_window, samples, first);
    d_fft.execute(d_spectrum, d_window);
    cf64 product;
    double energy = 0;
    for (const auto& run : d_runs) {
        const span<const cf32> bins(&d_spectrum[run.bin], run.count);
        product += inner_product(bins, &d_previous[run.bin]);
        energy += energy_of(bins);
    }
    if (!(energy > 1e-20 && energy + d_previous_energy < 1e20)) {
        product = energy = 0; // again in double, in which any float can be squared
        for (const auto& run : d_runs) {
            for (std::size_t bin = run.bin; bin < run.bin + run.count; ++bin) {
                product += cf64(d_spectrum[bin]) * std::conj(cf64(d_previous[bin]));
                energy += power_of(cf64(d_spectrum[bin]));
            }
        }
    }
    if (!std::isfinite(energy)) {
        std::fill(d_spectrum.begin(), d_spectrum.end(), cf32{});
        product = energy = 0;
    }
    const Sums pair{ product, (energy + d_previous_energy) / 2 };
    const cf64 both = pair.product + d_last_pair.product;
    const double scale = pair.energy + d_last_pair.energy;
    const double likeness = scale > 0 ? std::sqrt(power_of(both)) / scale : 0;

    std::optional<double> offset;
    if (d_rising && likeness <= d_last_likeness && d_last_likeness > d_threshold) {
        offset = std::arg(d_last_product) / (2 * pi);
    }
    d_rising = likeness > d_last_likeness;
    d_last_likeness = likeness;
    d_last_product = both;
    d_last_pair = pair;
    d_previous_energy = energy;
    d_previous.swap(d_spectrum);
    return offset;
}

} // namespace gr::relay::kernels
