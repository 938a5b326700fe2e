#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/multitap_modem.h>

#include <algorithm>

namespace gr::relay::kernels {
namespace {

constexpr int sinc_reach = 12;

ChannelEstimator estimator_for(const TrainingFormat& format)
{
    const auto size = double(format.used.fft_size());
    const double reach = double(format.guard) / 2;
    return { Training(format).tones(),
             format.used.fft_size(),
             std::min(reach, 0.3 * size),
             std::min(reach + 4, 0.65 * size) };
}

/// Adds a path to an impulse response, in which it lies at least sinc_reach from the
/// ends.
void add_sinc(span<cf32> response, double delay, cf64 gain)
{
    const auto whole = static_cast<int>(delay);
    for (int tap = whole + 1 - sinc_reach; tap <= whole + sinc_reach; ++tap) {
        const double angle = pi * (tap - delay),
                     window = std::cos(angle / 2 / sinc_reach);
        const double sinc = std::abs(angle) < 1e-9 ? 1 : std::sin(angle) / angle;
        response[tap] += cf32(gain * (sinc * window * window * window));
    }
}

} // namespace

double mean_delay(span<const Path> paths)
{
    double moment = 0, power = 0;
    for (const Path& path : paths) {
        moment += power_of(path.gain) * path.delay;
        power += power_of(path.gain);
    }
    return moment / std::max(power, 1e-30);
}

Paths paths_after(Paths paths, double samples)
{
    for (Path& path : paths) {
        path.delay -= samples;
    }
    return paths;
}

/// By overlap and add.
void add_through(span<cf32> sum,
                 span<const cf32> samples,
                 span<const Path> paths,
                 std::ptrdiff_t start)
{
    double earliest = 0, latest = 0;
    for (const Path& path : paths) {
        require(std::abs(path.delay) <= 1 << 15,
                "a path's delay is 2^15 samples at most");
        earliest = std::min(earliest, path.delay);
        latest = std::max(latest, path.delay);
    }
    const auto first = std::ptrdiff_t(std::floor(earliest)) - sinc_reach;
    const auto taps = std::ptrdiff_t(latest) + sinc_reach + 1 - first;
    std::ptrdiff_t size = 1024;
    while (size < 4 * taps) {
        size *= 2;
    }
    Fft forward(size, Fft::Direction::forward), inverse(size, Fft::Direction::inverse);
    const span<cf32> block = forward.input();
    for (const Path& path : paths) {
        add_sinc(block, path.delay - double(first), path.gain / double(size));
    }
    const span<const cf32> bins = forward.execute();
    const std::vector<cf32> response(bins.begin(), bins.end());
    const auto length = std::ptrdiff_t(samples.size()), step = size - taps;
    for (std::ptrdiff_t done = 0; done < length; done += step) {
        std::fill(
            std::copy_n(&samples[done], std::min(step, length - done), block.begin()),
            block.end(),
            0);
        vector_ops::multiply(
            inverse.input().data(), forward.execute().data(), response.data(), size);
        const span<const cf32> arrived = inverse.execute();
        const std::ptrdiff_t place = start + first + done;
        const auto end = std::min(size, std::ptrdiff_t(sum.size()) - place);
        for (auto i = std::max<std::ptrdiff_t>(0, -place); i < end; ++i) {
            sum[place + i] += arrived[i];
        }
    }
}

PathFitter::PathFitter(const TrainingFormat& format)
    : d_estimator(estimator_for(format)), d_reach(double(format.guard) / 2)
{
}

Paths PathFitter::fit(span<const cf32> response, double noise)
{
    const double anchor = d_estimator.strongest_delay(response, 0, d_reach);
    return d_estimator.fit(response, noise, anchor).paths;
}

std::vector<cf32> PathFitter::response(span<const Path> paths) const
{
    std::vector<cf32> values(d_estimator.tones().size());
    path_moments(values, paths, d_estimator.tones(), d_estimator.period());
    return values;
}

double
PathFitter::mismatch(span<const Path> paths, span<const cf32> response, double noise)
{
    const std::vector<cf32> expected = this->response(paths);
    require(response.size() == expected.size(), "a response has a value per subcarrier");
    const double scale = 1 / std::sqrt(std::max(energy_of(expected), 1e-30));
    std::vector<cf32> match(expected.size());
    for (std::size_t u = 0; u < match.size(); ++u) {
        match[u] = response[u] * std::conj(expected[u] * float(scale));
    }
    const double delay = d_estimator.strongest_delay(match, 0, d_reach);
    const double explained =
        power_of(inner_product(match, this->response(Paths{ { delay, 1 } }).data()));
    const double energy = energy_of(response) - noise * double(response.size());
    return std::max(0.0, 1 - explained / std::max(energy, 1e-30));
}

} // namespace gr::relay::kernels
