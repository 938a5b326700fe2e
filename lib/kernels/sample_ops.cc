#include "kernels/sample_ops.h"
#include "kernels/real_filter.h"

#include <gnuradio/relay/kernels/alignment.h>

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sample_ops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::HWY_NAMESPACE {
namespace {

// Each function takes as many whole vectors as there are, and returns the number of
// samples in them. Lanes alternate between I and Q.

#if HWY_TARGET == HWY_SCALAR

std::size_t rotate_vectors(cf32*, span<const cf32>, cf64&, cf64, cf32)
{
    return 0;
}
std::size_t product_vectors(cf64&, span<const cf32>, const cf32*)
{
    return 0;
}
std::size_t sum_vectors(SampleSums&, span<const cf32>)
{
    return 0;
}

std::size_t filter_vectors(span<cf32>, const cf32*, span<const float>)
{
    return 0;
}
std::size_t peak_vectors(std::int32_t&, span<const cf32>)
{
    return 0;
}

#else

namespace hn = hwy::HWY_NAMESPACE;
constexpr std::size_t most_samples = 8;
using Floats = hn::CappedTag<float, 2 * most_samples>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector load(const cf32* samples)
{
    return hn::LoadU(Floats(), reinterpret_cast<const float*>(samples));
}

HWY_INLINE void store(cf32* samples, Vector values)
{
    hn::StoreU(values, Floats(), reinterpret_cast<float*>(samples));
}

HWY_INLINE Vector repeated(cf32 value)
{
    return hn::OddEven(hn::Set(Floats(), value.imag()), hn::Set(Floats(), value.real()));
}

HWY_INLINE Vector times(Vector a, Vector b)
{
    const Vector imaginary = hn::DupOdd(b);
    return hn::MulAdd(hn::Reverse2(Floats(), a),
                      hn::OddEven(imaginary, hn::Neg(imaginary)),
                      hn::Mul(a, hn::DupEven(b)));
}

/// The sums of the even and of the odd lanes.
template <class D>
HWY_INLINE cf64 pair_sum(D d, hn::Vec<D> values)
{
    return { hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Zero(d), values))),
             hn::GetLane(hn::SumOfLanes(d, hn::OddEven(values, hn::Zero(d)))) };
}

/// The phasor advances in double, so no error builds up. That is slow, so a long input
/// takes several vectors to each of its steps.
std::size_t
rotate_vectors(cf32* out, span<const cf32> in, cf64& phasor, cf64 step, cf32 offset)
{
    const std::size_t width = hn::Lanes(Floats()) / 2;
    // Each sample's power of the step, built from the bits of its place in the vector.
    const hn::RebindToSigned<Floats> whole;
    Vector within = repeated(1);
    cf64 stride = step, now = phasor;
    for (std::size_t bit = 1; bit < width; bit *= 2, stride *= stride) {
        const auto has_bit =
            hn::TestBit(hn::Iota(whole, 0), hn::Set(whole, static_cast<int>(2 * bit)));
        within = hn::IfThenElse(hn::RebindMask(Floats(), has_bit),
                                times(within, repeated(cf32(stride))),
                                within);
    }
    const Vector taken = repeated(offset);
    std::size_t i = 0;
    constexpr std::size_t group = 8;
    if (in.size() >= 4 * group * width) {
        std::array<cf32, group * most_samples> table;
        cf64 leap = 1;
        for (std::size_t k = 0; k < group * width; k += width, leap *= stride) {
            store(&table[k], times(within, repeated(cf32(leap))));
        }
        for (; i + group * width <= in.size(); i += group * width, now *= leap) {
            const Vector base = repeated(cf32(now));
            for (std::size_t k = 0; k < group * width; k += width) {
                store(out + i + k,
                      times(times(hn::Sub(load(&in[i + k]), taken), load(&table[k])),
                            base));
            }
        }
    }
    for (; i + width <= in.size(); i += width, now *= stride) {
        const Vector turned = times(hn::Sub(load(&in[i]), taken), within);
        store(out + i, times(turned, repeated(cf32(now))));
    }
    phasor = now;
    return i;
}

