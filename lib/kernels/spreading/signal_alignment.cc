#include <gnuradio/relay/kernels/signal_alignment.h>

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::relay::kernels {
namespace {

// Double precision: a full load squares the depth of the deepest fade.
using cf64 = std::complex<double>;
using Codes = Eigen::Map<
    const Eigen::Matrix<cf32, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

Codes checked_codes(span<cf32> vector,
                    span<const cf32> channel,
                    span<const cf32> codes,
                    std::size_t pair)
{
    const std::size_t chips = channel.size();
    require(chips > 0 && vector.size() == chips && codes.size() % chips == 0,
            "the channel, the vector and each code must be equally long");
    const std::size_t pairs = codes.size() / chips;
    require(pairs <= chips, "there are more codes than subcarriers");
    require(pair < pairs, "there is no code for that pair");
    return { codes.data(), Eigen::Index(chips), Eigen::Index(pairs) };
}

/// \p direction reaches the relay with the gain 1, so its length is what that costs.
double normalise(span<cf32> vector, const Eigen::VectorXcd& direction)
{
    const double energy = direction.squaredNorm();
    if (!std::isnormal(energy)) {
        std::fill(vector.begin(), vector.end(), cf32{});
        return 0;
    }
    const double scale = 1 / std::sqrt(energy);
    std::transform(direction.begin(), direction.end(), vector.begin(), [&](cf64 value) {
        return cf32(value * scale);
    });
    return 1 / energy;
}

} // namespace

double align_by_inversion(span<cf32> vector,
                          span<const cf32> channel,
                          span<const cf32> codes,
                          std::size_t pair)
{
    const Codes all = checked_codes(vector, channel, codes, pair);
    Eigen::VectorXcd direction(all.rows());
    for (Eigen::Index m = 0; m < all.rows(); ++m) {
        const cf64 chip = all(m, Eigen::Index(pair)), gain = channel[m];
        direction[m] = chip == 0.0 ? chip : chip * std::conj(gain) / std::norm(gain);
    }
    return normalise(vector, direction);
}

double align_for_max_snr(span<cf32> vector,
                         span<const cf32> channel,
                         span<const cf32> codes,
                         std::size_t pair)
{
    const Codes all = checked_codes(vector, channel, codes, pair);
    Eigen::MatrixXcd matched = all.cast<cf64>(); // H^H C
    for (Eigen::Index m = 0; m < all.rows(); ++m) {
        matched.row(m) *= std::conj(cf64(channel[m]));
    }
    Eigen::MatrixXcd gram(all.cols(), all.cols());
    for (Eigen::Index j = 0; j < all.cols(); ++j) {
        for (Eigen::Index i = j; i < all.cols(); ++i) {
            gram(i, j) = matched.col(i).dot(matched.col(j));
        }
    }
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXcd>> factors(gram);
    Eigen::VectorXcd direction = Eigen::VectorXcd::Zero(all.rows());
    if (factors.info() == Eigen::Success) {
        const Eigen::VectorXcd mix =
            factors.solve(Eigen::VectorXcd::Unit(all.cols(), Eigen::Index(pair)));
        direction.noalias() = matched * mix;
    }
    return normalise(vector, direction);
}

double align_one_tap(span<cf32> vector,
                     span<const cf32> channel,
                     span<const cf32> codes,
                     std::size_t pair,
                     span<const int> groups)
{
    const Codes all = checked_codes(vector, channel, codes, pair);
    require(groups.size() == channel.size(), "each subcarrier needs a group");
    std::vector<double> energies(all.cols()), sizes(all.cols());
    for (std::size_t m = 0; m < groups.size(); ++m) {
        require(groups[m] < all.cols(), "there are as many groups as codes");
        if (groups[m] >= 0) {
            energies[groups[m]] += std::norm(cf64(channel[m]));
            sizes[groups[m]] += 1;
        }
    }
    Eigen::VectorXcd direction = Eigen::VectorXcd::Zero(all.rows());
    for (Eigen::Index m = 0; m < all.rows(); ++m) {
        const cf64 chip = all(m, Eigen::Index(pair));
        if (const int group = groups[m]; group >= 0 && chip != 0.0) {
            direction[m] =
                chip * std::conj(cf64(channel[m])) * (sizes[group] / energies[group]);
        }
    }
    return normalise(vector, direction);
}

double align_user(span<cf32> vector,
                  span<const cf32> channel,
                  span<const cf32> codes,
                  std::size_t pair,
                  bool invert,
                  span<const int> groups)
{
    if (invert) {
        return align_by_inversion(vector, channel, codes, pair);
    }
    return groups.empty() ? align_for_max_snr(vector, channel, codes, pair)
                          : align_one_tap(vector, channel, codes, pair, groups);
}

double back_off(span<cf32> vector, double gain, double partner_gain)
{
    const double weaker = std::min(gain, partner_gain);
    const auto scale = float(weaker > 0 ? std::sqrt(weaker / gain) : 0);
    std::for_each(vector.begin(), vector.end(), [scale](cf32& chip) { chip *= scale; });
    return weaker;
}

} // namespace gr::relay::kernels
