#include <gnuradio/relay/kernels/convolutional_code.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coding/convolutional_code.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A state is the last six input bits, the newest lowest. States s and s + 32 both lead to
// 2s and 2s + 1. Both generators tap the newest and the oldest bit, so the four branches
// of that butterfly share one metric, up to its sign.
constexpr std::size_t butterflies = 32;
constexpr std::size_t steps_between_rescaling = 8;

/// The BPSK value of a generator's output on each branch from s to 2s.
constexpr std::array<std::int16_t, butterflies> branch_signs(unsigned reversed_generator)
{
    std::array<std::int16_t, butterflies> signs{};
    for (unsigned state = 0; state < butterflies; ++state) {
        signs[state] = __builtin_parity(2 * state & reversed_generator) != 0 ? -1 : 1;
    }
    return signs;
}

alignas(64) constexpr auto first_signs = branch_signs(0155);
alignas(64) constexpr auto second_signs = branch_signs(0117);

template <class D>
HWY_INLINE std::uint64_t mask_bits(D d, hn::Mask<D> mask)
{
    std::uint64_t bits = 0;
    hn::StoreMaskBits(d, mask, reinterpret_cast<std::uint8_t*>(&bits));
    return bits;
}

/// Bit s + 32 b of a step's decisions is set if state 2s + b came from s + 32.
void add_compare_select(std::uint64_t* decisions,
                        const std::int16_t* soft,
                        std::size_t steps)
{
    const hn::CappedTag<std::int16_t, butterflies> d;
    alignas(64) std::int16_t metrics[2][2 * butterflies];
    std::fill_n(metrics[0], 2 * butterflies, -16000);
    metrics[0][0] = 0;

    for (std::size_t step = 0; step < steps; ++step) {
        std::int16_t* now = metrics[step % 2];
        std::int16_t* next = metrics[1 - step % 2];
        if (step % steps_between_rescaling == 0) {
            const auto reference = hn::Set(d, now[0]);
            for (std::size_t s = 0; s < 2 * butterflies; s += hn::Lanes(d)) {
                hn::Store(hn::Sub(hn::Load(d, now + s), reference), d, now + s);
            }
        }
        const auto first = hn::Set(d, soft[2 * step]);
        const auto second = hn::Set(d, soft[2 * step + 1]);
        std::uint64_t decided = 0;
        for (std::size_t s = 0; s < butterflies; s += hn::Lanes(d)) {
            const auto branch = hn::Add(hn::Mul(hn::Load(d, &first_signs[s]), first),
                                        hn::Mul(hn::Load(d, &second_signs[s]), second));
            const auto low = hn::Load(d, now + s);
            const auto high = hn::Load(d, now + s + butterflies);
            const auto even_low = hn::Add(low, branch), even_high = hn::Sub(high, branch);
            const auto odd_low = hn::Sub(low, branch), odd_high = hn::Add(high, branch);
            hn::StoreInterleaved2(hn::Max(even_low, even_high),
                                  hn::Max(odd_low, odd_high),
                                  d,
                                  next + 2 * s);
            decided |= mask_bits(d, hn::Gt(even_high, even_low)) << s;
            decided |= mask_bits(d, hn::Gt(odd_high, odd_low)) << (s + butterflies);
        }
        decisions[step] = decided;
    }
}

/// Scales the LLRs to a set mean size, and limits them so that no metric overflows.
void quantize(std::int16_t* soft, const float* llrs, std::size_t count)
{
    constexpr float mean_size = 64, limit = 511;
    const hn::ScalableTag<float> d;
    const hn::Rebind<std::int16_t, decltype(d)> narrow;
    const std::size_t lanes = hn::Lanes(d), whole = count - count % lanes;
    const auto load = [&](std::size_t i) HWY_ATTR {
        const auto values = hn::LoadU(d, llrs + i);
        return hn::IfThenElseZero(hn::IsFinite(values), values);
    };
    const auto finite = [&](std::size_t i) {
        return std::isfinite(llrs[i]) ? llrs[i] : 0;
    };

    // A scalar sum in a fixed order, for the same scale on every instruction set.
    std::array<double, 4> sums{};
    for (std::size_t i = 0; i < count; ++i) {
        sums[i % sums.size()] += std::abs(finite(i));
    }
    const double mean =
        (sums[0] + sums[1] + sums[2] + sums[3]) / static_cast<double>(count);
    const auto scale = static_cast<float>(mean_size / std::max(mean, 1e-35));

    for (std::size_t i = 0; i < whole; i += lanes) {
        const auto scaled = hn::Clamp(
            hn::Mul(load(i), hn::Set(d, scale)), hn::Set(d, -limit), hn::Set(d, limit));
        hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(scaled)), narrow, soft + i);
    }
    for (std::size_t i = whole; i < count; ++i) {
        soft[i] = std::lrint(std::clamp(finite(i) * scale, -limit, limit));
    }
}

} // namespace
} // namespace gr::relay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels {
namespace {
HWY_EXPORT(add_compare_select);
HWY_EXPORT(quantize);
} // namespace

void ConvolutionalCode::encode(span<std::uint8_t> out, span<const std::uint8_t> bits)
{
    require(out.size() == coded_bits(bits.size()), "n bits have 2 (n + 6) coded bits");
    std::vector<std::uint8_t> padded(tail_bits);
    padded.insert(padded.end(), bits.begin(), bits.end());
    padded.insert(padded.end(), tail_bits, 0);
    std::uint8_t* coded = out.data();
    for (std::size_t i = 0; i < bits.size() + tail_bits; ++i) {
        const std::uint8_t* x = &padded[i]; // x[6] is the newest bit
        const unsigned both = x[6] ^ x[4] ^ x[3] ^ x[0];
        coded[2 * i] = (both ^ x[1]) & 1U;
        coded[2 * i + 1] = (both ^ x[5]) & 1U;
    }
}

void ConvolutionalCode::decode(span<std::uint8_t> bits, span<const float> llrs)
{
    require(llrs.size() == coded_bits(bits.size()), "n bits have 2 (n + 6) coded bits");
    d_soft.resize(llrs.size());
    d_decisions.resize(llrs.size() / 2);
    HWY_DYNAMIC_DISPATCH(quantize)(d_soft.data(), llrs.data(), llrs.size());
    HWY_DYNAMIC_DISPATCH(add_compare_select)
    (d_decisions.data(), d_soft.data(), d_decisions.size());

    // The bit that a step pushed out of the state went in six steps before.
    const std::uint64_t* decisions = d_decisions.data() + tail_bits;
    unsigned state = 0;
    for (std::size_t i = bits.size(); i-- > 0;) {
        const unsigned oldest = decisions[i] >> (state / 2 + 32 * (state % 2)) & 1U;
        bits[i] = oldest;
        state = state / 2 + 32 * oldest;
    }
}

} // namespace gr::relay::kernels
#endif
