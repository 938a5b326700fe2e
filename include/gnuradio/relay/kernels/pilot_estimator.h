#pragma once

#include <gnuradio/relay/kernels/pilot_layout.h>

namespace gr::relay::kernels {

/// Estimates each sender's channel, and the noise, from the pilots of one subframe.
///
/// With c what the layout's pilot sounds like, and y what was received, over all of a
/// sender's pilots:
///
///     least squares   L[u] = sum conj(c[u]) y[u] / sum |c[u]|^2
///     MMSE            H = P R (P R + v I)^-1 L
///
/// R is the correlation between subcarriers of paths that lie anywhere in a window of
/// delays. The channel's power P and the variance v of L are measured: what such paths
/// cannot explain is noise. Threads may share an object.
class PilotEstimator
{
public:
    enum class Method { least_squares, mmse };

    /// \param first_delay, taps the window: so many samples from that delay on.
    /// \throws std::invalid_argument if it is too long to leave a measure of the noise,
    /// or if senders share pilots.
    PilotEstimator(PilotLayout layout, int taps, int first_delay = 0);

    const PilotLayout& layout() const { return d_layout; }

    /// Writes the channel [K][U], and returns the variance of the noise on a value.
    ///
    /// \param subframe its symbols, in rows that begin with the U subcarriers; for fbmc
    /// with [2][U], the complex correlations of the two half symbols.
    float estimate(span<cf32> channel, span<const cf32> subframe, Method method) const;

private:
    PilotLayout d_layout;
    std::vector<cf32> d_modes;      ///< the eigenvectors of R that matter, [rank][U]
    std::vector<float> d_strengths; ///< their eigenvalues
};

} // namespace gr::relay::kernels
