#pragma once

// Transmit vectors that align MC-CDMA users at a relay. Equation numbers are those of Liu
// and Yang, "Equivalent signal-alignment-based frequency-domain equalization for MC-CDMA
// two-way relay systems".
//
// H = diag(channel) has M subcarriers, and C holds K codes as [M][K]. Each function
// writes a vector w of norm 1 and returns its power gain a. If the channel admits no such
// vector, or is not finite, both are 0.

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// H w = sqrt(a) c_pair: aligned before despreading (11, 12).
double align_by_inversion(span<cf32> vector,
                          span<const cf32> channel,
                          span<const cf32> codes,
                          std::size_t pair);

/// C^H H w = sqrt(a) e_pair with the largest a: aligned after despreading (15, 16).
double align_for_max_snr(span<cf32> vector,
                         span<const cf32> channel,
                         span<const cf32> codes,
                         std::size_t pair);

/// The same without a matrix inverse (19), for C = P U with a unitary U.
/// \param groups [M]: the one column of P that covers each subcarrier, or -1 for none.
/// The entries of a column are equal.
double align_one_tap(span<cf32> vector,
                     span<const cf32> channel,
                     span<const cf32> codes,
                     std::size_t pair,
                     span<const int> groups);

/// One of the three: inversion if \p invert, and otherwise by whether there are groups.
double align_user(span<cf32> vector,
                  span<const cf32> channel,
                  span<const cf32> codes,
                  std::size_t pair,
                  bool invert,
                  span<const int> groups);

/// Shortens the vector of a pair's stronger user, so that both arrive with the weaker
/// one's power gain. Returns that gain.
double back_off(span<cf32> vector, double gain, double partner_gain);

} // namespace gr::relay::kernels
