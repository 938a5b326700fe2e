#include "kernels/delay_diversity/chain.h"

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/delay_diversity/chain.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::viterbi::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr float impossible = std::numeric_limits<float>::infinity();

/// The trellis of as many adjacent subcarriers as D has lanes. A state is the latest
/// label.
///
/// With `fixed_states` above 0 the loops unroll and the metrics stay in registers.
template <class D, std::size_t fixed_states>
class Trellis
{
public:
    Trellis(const Chain& chain, std::size_t column) : d_chain(chain), d_column(column) {}

    HWY_INLINE void search()
    {
        const Labels first =
            d_chain.ends == Ends::tail_biting ? best_first_label() : hn::Zero(di);
        Floats distance;
        trace_back(run(first, distance));
    }

private:
    using Floats = hn::Vec<D>;
    using Labels = hn::Vec<hn::RebindToSigned<D>>;
    static constexpr D d{};
    static constexpr hn::RebindToSigned<D> di{};
    static constexpr std::size_t pitch = hn::MaxLanes(D{});
    static constexpr std::size_t room =
        (fixed_states ? fixed_states : max_states) * pitch;

    std::size_t states() const
    {
        return fixed_states ? fixed_states : d_chain.points.size();
    }

    static HWY_INLINE Labels label(std::size_t state)
    {
        return hn::Set(di, std::int32_t(state));
    }

