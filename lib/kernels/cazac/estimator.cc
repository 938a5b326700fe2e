#include <gnuradio/relay/kernels/cazac.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {
namespace {

using Config = CazacEstimator::Config;
using Method = CazacEstimator::Method;
using Eigen::Index;
using Eigen::MatrixXcd;
using Columns = Eigen::Map<const Eigen::MatrixXcf>;

constexpr std::size_t max_subcarriers = 2048;
constexpr std::size_t max_users = 12;

/// Rounds down, but not a whole number that arithmetic left a hair short.
Index whole(double value)
{
    return static_cast<Index>(std::floor(value + 1e-9));
}

/// The least distance between two users' shifts, in periods.
double least_gap(std::vector<double> shifts)
{
    std::sort(shifts.begin(), shifts.end());
    double gap = shifts.front() + 1 - shifts.back();
    for (std::size_t k = 1; k < shifts.size(); ++k) {
        gap = std::min(gap, shifts[k] - shifts[k - 1]);
    }
    return gap;
}

void check(const Config& config)
{
    const std::size_t size = config.base.size();
    require(size >= 2 && size <= max_subcarriers, "a pilot has 2 to 2048 subcarriers");
    for (const cf32 value : config.base) {
        require(std::abs(std::abs(value) - 1) < 1e-3,
                "a pilot's values have magnitude 1");
    }
    require(!config.shifts.empty() && config.shifts.size() <= max_users,
            "there must be 1 to 12 users");
    for (const double shift : config.shifts) {
        require(shift >= 0 && shift < 1, "a cyclic shift is from 0 up to 1 period");
    }
    const double gap = least_gap(config.shifts);
    require(whole(gap * double(size)) >= 1, "the users' cyclic shifts are too close");
    if (config.method == Method::least_squares) {
        return;
    }
    require(config.fft_size >= size && config.fft_size <= 4096,
            "fft_size must be from the pilot's length to 4096");
    require(config.regularisation >= 1e-9 && std::isfinite(config.regularisation),
            "regularisation must be 1e-9 or more");
    const std::size_t spare = config.method == Method::ml_noise ? config.noise_taps : 0;
    require(config.taps >= 1 && (spare >= 1 || config.method == Method::ml),
            "taps and noise_taps must be 1 or more");
    const auto room = static_cast<std::size_t>(whole(gap * double(config.fft_size)));
    require(config.taps <= room && spare <= room - config.taps,
            "each user has room for " + std::to_string(room) +
                " taps, noise taps included; use fewer taps or fewer users");
}

/// exp(-j 2 pi m d / period) for `count` delays d per user, from `first` after its shift.
MatrixXcd
tap_responses(const Config& config, std::size_t period, Index first, Index count)
{
    const auto users = static_cast<Index>(config.shifts.size());
    MatrixXcd responses(config.base.size(), users * count);
    for (Index tap = 0; tap < responses.cols(); ++tap) {
        const Index start = whole(config.shifts[tap / count] * double(period)) + first;
        for (Index m = 0; m < responses.rows(); ++m) {
            const double turns = double(m * (start + tap % count)) / double(period);
            responses(m, tap) = std::polar(1.0, -2 * pi * turns);
        }
    }
    return responses;
}

/// q = basis c. The users' taps come first, then any noise taps; `inverse` estimates c.
struct Model {
    Index taps;
    MatrixXcd basis;
    MatrixXcd inverse;
};

Model least_squares_model(const Config& config)
{
    const std::size_t size = config.base.size();
    const Index taps = whole(least_gap(config.shifts) * double(size));
    const MatrixXcd basis =
        tap_responses(config, size, -Index{ config.window_lead }, taps);
    return { taps, basis, basis.adjoint() / double(size) };
}

Model likelihood_model(const Config& config)
{
    const auto taps = static_cast<Index>(config.taps);
    MatrixXcd basis = tap_responses(config, config.fft_size, 0, taps);
    if (config.method == Method::ml_noise) {
        // Next to a user's taps they would take up its channel, since M < fft_size.
        const auto spare = static_cast<Index>(config.noise_taps);
        const Index room = whole(least_gap(config.shifts) * double(config.fft_size));
        const MatrixXcd extra = tap_responses(
            config, config.fft_size, taps + (room - taps - spare) / 2, spare);
        basis.conservativeResize(Eigen::NoChange, basis.cols() + extra.cols());
        basis.rightCols(extra.cols()) = extra;
    }
    const MatrixXcd adjoint = basis.adjoint();
    MatrixXcd gram = adjoint * basis;
    gram.diagonal().array() += config.regularisation;
    return { taps, basis, gram.llt().solve(adjoint) };
}

std::vector<cf32> stored(const MatrixXcd& matrix)
{
    return { matrix.data(), matrix.data() + matrix.size() };
}

Columns columns(span<const cf32> values, std::size_t count)
{
    return { values.data(), Index(values.size() / count), Index(count) };
}

} // namespace

