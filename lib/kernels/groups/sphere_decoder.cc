#include "sphere_decoder.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double rounding = 1e-13; // of G's trace: a smaller pivot is a direction unheard

} // namespace

void SphereDecoder::factor(Matrix& gram, std::size_t size)
{
    d_size = size;
    double trace = 0;
    for (std::size_t i = 0; i < size; ++i) {
        d_element[i] = i;
        trace += gram[i][i];
    }
    // Cholesky, weakest element first: the search then meets the surest decisions first.
    for (std::size_t level = 0; level < size; ++level) {
        std::size_t* const rest = d_element.data() + level;
        std::iter_swap(rest,
                       std::min_element(rest, rest + (size - level), [&](auto i, auto j) {
                           return gram[i][i] < gram[j][j];
                       }));
        const std::size_t element = *rest;
        const double pivot = gram[element][element];
        const double scale = pivot > rounding * trace ? 1 / std::sqrt(pivot) : 0;
        Vector& row = d_rows[level];
        d_inverse_diagonal[level] = scale;
        for (std::size_t j = 0; j < size; ++j) {
            row[j] = gram[element][j] * scale;
        }
        for (std::size_t later = level + 1; later < size; ++later) {
            Vector& other = gram[d_element[later]];
            const double share = row[d_element[later]];
            for (std::size_t j = 0; j < size; ++j) {
                other[j] -= share * row[j];
            }
        }
    }
}

void SphereDecoder::solve(Vector& margins, const Vector& match, double limit)
{
    for (std::size_t level = 0; level < d_size; ++level) {
        const std::size_t element = d_element[level];
        double rest = match[element];
        for (std::size_t lower = 0; lower < level; ++lower) {
            rest -= d_rows[lower][element] * d_target[lower];
        }
        d_target[level] = rest * d_inverse_diagonal[level];
    }
    d_limit = limit;
    d_best = infinity;
    d_best_negative = 0;
    d_rivals.fill(infinity);
    descend(d_size - 1, 0, 0);
    for (std::size_t level = 0; level < d_size; ++level) {
        const double margin =
            d_best < infinity ? std::min(d_rivals[level] - d_best, limit) : 0;
        margins[d_element[level]] =
            (d_best_negative >> level & 1U) != 0 ? -margin : margin;
    }
}

// NOLINTNEXTLINE(misc-no-recursion): at most max_size deep
void SphereDecoder::descend(std::size_t level, double above, unsigned negative)
{
    const Vector& row = d_rows[level];
    double rest = d_target[level];
    for (std::size_t higher = level + 1; higher < d_size; ++higher) {
        rest -= row[d_element[higher]] * d_signs[higher];
    }
    const double nearer = std::copysign(1.0, rest);
    for (const double sign : { nearer, -nearer }) {
        const double miss = rest - sign * row[d_element[level]];
        const double cost = above + miss * miss;
        const unsigned path = negative | static_cast<unsigned>(sign < 0) << level;
        if (!can_improve(level, cost, path)) {
            continue;
        }
        if (level == 0) {
            reach_leaf(cost, path);
        } else {
            d_signs[level] = sign;
            descend(level - 1, cost, path);
        }
    }
}

bool SphereDecoder::can_improve(std::size_t level, double cost, unsigned negative) const
{
    if (cost < d_best) {
        return true;
    }
    if (!(cost < d_best + d_limit)) { // NaN ends here too
        return false;
    }
    const unsigned open = (1U << level) - 1, turned = (negative ^ d_best_negative) | open;
    for (std::size_t i = 0; i < d_size; ++i) {
        if ((turned >> i & 1U) != 0 && cost < d_rivals[i]) {
            return true;
        }
    }
    return false;
}

void SphereDecoder::reach_leaf(double cost, unsigned negative)
{
    const unsigned turned = negative ^ d_best_negative;
    const double loser = std::max(cost, d_best);
    const bool wins = cost < d_best;
    for (std::size_t i = 0; i < d_size; ++i) {
        if ((turned >> i & 1U) != 0) {
            d_rivals[i] = wins ? loser : std::min(d_rivals[i], loser);
        }
    }
    if (wins) {
        d_best = cost;
        d_best_negative = negative;
    }
}

} // namespace gr::relay::kernels
