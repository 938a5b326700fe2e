#include <gnuradio/relay/kernels/echo_canceller.h>

#include "kernels/echo/correlation.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/alignment.h>

#include <Eigen/Cholesky>
#include <cmath>

namespace gr::relay::kernels {
namespace {

/// Added to the normal equations' diagonal, relative to it: above float32's rounding.
constexpr double ridge = 2e-6;
/// Squares and their sums stay finite below this.
constexpr float largest_sample = 1e6F;
/// The common gain is a straight line over about this many samples.
constexpr std::size_t wander_samples = 1024;
constexpr std::size_t max_wander_pieces = 128;

template <typename Container>
std::ptrdiff_t length(const Container& items)
{
    return static_cast<std::ptrdiff_t>(items.size());
}

void copy_finite(std::vector<cf32>& out, span<const cf32> in)
{
    out.resize(in.size());
    std::transform(in.begin(), in.end(), out.begin(), [](cf32 value) {
        return power_of(value) < largest_sample * largest_sample ? value : cf32{};
    });
}

Eigen::VectorXcd correlate(span<const cf32> heard,
                           span<const cf32> sent,
                           std::ptrdiff_t first_lag,
                           std::ptrdiff_t lags)
{
    Eigen::VectorXcd sum = Eigen::VectorXcd::Zero(lags);
    correlate_segments(heard, sent, first_lag, lags, sent.size(), [&](auto segment) {
        sum += Eigen::Map<const Eigen::VectorXcf>(segment.data(), lags).cast<cf64>();
    });
    return sum;
}

/// Solves normal equations, of which only the lower triangle is read.
Eigen::VectorXcd solve(Eigen::MatrixXcd gram, const Eigen::VectorXcd& matches)
{
    gram.diagonal().array() += ridge * gram.diagonal().real().maxCoeff();
    const Eigen::LLT<Eigen::MatrixXcd> factors(gram);
    if (factors.info() != Eigen::Success) {
        return Eigen::VectorXcd::Zero(matches.size());
    }
    return factors.solve(matches);
}

} // namespace

void fit_taps(span<cf32> taps,
              span<const cf32> heard,
              span<const cf32> sent,
              std::ptrdiff_t delay)
{
    require(!taps.empty() && taps.size() <= EchoCanceller::max_taps,
            "an echo has 1 to 512 taps");
    const std::ptrdiff_t count = length(taps);
    const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(0, -delay);
    const std::ptrdiff_t end = std::min(length(sent), length(heard) - delay - count + 1);
    if (end <= begin) {
        std::fill(taps.begin(), taps.end(), cf32{});
        return;
    }
    const span<const cf32> part = sent.subspan(begin, end - begin);
    const Eigen::VectorXcd own = correlate(part, part, 0, count);
    Eigen::MatrixXcd gram = Eigen::MatrixXcd::Zero(count, count);
    for (std::ptrdiff_t column = 0; column < count; ++column) {
        gram.col(column).tail(count - column) = own.head(count - column);
    }
    Eigen::Map<Eigen::VectorXcf>(taps.data(), count) =
        solve(gram, correlate(heard, part, delay + begin, count)).cast<cf32>();
}

EchoCanceller::EchoCanceller(std::size_t taps, double max_offset)
    : d_max_offset(max_offset)
{
    require(taps >= 1 && taps <= max_taps, "an echo has 1 to 512 taps");
    require(max_offset >= 0 && max_offset <= 0.01,
            "the largest carrier offset is 0 to 0.01 of the sample rate");
    d_segment = static_cast<std::size_t>(0.25 / std::max(max_offset, 1e-6));
    d_echo.taps.resize(taps);
}

const Echo&
EchoCanceller::cancel(span<cf32> out, span<const cf32> heard, span<const cf32> sent)
{
    require_size("out", out.size(), heard.size());
    copy_finite(d_heard, heard);
    copy_finite(d_sent, sent);
    std::copy(d_heard.begin(), d_heard.end(), out.begin());
    d_echo = { 0, 0, 0, std::vector<cf32>(d_echo.taps.size()), 0, 0 };
    if (heard.empty() || sent.empty()) {
        return d_echo;
    }
    find_arrival();
    find_offset();

    const std::ptrdiff_t delay = d_echo.delay;
    const double offset = d_echo.offset;
    const double phase = offset * static_cast<double>(sent.size()) / 2;
    d_change.resize(sent.size() + d_echo.taps.size() - 1);
    d_rest.resize(d_change.size());
    d_begin = std::clamp<std::ptrdiff_t>(-delay, 0, length(d_rest));
    d_end = std::clamp<std::ptrdiff_t>(length(heard) - delay, 0, length(d_rest));
    if (d_end <= d_begin) {
        return d_echo;
    }
    copy_window(d_change, d_heard, delay);
    align(d_rest, d_change, { 0, -offset, phase });

    remove_paths();
    refine_offset();
    remove_drift();
    remove_wander();

    align(d_change, d_rest, { 0, offset, -phase });
    const auto left = span<const cf32>(d_change).subspan(d_begin, d_end - d_begin);
    std::copy(left.begin(), left.end(), out.begin() + (delay + std::ptrdiff_t(d_begin)));
    d_echo.residual = energy_of(left) / static_cast<double>(left.size());
    return d_echo;
}

/// The segments' correlations add in power, since their phases turn with the offset.
void EchoCanceller::find_arrival()
{
    const std::ptrdiff_t taps = length(d_echo.taps);
    const std::ptrdiff_t room = length(d_heard) - length(d_sent);
    const std::ptrdiff_t first = std::min<std::ptrdiff_t>(room, 0) - taps;
    std::vector<double> strength(std::abs(room) + 2 * taps + 1);
    correlate_segments(d_heard, d_sent, first, strength.size(), d_segment, [&](auto c) {
        for (std::size_t lag = 0; lag < c.size(); ++lag) {
            strength[lag] += power_of(cf64(c[lag]));
        }
    });
    const auto strongest = std::max_element(strength.begin(), strength.end());
    d_echo.arrival = first + (strongest - strength.begin());
    d_echo.delay = d_echo.arrival - 3 * taps / 8;
}

/// The peak of the periodogram of the strongest path's gain, segment by segment.
void EchoCanceller::find_offset()
{
    if (d_max_offset == 0) {
        return;
    }
    const std::size_t size = d_sent.size();
    const std::size_t step = std::clamp<std::size_t>(size / 8, 1, d_segment);
    const std::size_t segments = (size + step - 1) / step;
    std::size_t bins = 64;
    while (bins < 8 * segments) {
        bins *= 2;
    }
    d_change.resize(size);
    copy_window(d_change, d_heard, d_echo.arrival);
    Fft fft(bins, Fft::Direction::forward);
    for (std::size_t start = 0; start < size; start += step) {
        const auto segment =
            span<const cf32>(d_change).subspan(start, std::min(step, size - start));
        fft.input()[start / step] = cf32(inner_product(segment, &d_sent[start]));
    }
    const span<const cf32> spectrum = fft.execute();
    const auto height = [&](std::ptrdiff_t bin) {
        return std::abs(cf64(spectrum[(bin + length(spectrum)) % length(spectrum)]));
    };
    const auto period = static_cast<double>(bins * step);
    const auto reach = static_cast<std::ptrdiff_t>(std::ceil(d_max_offset * period));
    std::ptrdiff_t peak = 0;
    for (std::ptrdiff_t bin = -reach; bin <= reach; ++bin) {
        peak = height(bin) > height(peak) ? bin : peak;
    }
    const double before = height(peak - 1), after = height(peak + 1);
    const double bend = 2 * height(peak) - before - after;
    const double between =
        bend > 0 ? std::clamp((after - before) / (2 * bend), -1., 1.) : 0;
    d_echo.offset = (static_cast<double>(peak) + between) / period;
}

void EchoCanceller::remove_paths()
{
    const auto heard = span<cf32>(d_rest).subspan(d_begin, d_end - d_begin);
    fit_taps(d_echo.taps, heard, d_sent, -static_cast<std::ptrdiff_t>(d_begin));
    rebuild(d_paths, d_sent, d_echo.taps);
    for (std::size_t n = d_begin; n < d_end; ++n) {
        d_rest[n] -= d_paths[n];
    }
    d_echo.power = energy_of(d_paths) / static_cast<double>(heard.size());
}

/// One Newton step, now with all paths. The drift will remove what the step finds.
void EchoCanceller::refine_offset()
{
    const double middle = static_cast<double>(d_sent.size()) / 2;
    double slope = 0, curvature = 0;
    for (int n = 0; n < static_cast<int>(d_paths.size()); ++n) {
        const double time = n - middle;
        slope += time * (d_rest[n] * std::conj(d_paths[n])).imag();
        curvature += time * time * power_of(d_paths[n]);
    }
    if (d_max_offset > 0 && curvature > 0) {
        const double reach = 0.25 / middle;
        d_echo.offset += std::clamp(slope / (2 * pi * curvature), -reach, reach);
    }
}

/// A drift is the echo, through taps of its own, of the burst times a ramp.
void EchoCanceller::remove_drift()
{
    const auto size = static_cast<float>(d_sent.size());
    for (int n = 0; n < static_cast<int>(d_sent.size()); ++n) {
        d_sent[n] *= static_cast<float>(n) / size - 0.5F;
    }
    std::vector<cf32> slopes(d_echo.taps.size());
    const auto heard = span<cf32>(d_rest).subspan(d_begin, d_end - d_begin);
    fit_taps(slopes, heard, d_sent, -static_cast<std::ptrdiff_t>(d_begin));
    rebuild(d_change, d_sent, slopes);
    subtract_if_significant(d_change, static_cast<double>(slopes.size()));
}

/// A gain on the paths, as straight pieces that join.
void EchoCanceller::remove_wander()
{
    const std::size_t size = d_paths.size();
    const std::size_t pieces =
        std::clamp<std::size_t>(size / wander_samples, 1, max_wander_pieces);
    const std::size_t step = (size + pieces - 1) / pieces;
    const auto each_piece = [&](auto work) {
        for (std::size_t start = 0; start < size; start += step) {
            work(Eigen::Index(start / step), start, int(std::min(step, size - start)));
        }
    };
    const float rise = 1 / static_cast<float>(step);
    const auto knots = static_cast<Eigen::Index>(pieces + 1);
    Eigen::MatrixXcd gram = Eigen::MatrixXcd::Zero(knots, knots);
    Eigen::VectorXcd matches = Eigen::VectorXcd::Zero(knots);
    each_piece([&](Eigen::Index knot, std::size_t start, int count) {
        double power = 0, first_moment = 0, second_moment = 0;
        cf64 match, late_match;
        for (int i = 0; i < count; ++i) {
            const double late = static_cast<float>(i) * rise;
            const double here = power_of(d_paths[start + i]);
            const cf64 product(d_rest[start + i] * std::conj(d_paths[start + i]));
            power += here;
            first_moment += late * here;
            second_moment += late * late * here;
            match += product;
            late_match += late * product;
        }
        gram(knot, knot) += power - 2 * first_moment + second_moment;
        gram(knot + 1, knot) += first_moment - second_moment;
        gram(knot + 1, knot + 1) += second_moment;
        matches(knot) += match - late_match;
        matches(knot + 1) += late_match;
    });
    const Eigen::VectorXcf gains = solve(gram, matches).cast<cf32>();
    each_piece([&](Eigen::Index knot, std::size_t start, int count) {
        const cf32 first = gains(knot), slope = (gains(knot + 1) - first) * rise;
        for (int i = 0; i < count; ++i) {
            d_change[start + i] =
                d_paths[start + i] * (first + slope * static_cast<float>(i));
        }
    });
    // A signal in half the band moves a gain twice as far as white noise does.
    subtract_if_significant(d_change, 2 * static_cast<double>(knots));
}

void EchoCanceller::rebuild(std::vector<cf32>& out,
                            span<const cf32> sent,
                            span<const cf32> taps)
{
    out.resize(d_rest.size());
    d_convolver.convolve(out, sent, taps);
    std::fill_n(out.data(), d_begin, cf32{});
    std::fill(out.data() + d_end, out.data() + out.size(), cf32{});
}

/// By chance, a fit takes one sample's power of the rest for each of its unknowns. It is
/// scaled by the share of its energy that exceeds that, as in the James-Stein estimator.
void EchoCanceller::subtract_if_significant(span<const cf32> fit, double unknowns)
{
    const double energy = energy_of(fit);
    const double by_chance = unknowns * std::max(energy_of(d_rest) - energy, 0.0) /
                             static_cast<double>(d_end - d_begin);
    if (energy > by_chance) {
        const auto share = static_cast<float>(1 - by_chance / energy);
        for (std::size_t n = d_begin; n < d_end; ++n) {
            d_rest[n] -= share * fit[n];
        }
    }
}

} // namespace gr::relay::kernels