CazacEstimator::CazacEstimator(const Config& config)
    : d_subcarriers(config.base.size()), d_users(config.shifts.size())
{
    check(config);
    Model model = config.method == Method::least_squares ? least_squares_model(config)
                                                         : likelihood_model(config);
    MatrixXcd pilots(d_subcarriers, d_users);
    for (Index m = 0; m < pilots.rows(); ++m) {
        const std::complex<double> base = config.base[m];
        model.inverse.col(m) *= std::conj(base);
        for (Index k = 0; k < pilots.cols(); ++k) {
            const auto shift = std::polar(1.0, -2 * pi * config.shifts[k] * double(m));
            pilots(m, k) = base * shift;
            model.basis.block(m, k * model.taps, 1, model.taps) *= std::conj(shift);
        }
    }
    const Index all_taps = pilots.cols() * model.taps;
    const MatrixXcd to_noise = model.inverse.bottomRows(model.inverse.rows() - all_taps);
    d_taps = model.taps;
    d_pilots = stored(pilots);
    d_to_taps = stored(model.inverse.topRows(all_taps));
    d_to_response = stored(model.basis.leftCols(all_taps));
    d_to_noise = stored(to_noise.normalized());
}

std::size_t CazacEstimator::symbols_in(span<const cf32> received) const
{
    require(!received.empty() && received.size() % d_subcarriers == 0,
            "the received pilots must be whole symbols, one or more");
    return received.size() / d_subcarriers;
}

void CazacEstimator::response(span<cf32> out, span<const cf32> received) const
{
    require(out.size() == d_users * d_subcarriers,
            "the output holds a response per user");
    const Eigen::VectorXcf mean =
        columns(received, symbols_in(received)).rowwise().mean();
    const Eigen::VectorXcf taps = columns(d_to_taps, d_subcarriers) * mean;
    const Columns to_response = columns(d_to_response, d_users * d_taps);
    const auto count = Index(d_taps);
    Eigen::Map<Eigen::MatrixXcf> responses(out.data(), mean.size(), Index(d_users));
    for (Index k = 0; k < responses.cols(); ++k) {
        responses.col(k).noalias() =
            to_response.middleCols(k * count, count) * taps.segment(k * count, count);
    }
}

float CazacEstimator::noise(span<const cf32> received) const
{
    const Columns symbols = columns(received, symbols_in(received));
    if (!d_to_noise.empty()) {
        float power = 0;
        for (Index p = 0; p < symbols.cols(); ++p) {
            power += (columns(d_to_noise, d_subcarriers) * symbols.col(p)).squaredNorm();
        }
        return power / float(symbols.cols());
    }
    if (symbols.cols() == 1) {
        return std::numeric_limits<float>::quiet_NaN();
    }
    const Eigen::VectorXcf mean = symbols.rowwise().mean();
    return (symbols.colwise() - mean).squaredNorm() / float(symbols.size() - mean.size());
}

std::vector<float> CazacEstimator::noise_gain() const
{
    std::vector<double> gains(d_users);
    std::vector<cf32> probe(d_subcarriers), responses(d_users * d_subcarriers);
    for (cf32& value : probe) {
        value = 1;
        response(responses, probe);
        value = 0;
        for (std::size_t i = 0; i < responses.size(); ++i) {
            gains[i / d_subcarriers] += std::norm(responses[i]) / double(d_subcarriers);
        }
    }
    return { gains.begin(), gains.end() };
}

std::vector<float> CazacEstimator::remove_turn(span<cf32> received,
                                               span<const float> times) const
{
    const std::size_t symbols = symbols_in(received), size = d_pilots.size();
    require(times.size() >= 2 && symbols % times.size() == 0,
            "a carrier offset needs two pilots or more in each subframe");
    std::vector<cf32> each(symbols * size);
    std::vector<std::complex<double>> change(d_users);
    for (std::size_t s = 0; s < symbols; ++s) {
        cf32* found = &each[s * size];
        response({ found, size }, received.subspan(s * d_subcarriers, d_subcarriers));
        for (std::size_t i = 0; s % times.size() == 1 && i < size; ++i) {
            change[i / d_subcarriers] += found[i] * std::conj((found - size)[i]);
        }
    }
    std::vector<float> turns(d_users);
    for (std::size_t k = 0; k < d_users; ++k) {
        turns[k] = float(std::arg(change[k])) / (times[1] - times[0]);
        for (std::size_t s = 0; s < symbols; ++s) {
            const cf32 back =
                std::polar(1.0F, -turns[k] * times[s % times.size()]) - 1.0F;
            for (std::size_t m = 0, i = k * d_subcarriers; m < d_subcarriers; ++m, ++i) {
                received[s * d_subcarriers + m] +=
                    each[s * size + i] * back * d_pilots[i];
            }
        }
    }
    return turns;
}

} // namespace gr::relay::kernels