    HWY_INLINE void load(const cf32* row, Floats& re, Floats& im) const
    {
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(row + d_column), re, im);
    }

    /// (re, im) -= gain * the state's point
    HWY_INLINE void subtract(
        Floats& re, Floats& im, Floats gain_re, Floats gain_im, std::size_t state) const
    {
        const auto x_re = hn::Set(d, d_chain.points[state].real());
        const auto x_im = hn::Set(d, d_chain.points[state].imag());
        re = hn::MulAdd(gain_im, x_im, hn::NegMulAdd(gain_re, x_re, re));
        im = hn::NegMulAdd(gain_im, x_re, hn::NegMulAdd(gain_re, x_im, im));
    }

    static HWY_INLINE Floats add_norm(Floats sum, Floats re, Floats im)
    {
        return hn::MulAdd(re, re, hn::MulAdd(im, im, sum));
    }

    static HWY_INLINE void
    keep_better(Floats& best, Labels& choice, Floats candidate, std::size_t state)
    {
        const auto better = hn::RebindMask(di, hn::Lt(candidate, best));
        choice = hn::IfThenElse(better, label(state), choice);
        best = hn::Min(candidate, best);
    }

    /// A ring is searched exactly by trying each label for its first block.
    HWY_INLINE Labels best_first_label() const
    {
        Floats best = hn::Set(d, impossible);
        Labels choice = hn::Zero(di);
        for (std::size_t state = 0; state < states(); ++state) {
            Floats distance;
            run(label(state), distance);
            keep_better(best, choice, distance, state);
        }
        return choice;
    }

    /// Returns the last label of the best path. `first` counts only for tail-biting.
    Labels run(Labels first, Floats& distance) const
    {
        HWY_ALIGN float metrics[room];
        Floats rest_re = hn::Zero(d), rest_im = hn::Zero(d);
        begin(metrics, first, rest_re, rest_im);
        for (std::size_t step = 1; step < d_chain.steps; ++step) {
            advance(metrics, step);
        }
        if (d_chain.ends == Ends::silent) {
            load(d_chain.received + d_chain.steps * d_chain.stride, rest_re, rest_im);
        }
        return finish(metrics, rest_re, rest_im, distance);
    }

    /// `rest` becomes row 0 without the early copy of `first`.
    HWY_INLINE void
    begin(float* metrics, Labels first, Floats& rest_re, Floats& rest_im) const
    {
        Floats y_re, y_im, gain_re, gain_im;
        load(d_chain.received, y_re, y_im);
        load(d_chain.early, gain_re, gain_im);
        for (std::size_t state = 0; state < states(); ++state) {
            Floats re = y_re, im = y_im, metric = hn::Zero(d);
            subtract(re, im, gain_re, gain_im, state);
            if (d_chain.ends == Ends::silent) {
                metric = add_norm(metric, re, im);
            } else if (d_chain.ends == Ends::tail_biting) {
                const auto chosen = hn::RebindMask(d, hn::Eq(first, label(state)));
                metric = hn::IfThenZeroElse(chosen, hn::Set(d, impossible));
                rest_re = hn::IfThenElse(chosen, re, rest_re);
                rest_im = hn::IfThenElse(chosen, im, rest_im);
            }
            hn::Store(metric, d, metrics + state * pitch);
        }
    }

    /// With u = y - early x_to and v = -late x_from, a branch costs |u + v|^2. Only the
    /// cross term 2 Re(u* v) depends on both states, which leaves two FMAs to a branch.
    HWY_INLINE void advance(float* metrics, std::size_t step) const
    {
        const std::size_t count = states();
        HWY_ALIGN float v_re[room], v_im[room], leaving[room];
        Floats y_re, y_im, gain_re, gain_im;
        load(d_chain.late + (step - 1) * d_chain.gain_stride, gain_re, gain_im);
#pragma GCC unroll 4
        for (std::size_t from = 0; from < count; ++from) {
            const std::size_t at = from * pitch;
            Floats re = hn::Zero(d), im = hn::Zero(d);
            subtract(re, im, gain_re, gain_im, from);
            hn::Store(add_norm(hn::Load(d, metrics + at), re, im), d, leaving + at);
            hn::Store(hn::Add(re, re), d, v_re + at);
            hn::Store(hn::Add(im, im), d, v_im + at);
        }
        load(d_chain.received + step * d_chain.stride, y_re, y_im);
        load(d_chain.early + step * d_chain.gain_stride, gain_re, gain_im);
        std::int32_t* survivors = d_chain.survivors + step * count * pitch;
#pragma GCC unroll 4
        for (std::size_t to = 0; to < count; ++to) {
            Floats re = y_re, im = y_im;
            subtract(re, im, gain_re, gain_im, to);
            const auto branch = [&](std::size_t at) HWY_ATTR {
                const auto partial =
                    hn::MulAdd(im, hn::Load(d, v_im + at), hn::Load(d, leaving + at));
                return hn::MulAdd(re, hn::Load(d, v_re + at), partial);
            };
            Floats best = branch(0);
            Labels choice = hn::Zero(di);
#pragma GCC unroll 4
            for (std::size_t from = 1; from < count; ++from) {
                keep_better(best, choice, branch(from * pitch), from);
            }
            hn::Store(add_norm(best, re, im), d, metrics + to * pitch);
            hn::Store(choice, di, survivors + to * pitch);
        }
    }

    /// Unless the ends are open, `rest` holds the last block's late copy and nothing
    /// else.
    HWY_INLINE Labels finish(const float* metrics,
                             Floats rest_re,
                             Floats rest_im,
                             Floats& best) const
    {
        Floats gain_re = hn::Zero(d), gain_im = hn::Zero(d);
        if (d_chain.ends != Ends::open) {
            load(d_chain.late + (d_chain.steps - 1) * d_chain.gain_stride,
                 gain_re,
                 gain_im);
        }
        best = hn::Set(d, impossible);
        Labels choice = hn::Zero(di);
        for (std::size_t state = 0; state < states(); ++state) {
            Floats re = rest_re, im = rest_im;
            subtract(re, im, gain_re, gain_im, state);
            const auto metric = hn::Load(d, metrics + state * pitch);
            keep_better(best, choice, add_norm(metric, re, im), state);
        }
        return choice;
    }

    HWY_INLINE void trace_back(Labels state) const
    {
        const hn::Rebind<std::uint8_t, D> bytes;
        const Chain chain = d_chain; // a store of bytes could change the original
        for (std::size_t step = chain.steps - 1;; --step) {
            std::uint8_t* row = chain.labels + step * chain.stride + d_column;
            hn::StoreU(hn::DemoteTo(bytes, state), bytes, row);
            if (step == 0) {
                return;
            }
            const std::int32_t* survivors = chain.survivors + step * states() * pitch;
            Labels before = hn::Load(di, survivors);
            for (std::size_t to = 1; to < states(); ++to) {
                const auto survivor = hn::Load(di, survivors + to * pitch);
                before = hn::IfThenElse(hn::Eq(state, label(to)), survivor, before);
            }
            state = before;
        }
    }

    const Chain d_chain;
    const std::size_t d_column;
};

/// The last vector overlaps the one before it, so that no lane lies beyond the rows.
template <std::size_t fixed_states, class D>
void search_columns(D d, const Chain& chain)
{
    const std::size_t last = chain.subcarriers - hn::Lanes(d);
    for (std::size_t column = 0; column < chain.subcarriers; column += hn::Lanes(d)) {
        Trellis<D, fixed_states>(chain, std::min(column, last)).search();
    }
}

void search_chain(const Chain& chain)
{
    constexpr std::size_t qpsk_states = 4;
    const hn::CappedTag<float, max_lanes> widest;
    if (chain.subcarriers < hn::Lanes(widest)) {
        search_columns<0>(hn::CappedTag<float, 1>(), chain);
    } else if (chain.points.size() == qpsk_states) {
        search_columns<qpsk_states>(widest, chain);
    } else {
        search_columns<0>(widest, chain);
    }
}

} // namespace gr::relay::kernels::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels::viterbi {
namespace {
HWY_EXPORT(search_chain);
} // namespace

void search(const Chain& chain)
{
    HWY_DYNAMIC_DISPATCH(search_chain)(chain);
}

} // namespace gr::relay::kernels::viterbi
#endif
