#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/multitap.h>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {

namespace {

using cf64 = std::complex<double>;

/// One number of each of several adjacent subcarriers, whose filters are designed at
/// once. They are an even number, so a lane's subcarriers are all even or all odd.
constexpr int lanes = 4;
using Lanes = Eigen::Array<double, lanes, 1>;

cf64 power_of_j(int exponent)
{
    constexpr std::array<cf64, 4> powers{ { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } } };
    return powers[exponent & 3];
}

struct Complex {
    Lanes re = Lanes::Zero(), im = Lanes::Zero();

    template <typename Part>
    void add_product(const Complex& a, const Part& b_re, const Part& b_im)
    {
        re += a.re * b_re - a.im * b_im;
        im += a.re * b_im + a.im * b_re;
    }
};

/// A symmetric matrix in each lane, of which the lower half is kept.
class Symmetric
{
public:
    explicit Symmetric(int size)
        : d_size(size), d_values(std::size_t(size) * size, Lanes::Zero())
    {
    }

    Lanes& operator()(int row, int column) { return d_values[row * d_size + column]; }

    void assign(const Symmetric& other, const Lanes& factor)
    {
        for (std::size_t i = 0; i < d_values.size(); ++i) {
            d_values[i] = factor * other.d_values[i];
        }
    }

    /// w^T A w
    Lanes form(const std::vector<Lanes>& w)
    {
        Lanes sum = Lanes::Zero();
        for (int row = 0; row < d_size; ++row) {
            Lanes part = 0.5 * (*this)(row, row) * w[row];
            for (int column = 0; column < row; ++column) {
                part += (*this)(row, column) * w[column];
            }
            sum += part * w[row];
        }
        return 2 * sum;
    }

    /// Replaces w by A^-1 w, and A by its Cholesky factor with the diagonal inverted.
    void solve(std::vector<Lanes>& w)
    {
        Symmetric& a = *this;
        for (int row = 0; row < d_size; ++row) {
            for (int column = 0; column <= row; ++column) {
                Lanes rest = a(row, column);
                for (int k = 0; k < column; ++k) {
                    rest -= a(row, k) * a(column, k);
                }
                if (column == row) {
                    a(row, row) = rest.sqrt().inverse();
                } else {
                    a(row, column) = rest * a(column, column);
                    w[row] -= a(row, column) * w[column];
                }
            }
            w[row] *= a(row, row);
        }
        for (int row = d_size - 1; row >= 0; --row) {
            w[row] *= a(row, row);
            for (int column = 0; column < row; ++column) {
                w[column] -= a(row, column) * w[row];
            }
        }
    }

private:
    int d_size;
    std::vector<Lanes> d_values;
};

/// Adds sum v v^T over all shifts of a response r along the taps, where
/// v^T w = Re sum_t w_t r[i + t]. An entry then depends on its taps' distance alone.
void add_shifts(Symmetric& covariance, span<const Complex> response, int taps)
{
    for (int lag = 0; lag < taps; ++lag) {
        Complex by_re, by_im; // sum r[k + lag] Re r[k], and the same with Im r[k]
        for (std::size_t k = 0; k + lag < response.size(); ++k) {
            const Complex &late = response[k + lag], &early = response[k];
            by_re.re += late.re * early.re;
            by_re.im += late.im * early.re;
            by_im.re += late.re * early.im;
            by_im.im += late.im * early.im;
        }
        for (int u = 0, t = lag; t < taps; ++u, ++t) {
            covariance(t, u) += by_re.re;
            covariance(taps + t, taps + u) += by_im.im;
            covariance(taps + t, u) -= by_re.im;
            if (lag > 0) {
                covariance(taps + u, t) -= by_im.re;
            }
        }
    }
}

/// The sum of (v^T w)^2 over the same shifts, but for the centred one if it is wanted.
Lanes leaked(span<const Complex> response, const std::vector<Lanes>& w, bool holds_wanted)
{
    const int taps = int(w.size()) / 2, lags = int(response.size());
    Lanes sum = Lanes::Zero();
    for (int i = 1 - taps; i < lags; ++i) {
        Lanes reached = Lanes::Zero();
        for (int t = std::max(0, -i); t < std::min(taps, lags - i); ++t) {
            reached += w[t] * response[i + t].re - w[taps + t] * response[i + t].im;
        }
        if (!holds_wanted || i != lags / 2 - taps / 2) {
            sum += reached.square();
        }
    }
    return sum;
}

} // namespace

