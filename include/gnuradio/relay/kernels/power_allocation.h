#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// Bounds on a rate that S senders reach together on U subcarriers, with noise 1:
///
///     rate(P) = min_j weights[j] sum_m log2(1 + S_j(m) / (1 + I_j(m))),
///     S_j(m) = sum_s gain[j][s][m] P_s(m),
///     I_j(m) = sum_s sum_i leakage[j][s][m][i] P_s(m - 1 + i).
///
/// Powers are [S][U]. Values that are negative or not finite, and spans of the wrong
/// size, throw std::invalid_argument.
struct RateBounds {
    std::size_t senders;
    span<const double> weights; ///< [J], above 0
    span<const double> gain;    ///< [J][S][U]
    span<const double> leakage; ///< [J][S][U][3]
};

double bounded_rate(const RateBounds& bounds, span<const double> powers);

/// Finds the powers of the highest rate that have a mean of at most 1 for each sender.
///
/// Each bound is a difference of concave functions. From equal powers, each round puts
/// its tangent in place of the second and solves the convex problem that is left: POTDC,
/// as in section 3.2 of Cipriano (ed.), "Evaluation of relaying strategies". The rate
/// never falls, and the result is a local optimum; without leakage it is the global one.
///
/// \param least_gain a round that adds less than this to the rate is the last
/// \return the rounds taken
int allocate_power(span<double> powers,
                   const RateBounds& bounds,
                   double least_gain,
                   int max_rounds);

} // namespace gr::relay::kernels
