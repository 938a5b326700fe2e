#include <gnuradio/relay/kernels/linear_detector.h>

#include "kernels/waveform/vector_ops.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {
namespace {

// The matrices are too small to vectorise, so each lane works on a subcarrier of its own.
constexpr std::size_t lanes = 4;
using Real = float __attribute__((vector_size(lanes * sizeof(float))));

constexpr float least_power = 1e-20F;
/// Keeps zero forcing finite when columns are parallel. A share of a column's energy.
constexpr float ridge_share = 1e-11F;

struct Complex {
    Real re, im;
};

Complex operator*(Complex a, Complex b)
{
    return { a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re };
}
Complex operator*(Complex a, Real b)
{
    return { a.re * b, a.im * b };
}
void operator+=(Complex& a, Complex b)
{
    a = { a.re + b.re, a.im + b.im };
}
void operator-=(Complex& a, Complex b)
{
    a = { a.re - b.re, a.im - b.im };
}
Complex conj(Complex a)
{
    return { a.re, -a.im };
}
Real power(Complex a)
{
    return a.re * a.re + a.im * a.im;
}

using Vector = std::array<Complex, largest_detector>;
using Matrix = std::array<Vector, largest_detector>;

/// Lanes beyond `count` repeat the last item.
Complex load(const cf32* items, std::size_t count)
{
    const auto at = [&](std::size_t lane) { return items[std::min(lane, count - 1)]; };
    const cf32 a = at(0), b = at(1), c = at(2), d = at(3);
    return { Real{ a.real(), b.real(), c.real(), d.real() },
             Real{ a.imag(), b.imag(), c.imag(), d.imag() } };
}

class Designer
{
public:
    Designer(const MatrixField& field, Detector detector)
        : d_rows(field.rows), d_streams(field.columns), d_stride(field.cells()),
          d_detector(detector)
    {
    }

    /// Factors C = L L^H.
    void set_noise(const cf32* covariance, std::size_t stride, std::size_t count)
    {
        for (std::size_t r = 0; r < d_rows; ++r) {
            for (std::size_t c = 0; c <= r; ++c) {
                const Complex given = load(covariance + (r * d_rows + c) * stride, count);
                Complex rest = given;
                for (std::size_t i = 0; i < c; ++i) {
                    rest -= d_root[r][i] * conj(d_root[c][i]);
                }
                if (c < r) {
                    d_root[r][c] = rest * d_inverse_root[c];
                    continue;
                }
                const Real floor = 1e-6F * given.re + least_power;
                Real pivot = rest.re < floor ? floor : rest.re;
                for (std::size_t lane = 0; lane < lanes; ++lane) {
                    pivot[lane] = std::sqrt(pivot[lane]);
                }
                d_root[r][r] = { pivot, Real{} };
                d_inverse_root[r] = 1 / pivot;
            }
        }
    }

    void design(cf32* filters, float* sinr, const cf32* channel, std::size_t count)
    {
        for (std::size_t k = 0; k < d_streams; ++k) {
            for (std::size_t r = 0; r < d_rows; ++r) {
                d_channel[k][r] = load(channel + (r * d_streams + k) * d_stride, count);
                d_basis[k][r] = d_channel[k][r];
            }
            if (d_detector != Detector::zero_forcing) {
                whiten(d_basis[k]);
            }
            orthogonalise(k);
        }
        for (std::size_t k = 0; k < d_streams; ++k) {
            store(filters + k * d_rows * d_stride, sinr + k * d_stride, k, count);
        }
    }

private:
    /// column = L^-1 column
    void whiten(Vector& column) const
    {
        for (std::size_t r = 0; r < d_rows; ++r) {
            for (std::size_t i = 0; i < r; ++i) {
                column[r] -= d_root[r][i] * column[i];
            }
            column[r] = column[r] * d_inverse_root[r];
        }
    }

    /// row = row L^-1
    void colour(Vector& row) const
    {
        for (std::size_t r = d_rows; r-- > 0;) {
            for (std::size_t i = r + 1; i < d_rows; ++i) {
                row[r] -= row[i] * d_root[i][r];
            }
            row[r] = row[r] * d_inverse_root[r];
        }
    }

    /// Of columns j <= k of the channel stacked on the ridge's diagonal matrix.
    Complex overlap(std::size_t j, std::size_t k) const
    {
        Complex sum{};
        for (std::size_t r = 0; r < d_rows; ++r) {
            sum += conj(d_basis[j][r]) * d_basis[k][r];
        }
        for (std::size_t i = 0; i <= j; ++i) {
            sum += conj(d_recipe[j][i]) * d_recipe[k][i] * d_ridge[i];
        }
        return sum;
    }

    /// Gram-Schmidt. The second pass removes what rounding left in the first.
    void orthogonalise(std::size_t k)
    {
        Real energy{};
        for (std::size_t r = 0; r < d_rows; ++r) {
            energy += power(d_basis[k][r]);
        }
        d_ridge[k] =
            ridge_share * energy + (d_detector == Detector::mmse ? 1 : least_power);
        std::fill_n(d_recipe[k].begin(), k, Complex{});
        d_recipe[k][k] = { Real{} + 1, Real{} };
        for (int pass = 0; pass < 2; ++pass) {
            for (std::size_t j = 0; j < k; ++j) {
                const Complex share = overlap(j, k) * d_inverse_energy[j];
                for (std::size_t r = 0; r < d_rows; ++r) {
                    d_basis[k][r] -= d_basis[j][r] * share;
                }
                for (std::size_t i = 0; i <= j; ++i) {
                    d_recipe[k][i] -= d_recipe[j][i] * share;
                }
            }
        }
        d_inverse_energy[k] = 1 / overlap(k, k).re;
    }

