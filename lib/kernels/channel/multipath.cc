#include <gnuradio/relay/kernels/multipath.h>
#include <gnuradio/relay/kernels/noise.h>

#include "kernels/channel/simd.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {

namespace {

static_assert(Multipath::slack >= channel_simd::granule);
static_assert(JakesFading::waves % channel_simd::granule == 0);

constexpr std::size_t sinc_taps = 2 * Multipath::reach;
constexpr std::size_t sinc_phases = 256;
constexpr double kaiser_beta = 7; // errors under -60 dB up to 0.43 of the sample rate
/// Index of lag 0 in a response: a shift of -1 lets interpolation read this far ahead.
constexpr std::ptrdiff_t lag_zero = Multipath::reach;

using SincRow = std::array<float, sinc_taps>;

/// Row r delays by r / sinc_phases samples; its tap i has the lag i - (reach - 1).
std::vector<SincRow> make_sinc_table()
{
    std::vector<SincRow> rows(sinc_phases + 1);
    rows.front()[Multipath::reach - 1] = 1;
    rows.back()[Multipath::reach] = 1;
    const double peak = std::cyl_bessel_i(0, kaiser_beta);
    for (std::size_t r = 1; r < sinc_phases; ++r) {
        for (std::size_t i = 0; i < sinc_taps; ++i) {
            const double x = double(i) - (Multipath::reach - 1) - double(r) / sinc_phases;
            const double edge = x / Multipath::reach;
            const double window =
                std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - edge * edge));
            rows[r][i] = float(std::sin(pi * x) / (pi * x) * window / peak);
        }
    }
    return rows;
}

/// Adds a path of this gain and delay to a response.
void add_path(cf32* response, cf32 gain, double delay)
{
    const double whole = std::floor(delay);
    cf32* const centre = response + lag_zero + std::ptrdiff_t(whole);
    if (delay == whole) {
        *centre += gain;
        return;
    }
    static const std::vector<SincRow> table = make_sinc_table();
    const double phase = (delay - whole) * sinc_phases;
    const std::size_t row = std::min(std::size_t(phase), sinc_phases - 1);
    const auto blend = float(phase - double(row));
    channel_simd::add_blend(centre - (Multipath::reach - 1),
                            sinc_taps,
                            gain,
                            table[row].data(),
                            table[row + 1].data(),
                            blend);
}

bool all_within(const std::vector<double>& values, double limit)
{
    return std::all_of(
        values.begin(), values.end(), [=](double x) { return x >= 0 && x <= limit; });
}

} // namespace

void Paths::check() const
{
    require(!delays.empty() && delays.size() <= max_count,
            "a channel has 1 to 1024 paths");
    require(delays.size() == powers.size(), "each path needs one delay and one power");
    require(all_within(delays, max_delay), "path delays must be 0 to 65536 samples");
    require(all_within(powers, 1e30),
            "path powers must be linear and >= 0; were they given in dB?");
}

JakesFading::JakesFading(const Paths& paths, std::uint64_t seed, Fade fade)
    : d_waves(paths.fading ? waves : 1), d_in_phase(paths.in_phase)
{
    paths.check();
    const std::size_t count = paths.powers.size() * d_waves;
    d_weights.assign(count, 1);
    d_shifts.assign(count, 0);
    d_scratch.resize(count);
    if (paths.fading) {
        gaussian_noise(d_weights, seed, 0, 1);
    }
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t path = i / d_waves;
        if (fade == Fade::ergodic) {
            d_weights[i] = std::polar(1.0F, std::arg(d_weights[i]));
        }
        d_weights[i] *= float(std::sqrt(paths.powers[path] / double(d_waves)));
        if (paths.fading) {
            const double r = double(derive_seed(seed, path) >> 11) * 0x1p-53;
            d_shifts[i] = std::cos(pi * (double(i % waves) + r) / waves);
        }
    }
}

void JakesFading::gains(span<cf32> out, double cycles)
{
    require(out.size() * d_waves == d_weights.size(),
            "the output needs one gain per path");
    if (d_waves == 1) {
        std::copy(d_weights.begin(), d_weights.end(), out.begin());
    } else {
        channel_simd::sum_waves(
            out, d_weights, d_shifts.data(), cycles, d_scratch.data());
    }
    for (std::size_t path = 0; d_in_phase && path < out.size(); ++path) {
        out[path] = std::abs(out[path]);
    }
}

Multipath::Multipath(Paths paths, std::uint64_t seed, Fade fade)
    : d_paths(std::move(paths)), d_fading(d_paths, seed, fade),
      d_gains(d_paths.delays.size()), d_start(lag_zero + memory_for(d_paths) + 1),
      d_end(d_start.size())
{
}

std::ptrdiff_t Multipath::memory_for(const Paths& paths)
{
    const double longest = *std::max_element(paths.delays.begin(), paths.delays.end());
    return std::ptrdiff_t(longest) + reach + 2;
}

std::size_t Multipath::stretch_for(double doppler, double skew)
{
    // A chord misses an arc of a radians by a^2 / 8. A delay turns the band's edge by pi
    // a sample.
    const double radians_per_sample = 2 * pi * std::abs(doppler) + pi * std::abs(skew);
    const auto length =
        std::size_t(std::clamp<double>(0.09 / radians_per_sample, 1, max_stretch));
    return length < channel_simd::granule ? length
                                          : length - length % channel_simd::granule;
}

span<const cf32> Multipath::gains(double cycles)
{
    d_fading.gains(d_gains, cycles);
    return d_gains;
}

void Multipath::respond(std::vector<cf32>& response, Knot knot)
{
    require(knot.shift >= -1 && knot.shift <= 2, "the shift must be -1 to 2 samples");
    d_fading.gains(d_gains, knot.cycles);
    std::fill(response.begin(), response.end(), cf32());
    for (std::size_t path = 0; path < d_gains.size(); ++path) {
        add_path(response.data(), d_gains[path], d_paths.delays[path] + knot.shift);
    }
}

void Multipath::set_stretch(Knot start, Knot end, std::size_t length)
{
    if (d_end_knot && d_end_knot->cycles == start.cycles &&
        d_end_knot->shift == start.shift) {
        d_start.swap(d_end);
    } else {
        respond(d_start, start);
    }
    respond(d_end, end);
    d_end_knot = end;
    d_fade_step = d_start == d_end ? 0 : 1 / float(length);
    d_taps.resize(d_start.size());
    Tap* next = d_taps.data();
    for (std::size_t i = 0; i < d_start.size(); ++i) {
        next->lag = std::ptrdiff_t(i) - lag_zero;
        next->gain = d_start[i];
        next->change = d_end[i] - d_start[i];
        next += d_start[i] != cf32() || d_end[i] != cf32();
    }
    d_taps.resize(next - d_taps.data());
}

void Multipath::filter(cf32* out,
                       const cf32* in,
                       std::size_t offset,
                       std::size_t count) const
{
    channel_simd::filter(
        out, in, channel_simd::round_up(count), d_taps, float(offset), d_fade_step);
}

} // namespace gr::relay::kernels