/// What a value sent on subcarrier `from` adds to the analysis bank's output `shift`
/// subcarriers higher, -reach..reach half symbols later. `from` runs from -1 to U.
class MultitapDesigner::Couplings
{
public:
    Couplings(int count, int reach)
        : d_count(count), d_reach(reach), d_stride(count + 2 + lanes),
          d_values(std::size_t{ 6 } * lags() * d_stride)
    {
    }

    int reach() const { return d_reach; }
    int lags() const { return 2 * d_reach + 1; }

    /// Of the lanes from `from` on, at all lags.
    void load(span<Complex> response, int from, int shift) const
    {
        const double* next = &d_values[start(from, shift)];
        for (Complex& value : response) {
            value = { Lanes::Map(next), Lanes::Map(next + d_stride) };
            next += 2 * d_stride;
        }
    }

    void store(int from, int shift, int lag, const Complex& value)
    {
        double* place = &d_values[start(from, shift) + 2 * d_stride * lag];
        Lanes::Map(place) = value.re;
        Lanes::Map(place + d_stride) = value.im;
    }

    /// The same for symbols that pass the filters [T][U] first.
    Couplings after(span<const cf32> precoder) const
    {
        const int taps = static_cast<int>(precoder.size()) / d_count;
        Couplings both(d_count, d_reach + taps / 2);
        std::vector<Complex> in(lags()), filter;
        for (int from = 0; from < d_count; from += lanes) {
            filter.assign(taps, {});
            for (int t = 0; t < taps; ++t) { // in the order of their delays
                for (int lane = 0; lane < std::min(lanes, d_count - from); ++lane) {
                    const cf32 tap = precoder[(taps - 1 - t) * d_count + from + lane];
                    filter[t].re[lane] = tap.real();
                    filter[t].im[lane] = tap.imag();
                }
            }
            for (int shift = -1; shift <= 1; ++shift) {
                load(in, from, shift);
                for (int lag = 0; lag < both.lags(); ++lag) {
                    Complex sum;
                    const int last = std::min(taps - 1, lag);
                    for (int t = std::max(0, lag + 1 - lags()); t <= last; ++t) {
                        sum.add_product(in[lag - t], filter[t].re, filter[t].im);
                    }
                    both.store(from, shift, lag, sum);
                }
            }
        }
        return both;
    }

private:
    std::size_t start(int from, int shift) const
    {
        return 2 * d_stride * (shift + 1) * lags() + from + 1;
    }

