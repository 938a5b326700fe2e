#include <gnuradio/relay/kernels/beamforming.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {
namespace {

using cf64 = std::complex<double>;
using Eigen::Index;

constexpr int any = Eigen::Dynamic;

constexpr int room_for(int size)
{
    return size == any ? static_cast<int>(most_beamforming_antennas) : size;
}

/// Never on the heap.
template <typename T, int Rows, int Columns>
using Matrix = Eigen::Matrix<T, Rows, Columns, 0, room_for(Rows), room_for(Columns)>;
template <int Rows, int Columns>
using Complex = Matrix<cf64, Rows, Columns>;
template <int Rows, int Columns>
using Real = Matrix<double, Rows, Columns>;

/// Keeps a singular matrix invertible, as a share of its trace.
constexpr double least_loading = 1e-13;

/// Without noise, coordinated streams all have the gain 1, and rounding would order them.
constexpr double least_noise = 1e-7;

/// One subcarrier's matrix in an array [rows][columns][subcarriers].
template <int Rows, int Columns>
Complex<Rows, Columns>
gather(span<const cf32> field, Index rows, Index columns, std::size_t subcarrier)
{
    const std::size_t step = field.size() / static_cast<std::size_t>(rows * columns);
    Complex<Rows, Columns> matrix;
    matrix.resize(rows, columns);
    for (Index row = 0; row < rows; ++row) {
        for (Index column = 0; column < columns; ++column, subcarrier += step) {
            matrix(row, column) = field[subcarrier];
        }
    }
    return matrix;
}

template <typename Values>
void scatter(span<cf32> field, const Values& matrix, std::size_t subcarrier)
{
    const std::size_t step = field.size() / static_cast<std::size_t>(matrix.size());
    for (Index row = 0; row < matrix.rows(); ++row) {
        for (Index column = 0; column < matrix.cols(); ++column, subcarrier += step) {
            field[subcarrier] = cf32(cf64(matrix(row, column)));
        }
    }
}

template <typename Square>
Square loaded_inverse(Square gram, double loading = 0)
{
    gram.diagonal().array() += loading + least_loading * std::real(gram.trace());
    return gram.inverse();
}

template <typename Values>
Values unit_columns(Values matrix)
{
    for (Index column = 0; column < matrix.cols(); ++column) {
        if (const double norm = matrix.col(column).norm(); norm > 0) {
            matrix.col(column) *= 1 / norm;
        }
    }
    return matrix;
}

/// G (G^T G + loading I)^-1, equation 2.1.15.
template <int Rx, int Streams>
Real<Rx, Streams> real_mmse(const Real<Rx, Streams>& g, double loading)
{
    using Square = Real<Streams, Streams>;
    return g.lazyProduct(loaded_inverse<Square>(g.transpose().lazyProduct(g), loading));
}

template <int Rx, int Tx, int Streams>
struct Beams {
    Complex<Tx, Streams> precoder;
    Real<Rx, Streams> directions;
};

/// The strongest beams with Im{H F} = 0.
///
/// The paper takes two SVDs: for the null space of [Im H, Re H], and of H within it. But
/// the least power that delivers a real vector u is u^T Re{(H H^H)^-1} u, by
/// f = H^H (H H^H)^-1 u. So the same beams come from that matrix's lowest eigenvectors.
template <int Rx, int Tx, int Streams>
Beams<Rx, Tx, Streams> real_beams(const Complex<Rx, Tx>& h, Index streams)
{
    const auto inverse = loaded_inverse<Complex<Rx, Rx>>(h.lazyProduct(h.adjoint()));
    Eigen::SelfAdjointEigenSolver<Real<Rx, Rx>> power;
    power.computeDirect(inverse.real());
    const Real<Rx, Streams> directions = power.eigenvectors().leftCols(streams);
    const Complex<Rx, Streams> weights = inverse.lazyProduct(directions);
    return { unit_columns<Complex<Tx, Streams>>(h.adjoint().lazyProduct(weights)),
             directions };
}

template <int Rx, int Tx, int Streams>
Complex<Tx, Streams>
coordinated(const Complex<Rx, Tx>& h, Index streams, double noise, int iterations)
{
    const double loading =
        std::max(static_cast<double>(streams) * noise, least_noise * h.squaredNorm());
    Real<Rx, Streams> decoder = Real<Rx, Streams>::Identity(h.rows(), streams);
    if (h.rows() <= h.cols()) {
        decoder = real_beams<Rx, Tx, Streams>(h, streams).directions; // equation 2.1.18
    }
    for (int round = 1;; ++round) {
        const Complex<Streams, Tx> seen = decoder.transpose().lazyProduct(h);
        auto precoder = real_beams<Streams, Tx, Streams>(seen, streams).precoder;
        if (round == iterations) {
            return precoder;
        }
        decoder = real_mmse<Rx, Streams>(h.lazyProduct(precoder).real(), loading);
    }
}

template <int Rx, int Tx, int Streams>
Complex<Tx, Streams> singular_vectors(const Complex<Rx, Tx>& h, Index streams)
{
    using Square = Complex<any, any>; // a complex solver gains nothing from fixed sizes
    const Square negated = -h.adjoint().lazyProduct(h);
    const Eigen::SelfAdjointEigenSolver<Square> solver(negated);
    Complex<Tx, Streams> precoder = solver.eigenvectors().leftCols(streams);
    for (Index stream = 0; stream < streams; ++stream) {
        precoder.col(stream) *= std::polar(1.0, -std::arg(precoder(0, stream)));
    }
    return precoder;
}

template <int Rx, int Tx, int Streams>
Complex<Tx, Streams> inversion(const Complex<Rx, Tx>& h, Index streams)
{
    const Complex<Streams, Tx> top = h.topRows(streams);
    const auto inverse =
        loaded_inverse<Complex<Streams, Streams>>(top.lazyProduct(top.adjoint()));
    return unit_columns<Complex<Tx, Streams>>(top.adjoint().lazyProduct(inverse));
}

template <int Rx, int Tx, int Streams>
Complex<Tx, Streams> precoder_for(const Complex<Rx, Tx>& h,
                                  Index streams,
                                  Beamformer beamformer,
                                  double noise,
                                  int iterations)
{
    switch (beamformer) {
    case Beamformer::coordinated:
        return coordinated<Rx, Tx, Streams>(h, streams, noise, iterations);
    case Beamformer::zero_forcing:
        return real_beams<Rx, Tx, Streams>(h, streams).precoder;
    case Beamformer::singular_vectors:
        return singular_vectors<Rx, Tx, Streams>(h, streams);
    default:
        return inversion<Rx, Tx, Streams>(h, streams);
    }
}

template <int Rx, int Tx, int Streams>
void fill_precoders(span<cf32> precoders,
                    span<const cf32> channel,
                    const MimoLink& link,
                    Beamformer beamformer,
                    double noise,
                    int iterations)
{
    const auto rx = static_cast<Index>(link.rx);
    const auto tx = static_cast<Index>(link.tx);
    const auto streams = static_cast<Index>(link.streams);
    const bool free_signs =
        beamformer == Beamformer::coordinated || beamformer == Beamformer::zero_forcing;
    Complex<Tx, Streams> before = Complex<Tx, Streams>::Zero(tx, streams);
    for (std::size_t subcarrier = 0; subcarrier < link.subcarriers; ++subcarrier) {
        const auto h = gather<Rx, Tx>(channel, rx, tx, subcarrier);
        auto precoder =
            precoder_for<Rx, Tx, Streams>(h, streams, beamformer, noise, iterations);
        for (Index stream = 0; stream < streams; ++stream) {
            auto beam = precoder.col(stream);
            if (!(std::abs(beam.squaredNorm() - 1) < 1e-3)) {
                beam.setZero();
                beam(stream) = 1;
            } else if (free_signs && before.col(stream).dot(beam).real() < 0) {
                beam = -beam;
            }
        }
        scatter(precoders, precoder, subcarrier);
        before = precoder;
    }
}

template <int Rx, int Streams>
Complex<Rx, Streams>
decoder_for(const Complex<Rx, Streams>& precoded, Beamformer beamformer, double noise)
{
    switch (beamformer) {
    case Beamformer::coordinated:
        return real_mmse<Rx, Streams>(precoded.real(),
                                      static_cast<double>(precoded.cols()) * noise);
    case Beamformer::zero_forcing:
        return unit_columns<Real<Rx, Streams>>(precoded.real());
    case Beamformer::singular_vectors:
        return unit_columns(precoded);
    default:
        return Complex<Rx, Streams>::Identity(precoded.rows(), precoded.cols());
    }
}

template <int Rx, int Streams>
void fill_decoders(span<cf32> decoders,
                   span<const cf32> precoded,
                   const MimoLink& link,
                   Beamformer beamformer,
                   double noise)
{
    const auto rx = static_cast<Index>(link.rx);
    const auto streams = static_cast<Index>(link.streams);
    for (std::size_t subcarrier = 0; subcarrier < link.subcarriers; ++subcarrier) {
        const auto seen = gather<Rx, Streams>(precoded, rx, streams, subcarrier);
        auto decoder = decoder_for<Rx, Streams>(seen, beamformer, noise);
        if (!std::isfinite(seen.squaredNorm() + decoder.squaredNorm())) {
            decoder.setZero();
        }
        scatter(decoders, decoder.adjoint(), subcarrier);
    }
}

void check_receiver(const MimoLink& link, double noise)
{
    require(link.rx >= 1 && link.rx <= most_beamforming_antennas,
            "beamforming takes 1 to 8 receive antennas");
    require(link.streams >= 1 && link.streams <= link.rx,
            "streams must be from 1 to the number of receive antennas");
    require(noise >= 0, "noise is a linear power, 0 or more; was it given in dB?");
}

} // namespace

