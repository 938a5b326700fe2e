#include "kernels/channel/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/channel/simd.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::channel_simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::CappedTag<float, granule>;
using WordTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Words = hn::Vec<WordTag>;

HWY_INLINE float* floats(cf32* items)
{
    return reinterpret_cast<float*>(items);
}

/// Sine and cosine of 2 pi turns.
HWY_INLINE void sincos(Floats turns, Floats& sine, Floats& cosine)
{
    const FloatTag d;
    const auto angle =
        hn::Mul(hn::Sub(turns, hn::Round(turns)), hn::Set(d, float(2 * pi)));
    sine = hn::Sin(d, angle);
    cosine = hn::Cos(d, angle);
}

template <int bits>
HWY_INLINE void mix(Words& a, Words& b)
{
    a = hn::Add(a, b);
    b = hn::Xor(hn::RotateRight<32 - bits>(b), a);
}

HWY_INLINE void threefry(Words& a, Words& b, std::uint64_t seed)
{
    const WordTag d;
    const auto low = std::uint32_t(seed), high = std::uint32_t(seed >> 32);
    const std::uint32_t key[] = { low, high, low ^ high ^ 0x1bd11bda };
    a = hn::Add(a, hn::Set(d, key[0]));
    b = hn::Add(b, hn::Set(d, key[1]));
#pragma GCC unroll 5
    for (std::uint32_t group = 1; group <= 5; ++group) {
        if (group % 2) {
            mix<13>(a, b), mix<15>(a, b), mix<26>(a, b), mix<6>(a, b);
        } else {
            mix<17>(a, b), mix<29>(a, b), mix<16>(a, b), mix<24>(a, b);
        }
        a = hn::Add(a, hn::Set(d, key[group % 3]));
        b = hn::Add(b, hn::Set(d, key[(group + 1) % 3] + group));
    }
}

/// The upper 31 bits as a number in (0, 1].
HWY_INLINE Floats uniform(Words word)
{
    const FloatTag d;
    const auto whole =
        hn::BitCast(hn::RebindToSigned<FloatTag>(), hn::ShiftRight<1>(word));
    return hn::MulAdd(
        hn::ConvertTo(d, whole), hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-32F));
}

void gaussian(
    cf32* out, std::size_t count, std::uint64_t seed, std::uint64_t first, float power)
{
    const FloatTag d;
    const WordTag w;
    // Two short loops let the CPU overlap more iterations than one long chain would.
    for (std::size_t n = 0; n < count; n += hn::Lanes(d)) {
        auto a = hn::Add(hn::Iota(w, 0), hn::Set(w, std::uint32_t(first + n)));
        auto b = hn::Set(w, std::uint32_t((first + n) >> 32));
        threefry(a, b, seed);
        hn::StoreU(uniform(a), d, floats(out + n));
        hn::StoreU(uniform(b), d, floats(out + n) + hn::Lanes(d));
    }
    for (std::size_t n = 0; n < count; n += hn::Lanes(d)) {
        const auto log = hn::Log(d, hn::LoadU(d, floats(out + n)));
        const auto radius = hn::Sqrt(hn::Abs(hn::Mul(log, hn::Set(d, power))));
        Floats sine, cosine;
        sincos(hn::LoadU(d, floats(out + n) + hn::Lanes(d)), sine, cosine);
        hn::StoreInterleaved2(
            hn::Mul(radius, cosine), hn::Mul(radius, sine), d, floats(out + n));
    }
}

void sum_waves(span<cf32> sums,
               span<const cf32> weights,
               const double* shifts,
               double cycles,
               float* scratch)
{
    // Whole turns go while the precision is double: adding 1.5 * 2^52 rounds to them.
    for (std::size_t n = 0; n < weights.size(); ++n) {
        const double turns = shifts[n] * cycles;
        scratch[n] = float(turns - ((turns + 0x1.8p52) - 0x1.8p52));
    }
    const FloatTag d;
    const std::size_t share = weights.size() / sums.size();
    for (std::size_t i = 0; i < sums.size(); ++i) {
        auto sum_re = hn::Zero(d), sum_im = hn::Zero(d);
        for (std::size_t n = i * share; n < (i + 1) * share; n += hn::Lanes(d)) {
            Floats sine, cosine, re, im;
            sincos(hn::LoadU(d, scratch + n), sine, cosine);
            hn::LoadInterleaved2(d, reinterpret_cast<const float*>(&weights[n]), re, im);
            sum_re = hn::NegMulAdd(im, sine, hn::MulAdd(re, cosine, sum_re));
            sum_im = hn::MulAdd(re, sine, hn::MulAdd(im, cosine, sum_im));
        }
        sums[i] = { hn::GetLane(hn::SumOfLanes(d, sum_re)),
                    hn::GetLane(hn::SumOfLanes(d, sum_im)) };
    }
}

// A filter sums interleaved samples once with the taps' real parts and once with their
// imaginary parts. The complex product is formed after the sum, so a tap costs no
// shuffle.

HWY_INLINE void accumulate(Floats x0, Floats x1, float weight, Floats& sum0, Floats& sum1)
{
    const auto weights = hn::Set(FloatTag(), weight);
    sum0 = hn::MulAdd(x0, weights, sum0);
    sum1 = hn::MulAdd(x1, weights, sum1);
}