    Vector filter_of(std::size_t k) const
    {
        Vector filter;
        for (std::size_t r = 0; r < d_rows; ++r) {
            filter[r] = Complex{};
            for (std::size_t j = k; j < d_streams; ++j) {
                filter[r] += d_recipe[j][k] * (conj(d_basis[j][r]) * d_inverse_energy[j]);
            }
        }
        if (d_detector != Detector::zero_forcing) {
            colour(filter);
        }
        return filter;
    }

    void store(cf32* filters, float* sinr, std::size_t k, std::size_t count) const
    {
        const Vector filter = filter_of(k);
        Real gain{}, error{};
        for (std::size_t j = 0; j < d_streams; ++j) {
            Complex passed{};
            for (std::size_t r = 0; r < d_rows; ++r) {
                passed += filter[r] * d_channel[j][r];
            }
            if (j == k) {
                gain = passed.re;
            } else {
                error += power(passed);
            }
        }
        for (std::size_t c = 0; c < d_rows; ++c) {
            Complex noise{};
            for (std::size_t r = c; r < d_rows; ++r) {
                noise += filter[r] * d_root[r][c];
            }
            error += power(noise);
        }
        const Real ratio = gain * gain / error;
        const auto usable = ratio > 0 && ratio < HUGE_VALF;
        for (std::size_t r = 0; r < d_rows; ++r) {
            const Complex unbiased = filter[r] * (1 / gain);
            const Real re = usable ? unbiased.re : Real{};
            const Real im = usable ? unbiased.im : Real{};
            for (std::size_t lane = 0; lane < count; ++lane) {
                filters[r * d_stride + lane] = { re[lane], im[lane] };
            }
        }
        for (std::size_t lane = 0; lane < count; ++lane) {
            sinr[lane] = usable[lane] != 0 ? ratio[lane] : 0;
        }
    }

    std::size_t d_rows, d_streams, d_stride;
    Detector d_detector;
    Matrix d_root;    ///< L, by row
    Matrix d_channel; ///< H, by column
    Matrix d_basis;   ///< orthogonal columns, not normalised
    Matrix d_recipe;  ///< each of those as a sum of the channel's columns
    std::array<Real, largest_detector> d_inverse_root, d_ridge, d_inverse_energy;
};

} // namespace

void design_detector(span<cf32> filters,
                     span<float> sinr,
                     span<const cf32> channel,
                     span<const cf32> covariance,
                     const MatrixField& field,
                     Detector detector)
{
    require(std::min(field.rows, field.columns) >= 1 &&
                std::max(field.rows, field.columns) <= largest_detector,
            "a linear detector takes 1 to 8 rows and 1 to 8 streams");
    require(channel.size() == field.size() && filters.size() == field.size() &&
                sinr.size() == field.columns * field.cells(),
            "the detector's arrays do not have the sizes stated");
    const bool flat = covariance.size() == field.rows * field.rows;
    require(flat || covariance.size() == field.rows * field.rows * field.subcarriers,
            "the noise covariance is [rows][rows], or [rows][rows][subcarriers]");

    Designer designer(field, detector);
    if (flat) {
        designer.set_noise(covariance.data(), 1, 1);
    }
    for (std::size_t first = 0; first < field.subcarriers; first += lanes) {
        const std::size_t count = std::min(lanes, field.subcarriers - first);
        if (!flat) {
            designer.set_noise(&covariance[first], field.subcarriers, count);
        }
        for (std::size_t cell = first; cell < field.cells(); cell += field.subcarriers) {
            designer.design(&filters[cell], &sinr[cell], &channel[cell], count);
        }
    }
}

void apply_matrices(span<cf32> out,
                    span<const cf32> matrices,
                    span<const cf32> in,
                    const MatrixField& field)
{
    require(field.size() > 0 && matrices.size() == field.size(),
            "the matrices are empty, or do not have the size stated");
    const std::size_t width = field.subcarriers;
    const std::size_t symbols = in.size() / (field.columns * width);
    require(in.size() == field.columns * symbols * width &&
                out.size() == field.rows * symbols * width,
            "the values do not fit the matrices");
    std::fill(out.begin(), out.end(), cf32{});
    for (std::size_t r = 0; r < field.rows; ++r) {
        for (std::size_t c = 0; c < field.columns; ++c) {
            const cf32* entry = &matrices[(r * field.columns + c) * field.cells()];
            for (std::size_t n = 0; n < symbols; ++n) {
                vector_ops::multiply_add(&out[(r * symbols + n) * width],
                                         &in[(c * symbols + n) * width],
                                         entry + n * field.segments / symbols * width,
                                         width);
            }
        }
    }
}

} // namespace gr::relay::kernels
