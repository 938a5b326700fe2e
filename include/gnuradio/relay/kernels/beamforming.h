#pragma once

// One-tap precoders F and decoders D for a MIMO link, after section 2.1.3 of A. Cipriano
// (ed.), "Evaluation of relaying strategies". FBMC needs D^H H F to be real.

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>

namespace gr::relay::kernels {

inline constexpr std::size_t most_beamforming_antennas = 8;

enum class Beamformer {
    coordinated,      ///< D is real, and F makes D^T H F real; they are found in turn
    zero_forcing,     ///< F makes all of H F real; needs tx >= rx
    singular_vectors, ///< the strongest of H, each with a real, positive first entry
    inversion,        ///< F inverts the first rows of H, and D picks those antennas
};

/// cbf, zf, svd or inversion. \throws std::invalid_argument for others.
Beamformer beamformer_named(const std::string& variant);

struct MimoLink {
    std::size_t rx, tx, streams, subcarriers;
};

/// Designs F with columns of unit norm, the strongest stream first. Where a column's sign
/// is free, it follows the subcarrier before. A stream that the channel cannot carry, or
/// whose channel is not finite, is put on the antenna of its own number.
///
/// \param precoders [tx][streams][subcarriers]
/// \param channel H, [rx][tx][subcarriers]
/// \param noise a receive antenna's noise over the total transmit power, linear
/// \param iterations the rounds of coordinated beamforming
void design_precoders(span<cf32> precoders,
                      span<const cf32> channel,
                      const MimoLink& link,
                      Beamformer beamformer,
                      double noise,
                      int iterations);

/// Designs D from H F alone, which is what precoded training shows a receiver. `link.tx`
/// is not read. Where H F is not finite, D is zero.
///
/// \param decoders D^H, [streams][rx][subcarriers]
/// \param precoded H F, [rx][streams][subcarriers]
void design_decoders(span<cf32> decoders,
                     span<const cf32> precoded,
                     const MimoLink& link,
                     Beamformer beamformer,
                     double noise);

} // namespace gr::relay::kernels
