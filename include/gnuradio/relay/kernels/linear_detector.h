#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>

namespace gr::relay::kernels {

/// One small matrix for each subcarrier of each stretch of time, stored as
/// [rows][columns][segments][subcarriers].
struct MatrixField {
    std::size_t rows, columns, segments, subcarriers;

    std::size_t cells() const { return segments * subcarriers; }
    std::size_t size() const { return rows * columns * cells(); }
};

inline constexpr std::size_t largest_detector = 8;

enum class Detector {
    zero_forcing,          ///< (H^H H)^-1 H^H
    weighted_zero_forcing, ///< (H^H C^-1 H)^-1 H^H C^-1
    mmse,                  ///< H^H (H H^H + C)^-1
};

/// Designs the filters W that estimate x, of unit energy, from y = H x + noise.
///
/// Each row of W is scaled so that (W H)_kk = 1, and `sinr` is one over the variance of
/// the noise and crosstalk left in it. A stream that cannot be seen, or whose matrices
/// are not finite, gets a row of zeros and the SINR 0. The filters come from a QR
/// factorisation, so nearly parallel columns keep their precision.
///
/// \param filters [columns][rows][segments][subcarriers]
/// \param sinr [columns][segments][subcarriers], linear
/// \param channel H, of the size `field`, with 1 to 8 rows and columns
/// \param covariance the noise's C, [rows][rows][subcarriers] or [rows][rows]
void design_detector(span<cf32> filters,
                     span<float> sinr,
                     span<const cf32> channel,
                     span<const cf32> covariance,
                     const MatrixField& field,
                     Detector detector);

/// out [rows][N][subcarriers] = matrices times in [columns][N][subcarriers]. Symbol n
/// meets the matrices of segment n segments / N, rounded down.
void apply_matrices(span<cf32> out,
                    span<const cf32> matrices,
                    span<const cf32> in,
                    const MatrixField& field);

} // namespace gr::relay::kernels
