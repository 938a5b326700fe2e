#pragma once

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/subcarriers.h>
#include <gnuradio/relay/kernels/types.h>

#include <array>
#include <cstddef>
#include <vector>

/// \file
/// Per-subcarrier equalisers: taps -> ChannelMoments -> coefficients -> a demodulator, or
/// combine_stages(). A span of the wrong size throws std::invalid_argument.
/// A subcarrier with no gain gets the coefficient 0, never a NaN.

namespace gr::relay::kernels {

/// G_r(m) = sum_l l^r h[l] exp(-j 2 pi (m + s) l / M) / r!, with s = 1/2 for
/// `half_shift`, else 0.
///
/// G_0 is the frequency response. An object serves one thread at a time.
class ChannelMoments
{
public:
    explicit ChannelMoments(Subcarriers used, bool half_shift = false);

    const Subcarriers& used() const { return d_used; }

    /// Writes G [orders][U], as many orders as `out` holds. taps[i] has the delay
    /// l = first_delay + i samples against the demodulator's timing, which may be
    /// negative.
    void compute(span<cf32> out, span<const cf32> taps, std::ptrdiff_t first_delay = 0);

private:
    Subcarriers d_used;
    bool d_half_shift;
    Fft d_fft;
};

/// The same moments from G_0 alone, for a channel whose taps are not known:
///
///     G_r = (j M / 2 pi)^r (d^r G_0 / dm^r) / r!
///
/// The derivatives are those of the polynomial through the five nearest subcarriers. For
/// a delay of M / 16, G_1 is then right to 0.1 %, and to 0.5 % at the band's edges.
class ResponseMoments
{
public:
    static constexpr std::size_t max_orders = 3;

    explicit ResponseMoments(const Subcarriers& used);

    /// Writes G [orders][U], as many orders as `out` holds, from the response [U].
    void compute(span<cf32> out, span<const cf32> response) const;

private:
    struct Term {
        std::size_t column;
        std::array<cf32, max_orders> weights;
    };
    std::vector<std::vector<Term>> d_stencils;
};

/// The coefficients c [stages][U] of the parallel multi-stage FBMC equaliser, from G
/// [stages][U]: c_0 = 1 / G_0 and c_r = -(sum_{i<r} c_i G_{r-i}) / G_0. One stage is zero
/// forcing for any waveform. See EMPhAtiC deliverable D7.1, "Evaluation of relaying
/// strategies", section 3.4.
///
/// \param fade_floor limits the gain in deep fades: 1 / G_0 becomes
/// conj(G_0) / max(|G_0|^2, fade_floor * mean |G_0|^2). A linear power ratio; 0 is no
/// limit.
void multistage_coefficients(span<cf32> out,
                             span<const cf32> moments,
                             std::size_t stages,
                             float fade_floor = 0);

/// Unbiased MMSE coefficients [U] for SC-FDMA: W = conj(G_0) / (|G_0|^2 + N), over mean(W
/// G_0).
///
/// \param noise N, over the symbol energy: one value, or one for each subcarrier.
/// \returns that mean, b. The despread symbols have the SINR b / (1 - b).
float mmse_coefficients(span<cf32> out,
                        span<const cf32> response,
                        span<const float> noise);

/// out[n][u] = sum_r c[r][u] Z[r][n][u], where Z is [stages][N][U] and c is [stages][U].
/// With one stage, `out` may be `correlations`.
void combine_stages(span<cf32> out,
                    span<const cf32> correlations,
                    span<const cf32> coefficients,
                    std::size_t stages);

} // namespace gr::relay::kernels
