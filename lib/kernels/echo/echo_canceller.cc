#include <gnuradio/relay/kernels/echo_canceller.h>

#include "kernels/sample_ops.h"
#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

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
    if (energy_of(in) < largest_sample * largest_sample) {
        return out.assign(in.begin(), in.end());
    }
    out.resize(in.size());
    std::transform(in.begin(), in.end(), out.begin(), [](cf32 value) {
        return power_of(value) < largest_sample * largest_sample ? value : cf32{};
    });
}

/// out[n] = in[n] (first + n rise). `out` may be the input.
template <typename Gain>
void apply_ramp(cf32* out, span<const cf32> in, Gain first, Gain rise)
{
    for (int n = 0; n < static_cast<int>(in.size()); ++n) {
        out[n] = in[n] * (first + rise * static_cast<float>(n));
    }
}

Eigen::VectorXcd in_double(span<const cf32> values)
{
    return Eigen::Map<const Eigen::VectorXcf>(values.data(), length(values)).cast<cf64>();
}

std::size_t checked_taps(std::size_t taps)
{
    require(taps >= 1 && taps <= EchoCanceller::max_taps, "an echo has 1 to 512 taps");
    return taps;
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

/// fit_taps(). Returns whether all of `sent` took part, and so is now in `segments`.
bool fit_with(SegmentedBurst& segments,
              span<cf32> taps,
              span<const cf32> heard,
              span<const cf32> sent,
              std::ptrdiff_t delay)
{
    const std::ptrdiff_t count = length(taps);
    const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(0, -delay);
    const std::ptrdiff_t end = std::min(length(sent), length(heard) - delay - count + 1);
    if (end <= begin) {
        std::fill(taps.begin(), taps.end(), cf32{});
        return false;
    }
    const span<const cf32> part = sent.subspan(begin, end - begin);
    segments.assign(part);
    const Eigen::VectorXcd own = in_double(segments.correlate(part, 0));
    Eigen::MatrixXcd gram = Eigen::MatrixXcd::Zero(count, count);
    for (std::ptrdiff_t column = 0; column < count; ++column) {
        gram.col(column).tail(count - column) = own.head(count - column);
    }
    Eigen::Map<Eigen::VectorXcf>(taps.data(), count) =
        solve(gram, in_double(segments.correlate(heard, delay + begin))).cast<cf32>();
    return part.size() == sent.size();
}

} // namespace

void fit_taps(span<cf32> taps,
              span<const cf32> heard,
              span<const cf32> sent,
              std::ptrdiff_t delay)
{
    SegmentedBurst segments(checked_taps(taps.size()), sent.size());
    fit_with(segments, taps, heard, sent, delay);
}

EchoCanceller::EchoCanceller(std::size_t taps, double max_offset)
    : d_max_offset(max_offset), d_segments(checked_taps(taps))
{
    require(max_offset >= 0 && max_offset <= 0.01,
            "the largest carrier offset is 0 to 0.01 of the sample rate");
    d_segment = static_cast<std::size_t>(0.25 / std::max(max_offset, 1e-6));
    d_echo.taps.resize(taps);
}

