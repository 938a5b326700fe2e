#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/successive_access.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace gr::relay::kernels {
namespace {

/// Paths are fitted as if this share of the channel were noise: it changes as much before
/// it is used.
constexpr double report_depth = 0.1;
/// Of a sender that must be the weaker, but does not know its channel.
constexpr double blind_power = 0.1;

} // namespace

void successive_powers(span<double> powers, span<const double> snrs)
{
    require(powers.size() == snrs.size() && snrs.size() % 2 == 0,
            "SNRs and powers are [2][subcarriers]");
    const std::size_t width = snrs.size() / 2;
    const double* middle = snrs.data() + width;
    const bool second_is_weaker = std::accumulate(middle, middle + width, 0.0) <=
                                  std::accumulate(snrs.data(), middle, 0.0);
    const std::size_t weaker = second_is_weaker ? width : 0, stronger = width - weaker;
    for (std::size_t u = 0; u < width; ++u) {
        const double strong = snrs[stronger + u];
        const double target =
            std::sqrt(strong * (1 + cancellation_residue * strong) + 0.25) - 0.5;
        powers[stronger + u] = 1;
        powers[weaker + u] = target / std::max({ snrs[weaker + u], target, 1e-30 });
    }
}

PreEqualizerDesigner::PreEqualizerDesigner(const SlotFormat& format,
                                           std::size_t taps,
                                           bool successive)
    : d_designer(designer_for(format)), d_fitter(format.training()), d_taps(taps),
      d_successive(successive)
{
    require(taps % 2 == 1 && taps <= MultitapDesigner::max_taps,
            "taps must be an odd number up to 15");
}

PreEqualizerDesigner::Channels
PreEqualizerDesigner::channels_in(span<const std::uint8_t> reports,
                                  const ReportCodec& codec)
{
    Channels channels;
    if (reports.size() != 2 * codec.bytes()) {
        return channels;
    }
    for (std::size_t sender = 0; sender < 2; ++sender) {
        const auto report =
            codec.decode(reports.subspan(sender * codec.bytes(), codec.bytes()));
        const double power =
            report ? energy_of(report->response) / double(codec.values()) : 0;
        if (power > 1e-9 && power < 1e12) {
            channels[sender] = d_fitter.fit(report->response, report_depth * power);
        }
    }
    return channels;
}

std::vector<cf32> PreEqualizerDesigner::design(const Channels& channels) const
{
    const std::size_t width = d_designer.subcarriers(), size = d_taps * width;
    std::vector<cf32> taps(2 * size);
    std::vector<double> snrs(2 * width), powers(2 * width, 1);
    const std::vector<double> noise(width, 1);
    for (std::size_t sender = 0; sender < 2; ++sender) {
        const Paths& paths = channels[sender];
        if (paths.empty()) {
            std::fill_n(&taps[sender * size + d_taps / 2 * width], width, 1);
            continue;
        }
        const MultitapFilters filters = d_designer.pre_equalizer(
            paths_after(paths, mean_delay(paths)), noise, d_taps);
        std::copy(filters.taps.begin(), filters.taps.end(), &taps[sender * size]);
        std::copy(filters.gain.begin(), filters.gain.end(), &snrs[sender * width]);
    }
    if (!d_successive) {
        return taps;
    }
    if (channels[0].empty() || channels[1].empty()) {
        std::fill_n(&powers[channels[1].empty() ? width : 0], width, blind_power);
    } else {
        successive_powers(powers, snrs);
    }
    for (std::size_t row = 0; row < 2 * d_taps; ++row) {
        for (std::size_t u = 0; u < width; ++u) {
            taps[row * width + u] *= std::sqrt(float(powers[row / d_taps * width + u]));
        }
    }
    return taps;
}

std::vector<cf32> report_signature(span<const std::uint8_t> reports, std::size_t width)
{
    std::uint64_t hash = 0xcbf29ce484222325; // FNV-1a
    for (const std::uint8_t byte : reports) {
        hash = (hash ^ byte) * 0x100000001b3;
    }
    std::mt19937_64 random(hash); // the standard fixes its output
    constexpr std::array<cf32, 4> points{ { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } } };
    std::vector<cf32> values(width);
    std::generate(values.begin(), values.end(), [&] { return points[random() >> 62]; });
    return values;
}

} // namespace gr::relay::kernels