std::size_t product_vectors(cf64& sum, span<const cf32> a, const cf32* b)
{
    const Floats d;
    const std::size_t width = hn::Lanes(d) / 2;
    Vector straight = hn::Zero(d), crossed = hn::Zero(d);
    std::size_t i = 0;
    if (a.size() >= 16 * width) { // two more sums hide the latency of the additions
        Vector straight_odd = straight, crossed_odd = crossed;
        for (; i + 2 * width <= a.size(); i += 2 * width) {
            const Vector x = load(&a[i]), y = load(b + i);
            const Vector next_x = load(&a[i + width]), next_y = load(b + i + width);
            straight = hn::MulAdd(x, y, straight);
            crossed = hn::MulAdd(x, hn::Reverse2(d, y), crossed);
            straight_odd = hn::MulAdd(next_x, next_y, straight_odd);
            crossed_odd = hn::MulAdd(next_x, hn::Reverse2(d, next_y), crossed_odd);
        }
        straight = hn::Add(straight, straight_odd);
        crossed = hn::Add(crossed, crossed_odd);
    }
    for (; i + width <= a.size(); i += width) {
        straight = hn::MulAdd(load(&a[i]), load(b + i), straight);
        crossed = hn::MulAdd(load(&a[i]), hn::Reverse2(d, load(b + i)), crossed);
    }
    const cf64 real = pair_sum(d, straight), imaginary = pair_sum(d, crossed);
    sum = { real.real() + real.imag(), imaginary.imag() - imaginary.real() };
    return i;
}

std::size_t sum_vectors([[maybe_unused]] SampleSums& sums,
                        [[maybe_unused]] span<const cf32> samples)
{
    std::size_t i = 0;
#if HWY_HAVE_FLOAT64
    const hn::ScalableTag<double> d;
    const hn::Rebind<float, decltype(d)> narrow;
    const std::size_t width = hn::Lanes(d) / 2;
    auto sum = hn::Zero(d), energy = hn::Zero(d), peak = hn::Zero(d);
    for (; i + width <= samples.size(); i += width) {
        const auto parts = hn::PromoteTo(
            d, hn::LoadU(narrow, reinterpret_cast<const float*>(&samples[i])));
        const auto squares = hn::Mul(parts, parts);
        sum = hn::Add(sum, parts);
        energy = hn::Add(energy, squares);
        peak = hn::Max(peak, squares);
    }
    sums = { pair_sum(d, sum),
             hn::GetLane(hn::SumOfLanes(d, energy)),
             hn::GetLane(hn::MaxOfLanes(d, peak)) };
#endif
    return i;
}

/// Four sums at a time, which hides the latency of their additions.
std::size_t filter_vectors(span<cf32> out, const cf32* in, span<const float> taps)
{
    const Floats d;
    const std::size_t width = hn::Lanes(d) / 2;
    std::size_t i = 0;
    for (; i + 4 * width <= out.size(); i += 4 * width) {
        Vector a = hn::Zero(d), b = a, c = a, e = a;
        for (std::size_t lag = 0; lag < taps.size(); ++lag) {
            const Vector tap = hn::Set(d, taps[lag]);
            a = hn::MulAdd(load(in + i + lag), tap, a);
            b = hn::MulAdd(load(in + i + lag + width), tap, b);
            c = hn::MulAdd(load(in + i + lag + 2 * width), tap, c);
            e = hn::MulAdd(load(in + i + lag + 3 * width), tap, e);
        }
        store(&out[i], a);
        store(&out[i + width], b);
        store(&out[i + 2 * width], c);
        store(&out[i + 3 * width], e);
    }
    return i;
}

