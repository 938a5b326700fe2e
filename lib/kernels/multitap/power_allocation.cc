#include "band_matrix.h"

#include <gnuradio/relay/kernels/power_allocation.h>

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <limits>

// The unknowns x are the powers with the senders interleaved, x[m S + s]. A subcarrier
// then depends on 3 S unknowns in a row, and Hessians are banded.

namespace gr::relay::kernels {

namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// f(x) = weight sum_m ln(1 + a_m^T x), which is concave.
class LogSum
{
public:
    /// Bound j's interference plus `signal` (0 or 1) times its signal, in bits.
    LogSum(const RateBounds& bounds, std::size_t j, double signal)
        : d_senders(static_cast<Index>(bounds.senders)),
          d_weight(bounds.weights[j] / std::log(2.0)),
          d_rows(3 * d_senders,
                 bounds.gain.size() / bounds.weights.size() / bounds.senders)
    {
        std::size_t at = j * d_senders * d_rows.cols();
        for (Index s = 0; s < d_senders; ++s) {
            for (Index m = 0; m < d_rows.cols(); ++m, ++at) {
                for (Index i = 0; i < 3; ++i) {
                    d_rows(i * d_senders + s, m) = bounds.leakage[3 * at + i];
                }
                d_rows(d_senders + s, m) += signal * bounds.gain[at];
            }
        }
    }

    double value(const VectorXd& x) const
    {
        double sum = 0;
        each_term(x, [&](double total, const double*, Index, Index) {
            sum += std::log(total);
        });
        return d_weight * sum;
    }

    VectorXd gradient(const VectorXd& x) const
    {
        VectorXd sum = VectorXd::Zero(x.size());
        each_term(x, [&](double total, const double* a, Index first, Index count) {
            const double scale = d_weight / total;
            for (Index i = 0; i < count; ++i) {
                sum[first + i] += scale * a[i];
            }
        });
        return sum;
    }

    /// Subtracts `factor` times the Hessian.
    void add_curvature(BandMatrix& matrix, const VectorXd& x, double factor) const
    {
        each_term(x, [&](double total, const double* a, Index first, Index count) {
            const double scale = factor * d_weight / (total * total);
            for (Index i = 0; i < count; ++i) {
                for (Index k = i; k < count && a[i] > 0; ++k) {
                    matrix(first + k, first + i) += scale * a[i] * a[k];
                }
            }
        });
    }

private:
    /// Calls visit(1 + a^T x, a, first, count), where a meets x[first..first + count).
    template <typename Visit>
    void each_term(const VectorXd& x, Visit visit) const
    {
        for (Index m = 0; m < d_rows.cols(); ++m) {
            const Index first = std::max<Index>(m - 1, 0) * d_senders;
            const Index count = std::min(m + 2, d_rows.cols()) * d_senders - first;
            const double* a = &d_rows(m == 0 ? d_senders : 0, m);
            double total = 1;
            for (Index i = 0; i < count; ++i) {
                total += a[i] * x[first + i];
            }
            visit(total, a, first, count);
        }
    }

