#pragma once

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/linear_detector.h>
#include <gnuradio/relay/kernels/pilot_layout.h>

#include <cstdint>
#include <vector>

namespace gr::relay::kernels {

/// Parts K users who send SC-FDMA subframes on the same M subcarriers, at A antennas.
///
/// Each subcarrier has its own linear filter (see design_detector()), and each user's
/// values are then tapered and despread. An object serves one thread at a time.
class SubframeDetector
{
public:
    /// A channel [A][K][M], which holds from a symbol on, up to the next estimate's.
    struct Estimate {
        std::size_t first_symbol;
        span<const cf32> channel;
    };

    struct Knowledge {
        /// In order, the first from symbol 0.
        span<const Estimate> estimates;
        /// The linear variance of a value, on every antenna.
        float noise;
        /// Each user's carrier offset [K] in radians per symbol, or empty for none. The
        /// estimates then hold for the mean time of their subframe's pilots.
        span<const float> turns;
    };

    /// \throws std::invalid_argument unless the layout is scfdma's, and A is 1 to 8.
    SubframeDetector(PilotLayout layout, std::size_t antennas);

    const PilotLayout& layout() const { return d_layout; }

    /// For F subframes with D data symbols each.
    ///
    /// \param symbols [K][F][D][M], unbiased. \param sinrs [K][F][D], linear.
    /// \param heard each antenna's subcarrier values [F][symbols][M].
    /// \throws std::invalid_argument if the sizes do not fit.
    void detect(span<cf32> symbols,
                span<float> sinrs,
                span<const span<const cf32>> heard,
                const Knowledge& known,
                Detector detector);

private:
    void design(span<const cf32> channel, float noise, Detector detector);
    /// One user's symbol, from the values that begin at `first`, turned by `angle`.
    void despread(span<cf32> out,
                  span<const span<const cf32>> heard,
                  std::size_t first,
                  std::size_t user,
                  float angle);

    PilotLayout d_layout;
    MatrixField d_field;
    float d_pilot_time;
    Fft d_despreader;
    std::vector<cf32> d_covariance;
    std::vector<cf32> d_filters; ///< [K][A][M], with the taper in them
    std::vector<cf32> d_taper;   ///< [K][M]
    std::vector<float> d_sinrs;  ///< [K][M], alike within a user
};

/// Marks with 1 the users who have sent, from their linear SNRs. One under -7 dB counts
/// as silent. So does one 30 dB below the strongest, who leaks into the others'
/// estimates.
std::vector<std::uint8_t> users_present(span<const float> snrs);

} // namespace gr::relay::kernels