Beamformer beamformer_named(const std::string& variant)
{
    const std::array names{ "cbf", "zf", "svd", "inversion" };
    const auto* found = std::find(names.begin(), names.end(), variant);
    require(found != names.end(),
            "variant must be cbf, zf, svd or inversion, not '" + variant + "'");
    return static_cast<Beamformer>(found - names.begin());
}

void design_precoders(span<cf32> precoders,
                      span<const cf32> channel,
                      const MimoLink& link,
                      Beamformer beamformer,
                      double noise,
                      int iterations)
{
    check_receiver(link, noise);
    require(link.tx >= link.streams && link.tx <= most_beamforming_antennas,
            "beamforming takes a transmit antenna for each stream, and at most 8");
    require(beamformer != Beamformer::zero_forcing || link.tx >= link.rx,
            "zero forcing needs at least as many transmit as receive antennas");
    require(iterations >= 1, "iterations must be 1 or more");
    require(channel.size() == link.rx * link.tx * link.subcarriers &&
                precoders.size() == link.tx * link.streams * link.subcarriers,
            "the channel and the precoders must have the link's sizes");
    // The paper's size has closed-form inverses and eigenvectors.
    const bool usual = link.rx == 3 && link.tx == 3 && link.streams == 2;
    const auto fill = usual ? fill_precoders<3, 3, 2> : fill_precoders<any, any, any>;
    fill(precoders, channel, link, beamformer, noise, iterations);
}

void design_decoders(span<cf32> decoders,
                     span<const cf32> precoded,
                     const MimoLink& link,
                     Beamformer beamformer,
                     double noise)
{
    check_receiver(link, noise);
    require(precoded.size() == link.rx * link.streams * link.subcarriers &&
                decoders.size() == precoded.size(),
            "the precoded channel and the decoders must have the link's sizes");
    const bool usual = link.rx == 3 && link.streams == 2;
    const auto fill = usual ? fill_decoders<3, 2> : fill_decoders<any, any>;
    fill(decoders, precoded, link, beamformer, noise);
}

} // namespace gr::relay::kernels
