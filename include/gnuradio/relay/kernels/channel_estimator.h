#pragma once

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/types.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

struct Path {
    double delay; ///< in samples, not whole as a rule
    std::complex<double> gain;
};

/// Writes G [orders][tones], as many orders as `out` holds, for an equaliser whose timing
/// is `origin`: with d = delay - origin,
///
///     G_r(k) = sum over paths of gain d^r exp(-j 2 pi k d / period) / r!
void path_moments(span<cf32> out,
                  span<const Path> paths,
                  span<const int> tones,
                  std::size_t period,
                  double origin = 0);

/// Smooths a noisy frequency response by fitting the fewest paths that explain it.
///
/// Paths come from a grid of delays at twice the resolution of the band or finer, laid
/// through the strongest path. They are added by orthogonal least squares (Chen, Billings
/// and Luo, "Orthogonal least squares methods and their application to non-linear system
/// identification") while the next one stands out from the noise. So a flat channel costs
/// the noise of one unknown, and no delay profile has to be known.
///
/// Responses are [tones]; a span of the wrong size throws std::invalid_argument. An
/// object serves one thread at a time.
class ChannelEstimator
{
public:
    /// \param tones the frequencies measured, in cycles per `period` samples, with their
    /// sign: a fractional delay turns -1 and period - 1 differently.
    /// \param before, after how many samples paths may lie from the strongest.
    ChannelEstimator(std::vector<int> tones,
                     std::size_t period,
                     double before,
                     double after);

    const std::vector<int>& tones() const { return d_tones; }
    std::size_t period() const { return d_period; }

    /// sum_k H_k exp(j 2 pi k d / period) at the delays d = i step(), over one period.
    /// Valid until the next call of any method.
    span<const cf32> delay_profile(span<const cf32> response);
    double step() const { return d_step; }

    /// The delay of the strongest path within `reach` samples of `near`.
    double strongest_delay(span<const cf32> response, double near, double reach);

    /// A known shape of unknown complex amplitude that the response holds beside the
    /// channel, such as a DC offset.
    struct Intruder {
        span<const cf32> shape;
        double variance; ///< of the amplitude, before the fit
    };

    struct Fit {
        std::vector<Path> paths; ///< at least one
        std::complex<double> intruder;
        double explained; ///< the energy sum |H_k|^2 that the paths account for
        double residual;  ///< and what is left
    };

    /// \param noise the variance of each H_k. \param anchor from strongest_delay().
    /// The result is valid until the next fit.
    const Fit& fit(span<const cf32> response,
                   double noise,
                   double anchor,
                   const Intruder* intruder = nullptr);

private:
    using cf64 = std::complex<double>;

    void correlate(std::vector<cf64>& out, span<const cf32> response, double anchor);
    double choose(std::size_t candidate);
    void solve(double anchor);

    std::vector<int> d_tones;
    std::size_t d_period;
    Fft d_ifft;
    double d_step;
    std::size_t d_before;        ///< candidates before the anchor
    std::size_t d_delays;        ///< candidate delays; the intruder is one candidate more
    std::vector<cf64> d_overlap; ///< of two candidates, by their distance
    std::vector<double> d_price; ///< the units of noise that a candidate must explain

    std::vector<cf32> d_turned;
    std::vector<cf64> d_intruder_overlap;
    std::vector<cf64> d_match;    ///< of each candidate with what is unexplained
    std::vector<double> d_novel;  ///< each candidate's energy outside the chosen ones
    std::vector<cf64> d_cholesky; ///< one row of candidates for each chosen one
    std::vector<std::size_t> d_chosen;
    std::vector<cf64> d_projections;
    Fit d_fit;
};

} // namespace gr::relay::kernels
