#pragma once

#include <Eigen/Core>

#include <algorithm>

namespace gr::relay::kernels {

/// A positive definite matrix with `width` diagonals from the main one down, and its
/// LDL^T factors, in time linear in its size. Eigen has no banded solver.
class BandMatrix
{
public:
    using Index = Eigen::Index;
    using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

    BandMatrix(const Eigen::VectorXd& diagonal, Index width)
        : d_band(Eigen::MatrixXd::Zero(width, diagonal.size()))
    {
        d_band.row(0) = diagonal;
    }

    /// For row >= column.
    double& operator()(Index row, Index column) { return d_band(row - column, column); }

    /// Replaces the matrix by its factors.
    void factor()
    {
        for (Index column = 0; column < d_band.cols(); ++column) {
            const Index count = height(column);
            const double inverse = 1 / d_band(0, column);
            for (Index i = 1; i < count; ++i) {
                const double ratio = d_band(i, column) * inverse;
                for (Index k = i; k < count; ++k) {
                    d_band(k - i, column + i) -= ratio * d_band(k, column);
                }
                d_band(i, column) = ratio;
            }
        }
    }

    /// After factor(): the inverse times `sides`.
    Rows solve(Rows sides) const
    {
        for (Index row = 0; row < sides.rows(); ++row) {
            for (Index i = 1; i < height(row); ++i) {
                sides.row(row + i) -= d_band(i, row) * sides.row(row);
            }
        }
        for (Index row = sides.rows() - 1; row >= 0; --row) {
            sides.row(row) /= d_band(0, row);
            for (Index i = 1; i < height(row); ++i) {
                sides.row(row) -= d_band(i, row) * sides.row(row + i);
            }
        }
        return sides;
    }

private:
    Index height(Index column) const
    {
        return std::min(d_band.rows(), d_band.cols() - column);
    }

    Eigen::MatrixXd d_band;
};

} // namespace gr::relay::kernels