    Index d_senders;
    double d_weight;
    MatrixXd d_rows;
};

/// A bound is received - unwanted.
struct Bound {
    LogSum received;
    LogSum unwanted;
};

bool all_valid(span<const double> values)
{
    return std::all_of(values.begin(), values.end(), [](double value) {
        return value >= 0 && std::isfinite(value);
    });
}

std::vector<Bound> checked(const RateBounds& bounds, std::size_t unknowns)
{
    require(bounds.senders > 0 && unknowns > 0 && unknowns % bounds.senders == 0 &&
                !bounds.weights.empty() &&
                bounds.gain.size() == bounds.weights.size() * unknowns &&
                bounds.leakage.size() == 3 * bounds.gain.size(),
            "weights [J], gain [J][S][U], leakage [J][S][U][3] and powers [S][U] differ");
    require(all_valid(bounds.weights) && all_valid(bounds.gain) &&
                all_valid(bounds.leakage),
            "weights, gains and leakage must be linear, finite and not negative");
    std::vector<Bound> result;
    for (std::size_t j = 0; j < bounds.weights.size(); ++j) {
        result.push_back({ LogSum(bounds, j, 1), LogSum(bounds, j, 0) });
    }
    return result;
}

double rate_at(const std::vector<Bound>& bounds, const VectorXd& x)
{
    double rate = std::numeric_limits<double>::infinity();
    for (const Bound& bound : bounds) {
        rate = std::min(rate, bound.received.value(x) - bound.unwanted.value(x));
    }
    return rate;
}

/// The share of `step` that leaves each of `values` a twentieth of its size at least.
double room(const VectorXd& values, const VectorXd& step)
{
    return 1 / std::max(1.0, -step.cwiseQuotient(values).minCoeff() / 0.95);
}

/// One round's convex problem, by a primal-dual interior point method:
///
///     max r   with   h_i(x) - e_i r = s_i,   s >= 0,   x >= 0.
///
/// The first J constraints are the bounds (e = 1), the other S the budgets (e = 0).
/// y and z are the multipliers of s and x.
class Round
{
public:
    Round(const std::vector<Bound>& bounds, Index senders, const VectorXd& last)
        : d_bounds(bounds), d_rates(static_cast<Index>(bounds.size())),
          d_senders(senders), d_offsets(d_rates + senders),
          d_slopes(MatrixXd::Zero(last.size(), d_rates + senders)),
          d_x(0.94 * last.array() + 0.04) // near the last powers, but well inside
    {
        for (Index j = 0; j < d_rates; ++j) {
            d_slopes.col(j) = -bounds[j].unwanted.gradient(last);
            d_offsets[j] = -bounds[j].unwanted.value(last) - d_slopes.col(j).dot(last);
        }
        d_offsets.tail(senders).setConstant(subcarriers());
        for (Index i = 0; i < last.size(); ++i) {
            d_slopes(i, d_rates + i % senders) = -1;
        }
    }

    VectorXd solve(double tolerance)
    {
        constexpr int max_steps = 100;
        linearise();
        start();
        for (int step = 0; step < max_steps; ++step) {
            const double gap = optimality_gap();
            if (!(gap > tolerance)) {
                break;
            }
            // Tied to the true gap, the barrier cannot outrun the logarithms' curvature.
            d_barrier = std::min(d_barrier, 0.1 * gap / static_cast<double>(d_x.size()));
            newton_step();
            linearise();
        }
        return d_x;
    }

private:
    double subcarriers() const
    {
        return static_cast<double>(d_x.size()) / static_cast<double>(d_senders);
    }

    void linearise()
    {
        d_h = d_offsets + d_slopes.transpose().lazyProduct(d_x);
        d_gradients = d_slopes;
        for (Index j = 0; j < d_rates; ++j) {
            d_h[j] += d_bounds[j].received.value(d_x);
            d_gradients.col(j) += d_bounds[j].received.gradient(d_x);
        }
    }

    void start()
    {
        const double lowest = d_h.head(d_rates).minCoeff();
        d_s = d_h;
        d_s.head(d_rates).array() += 0.05 * std::abs(lowest) + 1e-12 - lowest;
        d_y = d_s.cwiseInverse();
        d_y /= d_y.head(d_rates).sum();
        d_barrier = optimality_gap() / static_cast<double>(d_x.size());
        const VectorXd prices = weighted_gradient().cwiseAbs();
        d_y.tail(d_senders).setConstant(prices.mean() + d_barrier);
        d_z = d_barrier * d_x.cwiseInverse();
    }

    VectorXd weighted_gradient() const
    {
        return d_gradients.leftCols(d_rates).lazyProduct(d_y.head(d_rates));
    }

    /// No feasible point beats x by more: the tangent of sum y_j h_j lies above min h_j,
    /// and peaks where each sender puts all its power on one subcarrier.
    double optimality_gap() const
    {
        const VectorXd slope = weighted_gradient();
        const Eigen::Map<const MatrixXd> by_sender(
            slope.data(), d_senders, slope.size() / d_senders);
        const double peak =
            subcarriers() * by_sender.rowwise().maxCoeff().cwiseMax(0.0).sum();
        return d_y.head(d_rates).dot(d_h.head(d_rates)) + peak - slope.dot(d_x) -
               d_h.head(d_rates).minCoeff();
    }

