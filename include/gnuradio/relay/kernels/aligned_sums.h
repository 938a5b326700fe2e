#pragma once

#include <gnuradio/relay/kernels/spreading.h>

/// \file
/// What a relay has after despreading: for each of K pairs, g1 x1 + g2 x2 + noise in N
/// rows of G groups. Users 2k and 2k + 1 are pair k. Powers are linear. A span of the
/// wrong size throws std::invalid_argument.

namespace gr::relay::kernels::mccdma {

/// Writes g1 and g2 [2][K][N][G], and returns the power [K][G] that other pairs put on
/// each code.
/// \param responses [2 K][U]: how each user's symbol arrives.
/// \param tracks [2 K][N]: what each is multiplied by in each row.
std::vector<float> despread_gains(span<cf32> gains,
                                  const GroupedCodes& codes,
                                  span<const cf32> responses,
                                  span<const cf32> tracks);

/// The mean [2][K][G] of gains [2][K][N][G] over their rows.
std::vector<cf32> mean_gains(const GroupedCodes& codes, span<const cf32> gains);

/// The amplitude gain 1 / sqrt(|g1|^2 + |g2|^2 + noise), which gives a sum unit power; 0
/// if it has none.
double sum_gain(std::complex<double> first, std::complex<double> second, double noise);

/// The partner's symbol (heard - own_gain sent) / partner_gain, or 0 without that gain.
cf32 without_echo(cf32 heard, cf32 sent, cf32 own_gain, cf32 partner_gain);

/// The rows ahead of amplified sums, which hold g1 and g2 in turn.
inline constexpr std::size_t gain_rows = 8;

/// Writes [K][gain_rows + N][G]: sums at unit power, after the two gains that they then
/// have. The phase that both users share is held still, since the gains are sent once.
/// \param gains [2][K][N][G]. \param noise [K][N][G], of which the first row counts.
void amplify(span<cf32> out,
             const GroupedCodes& codes,
             span<const cf32> sums,
             span<const cf32> gains,
             span<const float> noise);

/// Turns one pair's amplified sums [gain_rows + N][G], with their SINRs, into as many of
/// the partner's symbols and SINRs as were `sent` by the user on `side` 0 or 1.
void cancel_echo(span<cf32> symbols,
                 span<float> sinrs,
                 span<const cf32> heard,
                 span<const float> heard_sinrs,
                 span<const cf32> sent,
                 std::size_t groups,
                 std::size_t side);

} // namespace gr::relay::kernels::mccdma
