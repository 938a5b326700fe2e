#include "kernels/waveform/vector_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/waveform/vector_ops.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::vector_ops::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Widest = hn::ScalableTag<float>;

// Every loop here sees complex values as interleaved floats, and counts floats.

void scale_floats(float* out, const float* in, float gain, std::size_t count)
{
    const Widest d;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        hn::StoreU(hn::Mul(hn::LoadU(d, in + i), hn::Set(d, gain)), d, out + i);
    }
    for (; i < count; ++i) {
        out[i] = in[i] * gain;
    }
}

#if HWY_TARGET != HWY_SCALAR
/// Multiplies as many whole vectors as fit from `i` on, and returns where it stopped.
template <bool accumulate, class D>
HWY_INLINE std::size_t multiply_vectors(
    D d, float* out, const float* a, const float* b, std::size_t i, std::size_t count)
{
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        const auto x = hn::LoadU(d, a + i);
        const auto y = hn::LoadU(d, b + i);
        const auto imaginary = hn::DupOdd(y);
        const auto sum = accumulate ? hn::MulAdd(x, hn::DupEven(y), hn::LoadU(d, out + i))
                                    : hn::Mul(x, hn::DupEven(y));
        const auto signed_imaginary = hn::OddEven(imaginary, hn::Neg(imaginary));
        hn::StoreU(hn::MulAdd(hn::Reverse2(d, x), signed_imaginary, sum), d, out + i);
    }
    return i;
}
#endif

template <bool accumulate>
HWY_INLINE void
multiply_pairs(float* out, const float* a, const float* b, std::size_t count)
{
    std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    i = multiply_vectors<accumulate>(Widest(), out, a, b, i, count);
    i = multiply_vectors<accumulate>(hn::CappedTag<float, 4>(), out, a, b, i, count);
#endif
    for (; i < count; i += 2) {
        const float real = a[i] * b[i] - a[i + 1] * b[i + 1];
        const float imaginary = a[i] * b[i + 1] + a[i + 1] * b[i];
        out[i] = accumulate ? out[i] + real : real;
        out[i + 1] = accumulate ? out[i + 1] + imaginary : imaginary;
    }
}

void multiply_floats(float* out, const float* a, const float* b, std::size_t count)
{
    multiply_pairs<false>(out, a, b, count);
}

void multiply_add_floats(float* out, const float* a, const float* b, std::size_t count)
{
    multiply_pairs<true>(out, a, b, count);
}

template <class D>
HWY_INLINE std::size_t
sum_vectors(D d, float* out, WeightedRows in, std::size_t i, std::size_t count)
{
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (std::size_t q = 0; q < in.row_count; ++q) {
            const float* row = reinterpret_cast<const float*>(in.rows[q]) + i;
            sum = hn::MulAdd(
                hn::LoadU(d, in.taps + 2 * q * in.columns + i), hn::LoadU(d, row), sum);
        }
        hn::StoreU(sum, d, out + i);
    }
    return i;
}

void sum_float_rows(float* out, const WeightedRows& weighted, std::size_t count)
{
    const WeightedRows in =
        weighted; // a local cannot alias `out`, so it stays in registers
    const Widest d;
    const std::size_t lanes = hn::Lanes(d);
    std::size_t i = 0;
    // Four sums at a time hide the latency of the multiply-adds.
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        auto sum0 = hn::Zero(d);
        auto sum1 = sum0;
        auto sum2 = sum0;
        auto sum3 = sum0;
        for (std::size_t q = 0; q < in.row_count; ++q) {
            const float* taps = in.taps + 2 * q * in.columns + i;
            const float* row = reinterpret_cast<const float*>(in.rows[q]) + i;
            sum0 = hn::MulAdd(hn::LoadU(d, taps), hn::LoadU(d, row), sum0);
            sum1 =
                hn::MulAdd(hn::LoadU(d, taps + lanes), hn::LoadU(d, row + lanes), sum1);
            sum2 = hn::MulAdd(
                hn::LoadU(d, taps + 2 * lanes), hn::LoadU(d, row + 2 * lanes), sum2);
            sum3 = hn::MulAdd(
                hn::LoadU(d, taps + 3 * lanes), hn::LoadU(d, row + 3 * lanes), sum3);
        }
        hn::StoreU(sum0, d, out + i);
        hn::StoreU(sum1, d, out + i + lanes);
        hn::StoreU(sum2, d, out + i + 2 * lanes);
        hn::StoreU(sum3, d, out + i + 3 * lanes);
    }
    i = sum_vectors(d, out, in, i, count);
    sum_vectors(hn::CappedTag<float, 1>(), out, in, i, count);
}