    int d_count;
    int d_reach;
    std::size_t d_stride;
    std::vector<double> d_values; ///< [shift][lag][Re, Im][from]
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
    const int reach = channel.reach();
    std::vector<cf64> shapes; // [shift][lag][path]
    for (int shift = -1; shift <= 1; ++shift) {
        for (int lag = -reach; lag <= reach; ++lag) {
            for (const Path& path : paths) {
                shapes.push_back(power_of_j(-shift - lag) *
                                 ambiguity(shift, lag * hop - path.delay));
            }
        }
    }
    std::vector<cf64> next, steps;
    for (const Path& path : paths) {
        const double slope = -2 * pi * path.delay / d_fft_size;
        steps.push_back(std::polar(1.0, slope));
        next.push_back(path.gain * std::polar(1.0, slope * (d_first - 1)));
    }
    const Lanes odd_lags = Lanes(-1, 1, -1, 1) * (d_first % 2 == 0 ? 1.0 : -1.0);
    std::vector<Complex> gains(paths.size());
    for (int from = -1; from <= d_count; from += lanes) {
        for (std::size_t p = 0; p < paths.size(); ++p) {
            for (int lane = 0; lane < lanes; ++lane, next[p] *= steps[p]) {
                gains[p].re[lane] = next[p].real();
                gains[p].im[lane] = next[p].imag();
            }
        }
        const cf64* shape = shapes.data();
        for (int shift = -1; shift <= 1; ++shift) {
            for (int lag = -reach; lag <= reach; ++lag) {
                Complex sum;
                for (const Complex& gain : gains) {
                    sum.add_product(gain, shape->real(), shape->imag());
                    ++shape;
                }
                if (lag % 2 != 0) {
                    sum = { sum.re * odd_lags, sum.im * odd_lags };
                }
                channel.store(from, shift, lag + reach, sum);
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
    require(std::all_of(noise.begin(),
                        noise.end(),
                        [](double value) { return value > 0 && std::isfinite(value); }),
            "noise must be above 0");
    const int taps = static_cast<int>(tap_count);
    Symmetric gram(2 * taps), covariance(2 * taps);
    for (int lane = 0; lane < lanes; ++lane) {
        const int parity = (d_first + lane) & 1;
        for (int t = 0; t < taps; ++t) {
            for (int u = 0; u < taps; ++u) {
                const cf64 overlap = power_of_j((2 * parity - 1) * (t - u)) *
                                     ambiguity(0, (t - u) * d_fft_size / 2.0);
                gram(t, u)[lane] = gram(taps + t, taps + u)[lane] = overlap.real();
                gram(taps + t, u)[lane] = -overlap.imag();
            }
        }
    }

    MultitapFilters filters{ std::vector<cf32>(tap_count * subcarriers()),
                             std::vector<double>(subcarriers()),
                             std::vector<double>(3 * subcarriers()) };
    std::array<std::vector<Complex>, 3> responses;
    responses.fill(std::vector<Complex>(channel.lags()));
    std::vector<Lanes> wanted(2 * tap_count, Lanes::Zero()), w;
    for (int first = 0; first < d_count; first += lanes) {
        const int count = std::min(lanes, d_count - first);
        Lanes level = Lanes::Ones();
        std::copy_n(&noise[first], count, level.data());
        covariance.assign(gram, level);
        // Counting v0 in the sum changes only the length of w.
        for (int i = -1; i <= 1; ++i) {
            const bool sends = side == Side::sender;
            channel.load(responses[i + 1], sends ? first : first + i, sends ? i : -i);
            add_shifts(covariance, responses[i + 1], taps);
        }
        for (int t = 0; t < taps; ++t) {
            if (const int lag = t - taps / 2; std::abs(lag) <= channel.reach()) {
                wanted[t] = responses[1][channel.reach() + lag].re;
                wanted[taps + t] = -responses[1][channel.reach() + lag].im;
            }
        }
        w = wanted;
        covariance.solve(w);
        const Lanes energy = gram.form(w), scale = energy.sqrt().inverse();
        Lanes signal = Lanes::Zero();
        for (std::size_t t = 0; t < w.size(); ++t) {
            w[t] *= scale;
            signal += w[t] * wanted[t];
        }
        const std::array<Lanes, 3> leakage{ leaked(responses[0], w, false),
                                            leaked(responses[1], w, true),
                                            leaked(responses[2], w, false) };
        for (int lane = 0, m = first; lane < count; ++lane, ++m) {
            if (!(energy[lane] > 0)) { // nothing arrives on this subcarrier
                continue;
            }
            for (int t = 0; t < taps; ++t) {
                filters.taps[t * d_count + m] = cf32(cf64(w[t][lane], w[taps + t][lane]));
            }
            filters.gain[m] = signal[lane] * signal[lane];
            for (int i = std::max(-1, -m); i <= std::min(1, d_count - 1 - m); ++i) {
                const int at = side == Side::sender ? 3 * (m + i) + 1 - i : 3 * m + 1 + i;
                filters.leakage[at] = leakage[i + 1][lane];
            }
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

void filter_rows(span<cf32> out,
                 span<const cf32> in,
                 span<const cf32> taps,
                 std::size_t width)
{
    require(width > 0 && taps.size() % (2 * width) == width && out.size() % width == 0 &&
                in.size() + width == out.size() + taps.size(),
            "filters need an odd number of taps for each subcarrier, and as many rows");
    for (std::size_t row = 0; row < out.size(); row += width) {
        vector_ops::multiply(&out[row], &in[row], taps.data(), width);
        for (std::size_t tap = width; tap < taps.size(); tap += width) {
            vector_ops::multiply_add(&out[row], &in[row + tap], &taps[tap], width);
        }
    }
}

} // namespace gr::relay::kernels
