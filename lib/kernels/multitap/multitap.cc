#include <gnuradio/relay/kernels/multitap.h>

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {

namespace {

using cf64 = std::complex<double>;

cf64 power_of_j(int exponent)
{
    constexpr std::array<cf64, 4> powers{ { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } } };
    return powers[exponent & 3];
}

/// The matrix R with w^T R w = sum w_t conj(w_u) overlap(t - u), for w = [Re, Im].
template <typename Overlap>
Eigen::MatrixXd real_gram(int taps, Overlap overlap)
{
    Eigen::MatrixXd gram(2 * taps, 2 * taps);
    for (int t = 0; t < taps; ++t) {
        for (int u = 0; u < taps; ++u) {
            const cf64 value = overlap(t - u);
            gram(t, u) = gram(taps + t, taps + u) = value.real();
            gram(t, taps + u) = value.imag();
            gram(taps + t, u) = -value.imag();
        }
    }
    return gram;
}

/// Column i is the v with v^T w = Re sum_t w_t response[i + t - (taps - 1)].
void fill_vectors(Eigen::Ref<Eigen::MatrixXd> vectors, span<const cf64> response)
{
    const Eigen::Index taps = vectors.rows() / 2;
    for (Eigen::Index t = 0; t < taps; ++t) {
        Eigen::Index column = taps - 1 - t;
        for (const cf64 value : response) {
            vectors(t, column) = value.real();
            vectors(taps + t, column++) = -value.imag();
        }
    }
}

} // namespace

/// What a value sent on subcarrier `from` adds to the analysis bank's output `shift`
/// subcarriers higher, -reach..reach half symbols later. `from` runs from -1 to U.
class MultitapDesigner::Couplings
{
public:
    Couplings(int count, int reach)
        : d_count(count), d_reach(reach), d_values(3 * lags() * (count + 2))
    {
    }

    int reach() const { return d_reach; }
    std::size_t lags() const { return 2 * d_reach + 1; }

    span<cf64> response(int from, int shift)
    {
        return span<cf64>(d_values).subspan(start(from, shift), lags());
    }
    span<const cf64> response(int from, int shift) const
    {
        return span<const cf64>(d_values).subspan(start(from, shift), lags());
    }

    /// The same for symbols that pass the filters [T][U] first.
    Couplings after(span<const cf32> precoder) const
    {
        const int taps = static_cast<int>(precoder.size()) / d_count;
        Couplings both(d_count, d_reach + taps / 2);
        for (int from = 0; from < d_count; ++from) {
            for (int shift = -1; shift <= 1; ++shift) {
                const auto in = response(from, shift);
                for (int t = 0; t < taps; ++t) {
                    const cf64 tap = precoder[t * d_count + from];
                    const auto out = both.response(from, shift).subspan(taps - 1 - t);
                    for (std::size_t i = 0; i < in.size(); ++i) {
                        out[i] += tap * in[i];
                    }
                }
            }
        }
        return both;
    }

private:
    std::size_t start(int from, int shift) const
    {
        return (3 * (from + 1) + shift + 1) * lags();
    }

    int d_count;
    int d_reach;
    std::vector<cf64> d_values;
};

MultitapDesigner::MultitapDesigner(int fft_size,
                                   int first,
                                   int count,
                                   const Prototype& prototype)
    : d_fft_size(fft_size), d_first(first), d_count(count),
      d_length(static_cast<int>(prototype.length()))
{
    require(fft_size >= 4 && fft_size % 2 == 0, "the FFT size must be even, 4 or more");
    require(count >= 1 && count <= fft_size,
            "from 1 to fft_size subcarriers can be used");
    const std::vector<float>& pulse = prototype.derivatives().front();
    for (int shift = 0; shift < 2; ++shift) {
        d_ambiguity[shift].resize(2 * d_length + 1);
        for (int u = 0; u < d_length; ++u) {
            const double turns = shift * (u - prototype.centre()) / fft_size;
            const cf64 analysis = double{ pulse[u] } * std::polar(1.0, -2 * pi * turns);
            for (int k = 0; k < d_length; ++k) {
                d_ambiguity[shift][d_length + k - u] += double{ pulse[k] } * analysis;
            }
        }
    }
}

/// sum_u p[u + lag] p[u] exp(-j 2 pi shift (u - centre) / M). It changes over M samples,
/// so a straight line serves between whole lags.
MultitapDesigner::cf64 MultitapDesigner::ambiguity(int shift, double lag) const
{
    if (std::abs(lag) >= d_length) {
        return 0;
    }
    const auto& table = d_ambiguity[std::abs(shift)];
    const double whole = std::floor(lag);
    const auto index = static_cast<std::size_t>(whole + d_length);
    const cf64 value = table[index] + (lag - whole) * (table[index + 1] - table[index]);
    return shift < 0 ? std::conj(value) : value;
}