struct Windows {
    std::array<cf32*, 4> out;
    const float* samples;
    const float* taps;
    std::size_t row_count, stride;
};

template <class D>
HWY_INLINE std::size_t slide_vectors(D d, Windows in, std::size_t i)
{
    for (; i + hn::Lanes(d) <= in.stride; i += hn::Lanes(d)) {
        auto sum0 = hn::Zero(d);
        auto sum1 = sum0;
        auto sum2 = sum0;
        auto sum3 = sum0;
        auto row0 = hn::LoadU(d, in.samples + i);
        auto row1 = hn::LoadU(d, in.samples + in.stride + i);
        auto row2 = hn::LoadU(d, in.samples + 2 * in.stride + i);
        for (std::size_t q = 0; q < in.row_count; ++q) {
            const auto row3 = hn::LoadU(d, in.samples + (q + 3) * in.stride + i);
            const auto taps = hn::LoadU(d, in.taps + q * in.stride + i);
            sum0 = hn::MulAdd(taps, row0, sum0);
            sum1 = hn::MulAdd(taps, row1, sum1);
            sum2 = hn::MulAdd(taps, row2, sum2);
            sum3 = hn::MulAdd(taps, row3, sum3);
            row0 = row1;
            row1 = row2;
            row2 = row3;
        }
        hn::StoreU(sum0, d, reinterpret_cast<float*>(in.out[0]) + i);
        hn::StoreU(sum1, d, reinterpret_cast<float*>(in.out[1]) + i);
        hn::StoreU(sum2, d, reinterpret_cast<float*>(in.out[2]) + i);
        hn::StoreU(sum3, d, reinterpret_cast<float*>(in.out[3]) + i);
    }
    return i;
}

void sum_float_windows(const std::array<cf32*, 4>& out,
                       const float* samples,
                       const float* taps,
                       std::size_t row_count,
                       std::size_t stride)
{
    const Windows in{ out, samples, taps, row_count, stride };
    slide_vectors(hn::CappedTag<float, 1>(), in, slide_vectors(Widest(), in, 0));
}

} // namespace gr::relay::kernels::vector_ops::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels::vector_ops {
namespace {

HWY_EXPORT(scale_floats);
HWY_EXPORT(multiply_floats);
HWY_EXPORT(multiply_add_floats);
HWY_EXPORT(sum_float_rows);
HWY_EXPORT(sum_float_windows);

float* floats(cf32* values)
{
    return reinterpret_cast<float*>(values);
}
const float* floats(const cf32* values)
{
    return reinterpret_cast<const float*>(values);
}

} // namespace

void scale(cf32* out, const cf32* in, float gain, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(scale_floats)(floats(out), floats(in), gain, 2 * count);
}

void multiply(cf32* out, const cf32* a, const cf32* b, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(multiply_floats)(floats(out), floats(a), floats(b), 2 * count);
}

void multiply_add(cf32* out, const cf32* a, const cf32* b, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(multiply_add_floats)
    (floats(out), floats(a), floats(b), 2 * count);
}

void sum_rows(cf32* out, const WeightedRows& in, std::size_t count)
{
    HWY_DYNAMIC_DISPATCH(sum_float_rows)(floats(out), in, 2 * count);
}

void sum_four_windows(const std::array<cf32*, 4>& out,
                      const cf32* samples,
                      const float* taps,
                      std::size_t row_count,
                      std::size_t columns)
{
    HWY_DYNAMIC_DISPATCH(sum_float_windows)
    (out, floats(samples), taps, row_count, 2 * columns);
}

} // namespace gr::relay::kernels::vector_ops
#endif
