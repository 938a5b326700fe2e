#pragma once

#include <gnuradio/relay/kernels/convolver.h>
#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/fbmc.h>

namespace gr::relay::kernels {

/// The two steps of an FBMC detector that cancels the interference between its symbols.
///
/// Grids are [N][U]: half symbols by used subcarriers. A soft value is a real symbol
/// times its channel's energy, plus noise, and so is in proportion to a bit's LLR. A span
/// of the wrong size throws std::invalid_argument. An object serves one thread at a time.
class SicDetector
{
public:
    SicDetector(const Subcarriers& used, const Prototype& prototype);

    /// The first soft values, Re(conj(H_u t_n) r_nu), of the analysis bank's outputs r.
    ///
    /// \param response H, [U]. \param tracks t, [N]; none if the channel holds still.
    static void one_tap(span<float> soft,
                        span<const cf32> values,
                        span<const cf32> response,
                        span<const cf32> tracks = {});

    /// Soft values that are free of the interference of the `decided` real symbols d:
    ///
    ///     Re <e, h * g_nu> + |h * g_nu|^2 d_nu.
    ///
    /// The `error` e is what was heard, less the signal of d through the `taps` h. It
    /// starts with the burst, as delayed by the first tap. The first term is a matched
    /// filter's output, and the second puts each symbol's own part back.
    void refine(span<float> soft,
                span<const cf32> error,
                span<const cf32> taps,
                span<const float> decided);

    /// |h * g_nu|^2 of the last refine(), [U].
    span<const float> energies() const { return d_energies; }

private:
    void find_energies(span<const cf32> taps);

    FbmcDemodulator d_bank;
    ChannelMoments d_moments;
    Convolver d_convolver;
    std::vector<float> d_pulse, d_energies;
    std::vector<float> d_overlaps; ///< the pulse's autocorrelation, from lag 0 on
    std::vector<cf32> d_matched, d_filtered, d_values, d_correlation, d_response;
};

} // namespace gr::relay::kernels