const Echo& EchoCanceller::cancel(span<cf32> out,
                                  span<const cf32> heard,
                                  span<const cf32> sent,
                                  std::optional<std::ptrdiff_t> arrival)
{
    require_size("out", out.size(), heard.size());
    copy_finite(d_heard, heard);
    copy_finite(d_sent, sent);
    std::copy(d_heard.begin(), d_heard.end(), out.begin());
    d_echo = { 0, 0, 0, std::vector<cf32>(d_echo.taps.size()), 0, 0 };
    if (heard.empty() || sent.empty()) {
        return d_echo;
    }
    d_echo.arrival = arrival ? *arrival : find_arrival();
    d_echo.delay = d_echo.arrival - 3 * length(d_echo.taps) / 8;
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
std::ptrdiff_t EchoCanceller::find_arrival() const
{
    const std::ptrdiff_t taps = length(d_echo.taps);
    const std::ptrdiff_t room = length(d_heard) - length(d_sent);
    const std::ptrdiff_t first = std::min<std::ptrdiff_t>(room, 0) - taps;
    const std::size_t lags = std::abs(room) + 2 * taps + 1;
    // Segments may be a third shorter than they could be, if that halves the FFT.
    std::size_t size = 64;
    while (size < lags + std::min({ 4 * lags, 2 * d_segment / 3, d_sent.size() })) {
        size *= 2;
    }
    const std::size_t step = std::min(size - lags + 1, d_segment);
    const Fft forward(size, Fft::Direction::forward),
        inverse(size, Fft::Direction::inverse);
    AlignedVector<cf32> time(size), product(size), spectrum(size);
    std::vector<double> strength(lags);
    const span<const cf32> sent = d_sent;
    for (std::size_t start = 0; start < sent.size(); start += step) {
        copy_window(time, sent.subspan(start, std::min(step, sent.size() - start)), 0);
        for (cf32& sample : time) {
            sample = std::conj(sample);
        }
        inverse.execute(spectrum, time); // the segment's spectrum, conjugated
        copy_window(time, d_heard, first + static_cast<std::ptrdiff_t>(start));
        forward.execute(product, time);
        vector_ops::multiply(product.data(), product.data(), spectrum.data(), size);
        inverse.execute(time, product);
        for (std::size_t lag = 0; lag < lags; ++lag) {
            strength[lag] += power_of(cf64(time[lag]));
        }
    }
    return first +
           (std::max_element(strength.begin(), strength.end()) - strength.begin());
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
    fit_and_rebuild(d_echo.taps, d_paths);
    std::transform(
        d_rest.begin(), d_rest.end(), d_paths.begin(), d_rest.begin(), std::minus<>());
    d_echo.power = energy_of(d_paths) / static_cast<double>(d_end - d_begin);
}

/// One Newton step, now with all paths. The drift will remove what the step finds.
void EchoCanceller::refine_offset()
{
    const double middle = static_cast<double>(d_sent.size()) / 2;
    d_change.resize(d_paths.size());
    apply_ramp(d_change.data(), d_paths, -1.0F, static_cast<float>(1 / middle));
    const double slope = inner_product(d_rest, d_change.data()).imag();
    const double curvature = middle * energy_of(d_change);
    if (d_max_offset > 0 && curvature > 0) {
        const double reach = 0.25 / middle;
        d_echo.offset += std::clamp(slope / (2 * pi * curvature), -reach, reach);
    }
}

/// A drift is the echo, through taps of its own, of the burst times a ramp.
void EchoCanceller::remove_drift()
{
    apply_ramp(d_sent.data(), d_sent, -0.5F, 1 / static_cast<float>(d_sent.size()));
    std::vector<cf32> slopes(d_echo.taps.size());
    fit_and_rebuild(slopes, d_change);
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
            work(Eigen::Index(start / step),
                 start,
                 span<const cf32>(&d_paths[start], std::min(step, size - start)));
        }
    };
    const float rise = 1 / static_cast<float>(step);
    const auto knots = static_cast<Eigen::Index>(pieces + 1);
    Eigen::MatrixXcd gram = Eigen::MatrixXcd::Zero(knots, knots);
    Eigen::VectorXcd matches = Eigen::VectorXcd::Zero(knots);
    each_piece([&](Eigen::Index knot, std::size_t start, span<const cf32> paths) {
        const span<const cf32> rest(&d_rest[start], paths.size());
        const span<cf32> late(&d_change[start], paths.size());
        apply_ramp(late.data(), paths, 0.0F, rise);
        const double power = energy_of(paths), second_moment = energy_of(late);
        const double first_moment = inner_product(paths, late.data()).real();
        const cf64 match = inner_product(rest, paths.data());
        const cf64 late_match = inner_product(rest, late.data());
        gram(knot, knot) += power - 2 * first_moment + second_moment;
        gram(knot + 1, knot) += first_moment - second_moment;
        gram(knot + 1, knot + 1) += second_moment;
        matches(knot) += match - late_match;
        matches(knot + 1) += late_match;
    });
    const Eigen::VectorXcf gains = solve(gram, matches).cast<cf32>();
    each_piece([&](Eigen::Index knot, std::size_t start, span<const cf32> paths) {
        apply_ramp(
            &d_change[start], paths, gains(knot), (gains(knot + 1) - gains(knot)) * rise);
    });
    // A signal in half the band moves a gain twice as far as white noise does.
    subtract_if_significant(d_change, 2 * static_cast<double>(knots));
}

/// Fits taps from `d_sent` to `d_rest`, and writes what they give where that was heard.
void EchoCanceller::fit_and_rebuild(span<cf32> taps, std::vector<cf32>& echo)
{
    const auto heard = span<cf32>(d_rest).subspan(d_begin, d_end - d_begin);
    if (!fit_with(
            d_segments, taps, heard, d_sent, -static_cast<std::ptrdiff_t>(d_begin))) {
        d_segments.assign(d_sent);
    }
    echo.resize(d_rest.size());
    d_segments.convolve(echo, taps);
    std::fill_n(echo.data(), d_begin, cf32{});
    std::fill(echo.data() + d_end, echo.data() + echo.size(), cf32{});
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
