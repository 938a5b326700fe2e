#pragma once

#include <gnuradio/relay/kernels/beamforming.h>
#include <gnuradio/relay/kernels/constellation.h>
#include <gnuradio/relay/kernels/slot_modem.h>

/// \file
/// What a receiver or a relay does with the spatial streams of a beamformed link. R is
/// the number of receive antennas, d that of streams, N that of rows, S that of QAM
/// symbols on a subcarrier and U that of subcarriers. Powers are linear. A span of the
/// wrong size throws std::invalid_argument.

namespace gr::relay::kernels {

struct Separation {
    Beamformer beamformer; ///< the sender's
    /// A complex MMSE decoder in place of the beamformer's own. It needs no real H F.
    bool mmse;
    /// The rows are FBMC half symbols, of which the real parts count: N = 2 S.
    bool staggered;
};

/// A decoder's outputs are `gain` times `symbols`.
struct Streams {
    std::vector<cf32> symbols; ///< [d][S][U]: unbiased estimates, of unit energy
    std::vector<float> gain;   ///< [d][U]
    std::vector<float> noise;  ///< [d][U]: the variance of the estimates' errors
};

/// That of a stream which cannot be seen.
inline constexpr float most_stream_noise = 1e12F;

/// An object serves one thread at a time. A result is valid until its next call.
class StreamSeparator
{
public:
    /// Takes apart rows [R][N][U] whose channel is known.
    ///
    /// \param precoded H F, [R][d][U]. \param amplitudes with which the streams were
    /// sent, [d][U]. \param link its `tx` is not read. \param noise on each antenna.
    const Streams& separate(span<const cf32> rows,
                            span<const cf32> precoded,
                            span<const float> amplitudes,
                            const MimoLink& link,
                            const Separation& how,
                            float noise);

    /// The same for a slot as a radio measured it, whose ports are the streams.
    ///
    /// It first removes the phase that carrier and timing have put on all of H F. The
    /// noise is no less than the symbols' scatter around the nearest points, for only
    /// that shows stale beams and the noise of earlier hops.
    ///
    /// \param data_gain the symbols' amplitude over the training's.
    const Streams& receive(const SlotRows& slot,
                           std::size_t streams,
                           const Separation& how,
                           float data_gain,
                           const Constellation& points);

private:
    void design(span<const cf32> precoded,
                span<const float> amplitudes,
                const MimoLink& link,
                const Separation& how,
                float noise);
    void apply(span<const cf32> rows, const MimoLink& link, bool staggered);
    void raise_to_scatter(const MimoLink& link, const Constellation& points);

    std::vector<cf32> d_filters; ///< [d][R][U]
    std::vector<cf32> d_drift;   ///< [N]: turns each row back, unless it is empty
    std::vector<cf32> d_channel, d_rows;
    Streams d_streams;
};

/// Writes the amplitudes a [d][U] with which an amplifying relay sends its estimates, so
/// that sum_i a_i^2 (1 + noise_i) = 1 on each subcarrier.
///
/// \param per_stream whether the d terms are equal. Otherwise a_i is in proportion to
/// gain_i, which keeps the ratios of the decoder's outputs.
void relay_amplitudes(span<float> amplitudes,
                      span<const float> gain,
                      span<const float> noise,
                      std::size_t streams,
                      bool per_stream);

} // namespace gr::relay::kernels