/// re + j im = a + j b, where a and b each are two vectors of interleaved samples.
HWY_INLINE void
combine(Floats a0, Floats a1, Floats b0, Floats b1, Floats& re, Floats& im)
{
    const FloatTag d;
    HWY_ALIGN float a[2 * granule], b[2 * granule];
    hn::Store(a0, d, a), hn::Store(a1, d, a + hn::Lanes(d));
    hn::Store(b0, d, b), hn::Store(b1, d, b + hn::Lanes(d));
    Floats b_re, b_im;
    hn::LoadInterleaved2(d, a, re, im);
    hn::LoadInterleaved2(d, b, b_re, b_im);
    re = hn::Sub(re, b_im);
    im = hn::Add(im, b_re);
}

template <bool changing>
HWY_INLINE void filter_loop(cf32* out,
                            const cf32* in,
                            std::size_t count,
                            span<const Tap> taps,
                            float offset,
                            float step)
{
    const FloatTag d;
    for (std::size_t n = 0; n < count; n += hn::Lanes(d)) {
        auto a0 = hn::Zero(d), a1 = a0, b0 = a0, b1 = a0, da0 = a0, da1 = a0, db0 = a0,
             db1 = a0;
        for (const Tap& tap : taps) {
            const auto* x = reinterpret_cast<const float*>(in + n - tap.lag);
            const auto x0 = hn::LoadU(d, x), x1 = hn::LoadU(d, x + hn::Lanes(d));
            accumulate(x0, x1, tap.gain.real(), a0, a1);
            accumulate(x0, x1, tap.gain.imag(), b0, b1);
            if constexpr (changing) {
                accumulate(x0, x1, tap.change.real(), da0, da1);
                accumulate(x0, x1, tap.change.imag(), db0, db1);
            }
        }
        Floats re, im;
        combine(a0, a1, b0, b1, re, im);
        if constexpr (changing) {
            Floats change_re, change_im;
            combine(da0, da1, db0, db1, change_re, change_im);
            const auto index = hn::Add(hn::Iota(d, 0), hn::Set(d, offset + float(n)));
            const auto fade = hn::Mul(index, hn::Set(d, step));
            re = hn::MulAdd(fade, change_re, re);
            im = hn::MulAdd(fade, change_im, im);
        }
        hn::StoreInterleaved2(re, im, d, floats(out + n));
    }
}

void filter(cf32* out,
            const cf32* in,
            std::size_t count,
            span<const Tap> taps,
            float offset,
            float step)
{
    if (step == 0) {
        filter_loop<false>(out, in, count, taps, offset, step);
    } else {
        filter_loop<true>(out, in, count, taps, offset, step);
    }
}

void add_blend(cf32* items,
               std::size_t count,
               cf32 gain,
               const float* a,
               const float* b,
               float blend)
{
    const FloatTag d;
    for (std::size_t n = 0; n < count; n += hn::Lanes(d)) {
        const auto from = hn::LoadU(d, a + n);
        const auto weight =
            hn::MulAdd(hn::Sub(hn::LoadU(d, b + n), from), hn::Set(d, blend), from);
        Floats re, im;
        hn::LoadInterleaved2(d, floats(items + n), re, im);
        hn::StoreInterleaved2(hn::MulAdd(weight, hn::Set(d, gain.real()), re),
                              hn::MulAdd(weight, hn::Set(d, gain.imag()), im),
                              d,
                              floats(items + n));
    }
}

void rotate(
    cf32* items, std::size_t count, float gain, float turns, float offset, float step)
{
    const FloatTag d;
    for (std::size_t n = 0; n < count; n += hn::Lanes(d)) {
        const auto index = hn::Add(hn::Iota(d, 0), hn::Set(d, offset + float(n)));
        Floats sine, cosine, re, im;
        sincos(hn::MulAdd(index, hn::Set(d, step), hn::Set(d, turns)), sine, cosine);
        sine = hn::Mul(sine, hn::Set(d, gain));
        cosine = hn::Mul(cosine, hn::Set(d, gain));
        hn::LoadInterleaved2(d, floats(items + n), re, im);
        hn::StoreInterleaved2(hn::NegMulAdd(im, sine, hn::Mul(re, cosine)),
                              hn::MulAdd(re, sine, hn::Mul(im, cosine)),
                              d,
                              floats(items + n));
    }
}

} // namespace gr::relay::kernels::channel_simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels::channel_simd {

HWY_EXPORT(gaussian);
HWY_EXPORT(sum_waves);
HWY_EXPORT(filter);
HWY_EXPORT(add_blend);
HWY_EXPORT(rotate);

void add_blend(cf32* items,
               std::size_t count,
               cf32 gain,
               const float* a,
               const float* b,
               float blend)
{
    HWY_DYNAMIC_DISPATCH(add_blend)(items, count, gain, a, b, blend);
}

void gaussian(
    cf32* out, std::size_t count, std::uint64_t seed, std::uint64_t first, float power)
{
    HWY_DYNAMIC_DISPATCH(gaussian)(out, count, seed, first, power);
}

void sum_waves(span<cf32> sums,
               span<const cf32> weights,
               const double* shifts,
               double cycles,
               float* scratch)
{
    HWY_DYNAMIC_DISPATCH(sum_waves)(sums, weights, shifts, cycles, scratch);
}

void filter(cf32* out,
            const cf32* in,
            std::size_t count,
            span<const Tap> taps,
            float offset,
            float step)
{
    HWY_DYNAMIC_DISPATCH(filter)(out, in, count, taps, offset, step);
}

void rotate(
    cf32* items, std::size_t count, float gain, float turns, float offset, float step)
{
    HWY_DYNAMIC_DISPATCH(rotate)(items, count, gain, turns, offset, step);
}

} // namespace gr::relay::kernels::channel_simd
#endif
