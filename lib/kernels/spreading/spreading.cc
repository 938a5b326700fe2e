#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/spreading.h>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/spreading/spreading.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::mccdma::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The factors of a sum of rows, `stride` apart. A `sign` of -1 conjugates them.
struct Factors {
    const cf32* first;
    std::size_t count, stride;
    float sign;
};

#if HWY_TARGET != HWY_SCALAR
/// Sums as many whole vectors as fit from column `i` on, and returns where it stopped.
template <class D>
HWY_INLINE std::size_t
sum_vectors(D d, span<cf32> out, const Factors& factors, const cf32* rows, std::size_t i)
{
    const std::size_t step = hn::Lanes(d) / 2;
    const auto signs = hn::OddEven(hn::Set(d, factors.sign), hn::Set(d, -factors.sign));
    for (; i + step <= out.size(); i += step) {
        auto by_real = hn::Zero(d), by_imaginary = hn::Zero(d);
        for (std::size_t j = 0; j < factors.count; ++j) {
            const cf32& factor = factors.first[j * factors.stride];
            const auto x =
                hn::LoadU(d, reinterpret_cast<const float*>(rows + j * out.size() + i));
            by_real = hn::MulAdd(x, hn::Set(d, factor.real()), by_real);
            by_imaginary = hn::MulAdd(x, hn::Set(d, factor.imag()), by_imaginary);
        }
        hn::StoreU(hn::MulAdd(hn::Reverse2(d, by_imaginary), signs, by_real),
                   d,
                   reinterpret_cast<float*>(&out[i]));
    }
    return i;
}
#endif

/// out[i] = sum_j first[j stride] rows[j][i]
void sum_rows(span<cf32> out,
              const cf32* first,
              std::size_t stride,
              bool conjugate,
              span<const cf32> rows)
{
    const Factors factors{
        first, rows.size() / out.size(), stride, conjugate ? -1.0F : 1.0F
    };
    std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    i = sum_vectors(hn::ScalableTag<float>(), out, factors, rows.data(), i);
    i = sum_vectors(hn::CappedTag<float, 4>(), out, factors, rows.data(), i);
#endif
    for (; i < out.size(); ++i) {
        cf32 sum = 0;
        for (std::size_t j = 0; j < factors.count; ++j) {
            const cf32 factor = first[j * stride];
            sum += cf32(factor.real(), factors.sign * factor.imag()) *
                   rows[j * out.size() + i];
        }
        out[i] = sum;
    }
}

} // namespace gr::relay::kernels::mccdma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels::mccdma {
namespace {

HWY_EXPORT(sum_rows);

enum class Form { transposed, conjugated, hermitian };

/// out = that form of the matrix, times `in`.
void multiply(span<cf32> out,
              span<const cf32> matrix,
              Form form,
              span<const cf32> in,
              std::size_t periods)
{
    if (periods == 0 && out.empty() && in.empty()) {
        return;
    }
    require(periods > 0 && out.size() % periods == 0 && in.size() % periods == 0 &&
                matrix.size() == (out.size() / periods) * (in.size() / periods),
            "the codes or vectors do not fit the values");
    const std::size_t outputs = out.size() / periods, inputs = in.size() / periods;
    const bool by_rows = form == Form::conjugated;
    for (std::size_t row = 0; row < outputs; ++row) {
        HWY_DYNAMIC_DISPATCH(sum_rows)
        (out.subspan(row * periods, periods),
         matrix.data() + (by_rows ? row * inputs : row),
         by_rows ? 1 : outputs,
         form != Form::transposed,
         in);
    }
}

} // namespace

void spread(span<cf32> chips,
            span<const cf32> vectors,
            span<const cf32> symbols,
            std::size_t periods)
{
    multiply(chips, vectors, Form::transposed, symbols, periods);
}

void despread(span<cf32> sums,
              span<const cf32> codes,
              span<const cf32> chips,
              std::size_t periods)
{
    multiply(sums, codes, Form::hermitian, chips, periods);
}

void broadcast(span<cf32> chips,
               span<const cf32> codes,
               span<const cf32> symbols,
               std::size_t periods)
{
    multiply(chips, codes, Form::conjugated, symbols, periods);
}

void combine(span<cf32> symbols,
             span<const cf32> vector,
             double gain,
             span<const cf32> chips)
{
    multiply(symbols, vector, Form::transposed, chips, symbols.size());
    const auto scale = float(gain > 0 ? 1 / std::sqrt(gain) : 0);
    vector_ops::scale(symbols.data(), symbols.data(), scale, symbols.size());
}

} // namespace gr::relay::kernels::mccdma
#endif