    /// With G the gradients, K = Z/X - sum y_j Hessian_j and b the barrier, the new y is
    /// found from a system of J + S equations, and dx = K^-1 (G y + b/x).
    void newton_step()
    {
        BandMatrix curvature(d_z.cwiseQuotient(d_x), 3 * d_senders);
        for (Index j = 0; j < d_rates; ++j) {
            d_bounds[j].received.add_curvature(curvature, d_x, d_y[j]);
        }
        curvature.factor();
        const Index count = d_h.size();
        const VectorXd push = d_barrier * d_x.cwiseInverse();
        BandMatrix::Rows sides(d_x.size(), count + 1);
        sides << d_gradients, push;
        const MatrixXd moves = curvature.solve(std::move(sides));

        const MatrixXd changes = d_gradients.transpose().lazyProduct(moves);
        const VectorXd centred = d_barrier * d_y.cwiseInverse();
        MatrixXd schur = changes.leftCols(count);
        schur.diagonal() += d_s.cwiseQuotient(d_y);
        const Eigen::LLT<MatrixXd> factors(schur);
        VectorXd is_rate = VectorXd::Zero(count);
        is_rate.head(d_rates).setOnes();
        const VectorXd target = d_s + centred - d_h - changes.col(count) +
                                d_h.head(d_rates).minCoeff() * is_rate;
        const VectorXd per_rate = factors.solve(is_rate);
        VectorXd y = factors.solve(target);
        y += per_rate * (1 - is_rate.dot(y)) / is_rate.dot(per_rate);

        const VectorXd dx = moves.leftCols(count).lazyProduct(y) + moves.col(count);
        const VectorXd ds = centred - d_s.cwiseQuotient(d_y).cwiseProduct(y);
        const VectorXd dz = push - d_z - d_z.cwiseQuotient(d_x).cwiseProduct(dx);
        const VectorXd dy = y - d_y;
        const double primal = std::min(room(d_x, dx), room(d_s, ds));
        const double dual = std::min(room(d_z, dz), room(d_y, dy));
        d_x += primal * dx;
        d_s += primal * ds;
        d_y += dual * dy;
        d_z += dual * dz;
    }

    const std::vector<Bound>& d_bounds;
    Index d_rates;
    Index d_senders;
    VectorXd d_offsets; ///< with d_slopes, the linear part of each h_i
    MatrixXd d_slopes;
    VectorXd d_x, d_s, d_y, d_z;
    VectorXd d_h;
    MatrixXd d_gradients;
    double d_barrier = 0;
};

} // namespace

double bounded_rate(const RateBounds& bounds, span<const double> powers)
{
    const std::vector<Bound> terms = checked(bounds, powers.size());
    require(all_valid(powers), "powers must be linear, finite and not negative");
    const auto senders = static_cast<Index>(bounds.senders);
    const auto size = static_cast<Index>(powers.size());
    const Eigen::Map<const MatrixXd> by_sender(powers.data(), size / senders, senders);
    return rate_at(terms, by_sender.transpose().reshaped());
}

int allocate_power(span<double> powers,
                   const RateBounds& bounds,
                   double least_gain,
                   int max_rounds)
{
    const std::vector<Bound> terms = checked(bounds, powers.size());
    const auto senders = static_cast<Index>(bounds.senders);
    const auto size = static_cast<Index>(powers.size());
    const bool convex = std::all_of(
        bounds.leakage.begin(), bounds.leakage.end(), [](double a) { return a == 0; });
    VectorXd x = VectorXd::Ones(size);
    double rate = rate_at(terms, x);
    int rounds = 0;
    while (rounds < max_rounds) {
        ++rounds;
        const double tolerance = std::min(0.1 * least_gain, 1e-4 * rate);
        const VectorXd next = Round(terms, senders, x).solve(tolerance);
        const double gain = next.allFinite() ? rate_at(terms, next) - rate : 0;
        if (gain > 0) {
            x = next;
            rate += gain;
        }
        if (convex || gain < least_gain) {
            break;
        }
    }
    Eigen::Map<MatrixXd>(powers.data(), size / senders, senders) =
        x.reshaped(senders, size / senders).transpose();
    return rounds;
}

} // namespace gr::relay::kernels