std::size_t peak_vectors(std::int32_t& bits, span<const cf32> samples)
{
    const hn::RebindToSigned<Floats> whole;
    const std::size_t width = hn::Lanes(whole) / 2;
    auto largest = hn::Zero(whole);
    std::size_t i = 0;
    for (; i + width <= samples.size(); i += width) {
        largest = hn::Max(largest, hn::BitCast(whole, hn::Abs(load(&samples[i]))));
    }
    bits = hn::GetLane(hn::MaxOfLanes(whole, largest));
    return i;
}

#endif

} // namespace
} // namespace gr::relay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels {
namespace {
HWY_EXPORT(rotate_vectors);
HWY_EXPORT(product_vectors);
HWY_EXPORT(sum_vectors);
HWY_EXPORT(filter_vectors);
HWY_EXPORT(peak_vectors);
} // namespace

void rotate(cf32* out, span<const cf32> in, cf64 first, cf64 step, cf32 offset)
{
    std::size_t i = HWY_DYNAMIC_DISPATCH(rotate_vectors)(out, in, first, step, offset);
    for (; i < in.size(); ++i, first *= step) {
        out[i] = (in[i] - offset) * cf32(first);
    }
}

void rotate_tones(
    cf32* out, const cf32* in, span<const int> tones, double slope, double phase)
{
    // A receiver's slopes are tiny, and there the series is exact to a double's last
    // bits.
    const double square = slope * slope;
    const cf64 step =
        square < 1e-5 ? cf64(1 - square / 2 * (1 - square / 12), slope * (1 - square / 6))
                      : std::polar(1.0, slope);
    int breaks = 0; // most lists are one run, which this shows without a branch per tone
    for (std::size_t i = 1; i < tones.size(); ++i) {
        breaks |= tones[i] - tones[i - 1] - 1;
    }
    for (std::size_t first = 0, end = 0; first < tones.size(); first = end) {
        end = breaks == 0 ? tones.size() : first + 1;
        while (end < tones.size() && tones[end] == tones[end - 1] + 1) {
            ++end;
        }
        rotate(out + first,
               { in + first, end - first },
               std::polar(1.0, phase + slope * tones[first]),
               step);
    }
}

cf64 inner_product(span<const cf32> a, const cf32* b)
{
    cf64 sum;
    std::size_t i = HWY_DYNAMIC_DISPATCH(product_vectors)(sum, a, b);
    for (; i < a.size(); ++i) {
        sum += cf64(a[i] * std::conj(b[i]));
    }
    return sum;
}

void filter(span<cf32> out, const cf32* in, span<const float> taps)
{
    std::size_t i = HWY_DYNAMIC_DISPATCH(filter_vectors)(out, in, taps);
    for (; i < out.size(); ++i) {
        out[i] = 0;
        for (std::size_t lag = 0; lag < taps.size(); ++lag) {
            out[i] += taps[lag] * in[i + lag];
        }
    }
}

/// Magnitudes order as their bit patterns do, with NaN above infinity.
float peak_component(span<const cf32> samples)
{
    std::int32_t largest = 0;
    const std::size_t done = HWY_DYNAMIC_DISPATCH(peak_vectors)(largest, samples);
    const auto* components = reinterpret_cast<const float*>(samples.data());
    for (std::size_t i = 2 * done; i < 2 * samples.size(); ++i) {
        std::int32_t bits = 0;
        std::memcpy(&bits, components + i, sizeof bits);
        largest = std::max(largest, bits & INT32_MAX);
    }
    float peak = 0;
    std::memcpy(&peak, &largest, sizeof peak);
    return std::isfinite(peak) ? peak : HUGE_VALF;
}

SampleSums sum_samples(span<const cf32> samples)
{
    SampleSums sums;
    std::size_t i = HWY_DYNAMIC_DISPATCH(sum_vectors)(sums, samples);
    for (; i < samples.size(); ++i) {
        const cf64 sample = samples[i];
        sums.sum += sample;
        sums.energy += power_of(sample);
        sums.peak = std::max(
            { sums.peak, sample.real() * sample.real(), sample.imag() * sample.imag() });
    }
    return sums;
}

} // namespace gr::relay::kernels
#endif