/// From subcarrier m, by shift q and lag d:
/// j^-(q + d) (-1)^(m d) sum_paths gain exp(-j 2 pi m delay / M) A_q(d M/2 - delay).
MultitapDesigner::Couplings MultitapDesigner::couplings(span<const Path> paths) const
{
    double longest = 0;
    for (const Path& path : paths) {
        require(std::abs(path.delay) <= d_length && std::isfinite(std::norm(path.gain)),
                "paths must be finite, with delays within the pulse's length");
        longest = std::max(longest, std::abs(path.delay));
    }
    const int hop = d_fft_size / 2;
    Couplings channel(d_count, static_cast<int>((d_length + longest) / hop));
    std::array<std::vector<cf64>, 2> shapes; // for even and odd m: all shifts and lags
    for (const Path& path : paths) {
        shapes = {};
        for (int shift = -1; shift <= 1; ++shift) {
            for (int lag = -channel.reach(); lag <= channel.reach(); ++lag) {
                const cf64 value =
                    power_of_j(-shift - lag) * ambiguity(shift, lag * hop - path.delay);
                shapes[0].push_back(value);
                shapes[1].push_back(lag % 2 == 0 ? value : -value);
            }
        }
        const double slope = -2 * pi * path.delay / d_fft_size;
        const cf64 step = std::polar(1.0, slope);
        cf64 gain = path.gain * std::polar(1.0, slope * (d_first - 1));
        for (int from = -1; from <= d_count; ++from, gain *= step) {
            cf64* out = channel.response(from, -1).data();
            for (const cf64 value : shapes[(d_first + from) & 1]) {
                *out++ += gain * value;
            }
        }
    }
    return channel;
}

MultitapFilters MultitapDesigner::design(const Couplings& channel,
                                         span<const double> noise,
                                         std::size_t tap_count,
                                         Side side) const
{
    require(tap_count % 2 == 1 && tap_count <= max_taps,
            "a filter has an odd number of taps, up to 15");
    require(noise.size() == subcarriers(), "noise needs one value for each subcarrier");
    const int taps = static_cast<int>(tap_count);
    const auto gram_of = [&](int parity) {
        return real_gram(taps, [&](int lag) {
            return power_of_j((2 * parity - 1) * lag) *
                   ambiguity(0, lag * d_fft_size / 2.0);
        });
    };
    const std::array<Eigen::MatrixXd, 2> grams{ gram_of(0), gram_of(1) };
    const Eigen::Index width = static_cast<Eigen::Index>(channel.lags()) + taps - 1;
    const Eigen::Index wanted = width + width / 2;

    MultitapFilters filters{ std::vector<cf32>(tap_count * subcarriers()),
                             std::vector<double>(subcarriers()),
                             std::vector<double>(3 * subcarriers()) };
    Eigen::MatrixXd vectors = Eigen::MatrixXd::Zero(2 * Eigen::Index{ taps }, 3 * width);
    Eigen::MatrixXd covariance;
    Eigen::VectorXd w, reached;
    for (int m = 0; m < d_count; ++m) {
        require(noise[m] > 0 && std::isfinite(noise[m]), "noise must be above 0");
        for (int i = -1; i <= 1; ++i) {
            fill_vectors(vectors.middleCols((i + 1) * width, width),
                         side == Side::sender ? channel.response(m, i)
                                              : channel.response(m + i, -i));
        }
        // Counting v0 in the sum changes only the length of w.
        const Eigen::MatrixXd& gram = grams[(d_first + m) & 1];
        covariance = noise[m] * gram;
        covariance.selfadjointView<Eigen::Lower>().rankUpdate(vectors);
        w = covariance.llt().solve(vectors.col(wanted));
        const double energy = w.dot(gram.lazyProduct(w));
        if (!(energy > 0)) { // nothing arrives on this subcarrier
            continue;
        }
        w /= std::sqrt(energy);
        for (int t = 0; t < taps; ++t) {
            filters.taps[t * d_count + m] = cf32(cf64(w[t], w[taps + t]));
        }
        reached = vectors.transpose().lazyProduct(w);
        filters.gain[m] = reached[wanted] * reached[wanted];
        reached[wanted] = 0;
        for (int i = std::max(-1, -m); i <= std::min(1, d_count - 1 - m); ++i) {
            const int at = side == Side::sender ? 3 * (m + i) + 1 - i : 3 * m + 1 + i;
            filters.leakage[at] = reached.segment((i + 1) * width, width).squaredNorm();
        }
    }
    return filters;
}

MultitapFilters MultitapDesigner::equalizer(span<const Path> paths,
                                            span<const double> noise,
                                            std::size_t taps,
                                            span<const cf32> precoder) const
{
    if (precoder.empty()) {
        return design(couplings(paths), noise, taps, Side::receiver);
    }
    require(precoder.size() % (2 * subcarriers()) == subcarriers(),
            "a precoder has an odd number of taps for each subcarrier");
    return design(couplings(paths).after(precoder), noise, taps, Side::receiver);
}

MultitapFilters MultitapDesigner::pre_equalizer(span<const Path> paths,
                                                span<const double> noise,
                                                std::size_t taps) const
{
    return design(couplings(paths), noise, taps, Side::sender);
}

} // namespace gr::relay::kernels
