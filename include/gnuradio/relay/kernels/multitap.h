#pragma once

#include <gnuradio/relay/kernels/channel_estimator.h>
#include <gnuradio/relay/kernels/prototype.h>
#include <gnuradio/relay/kernels/types.h>

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// One filter for each of U subcarriers, with T taps half a symbol apart. On the grids of
/// fbmc.h, equalisers and pre-equalisers alike compute
///
///     out(m, n) = sum_t taps[t][m] in(m, n + t - (T - 1) / 2).
///
/// Each has unit noise gain, or unit radiated power. With the real part taken, subcarrier
/// m holds the signal gain[m] P(m) and the interference sum_i leakage[m][i] P(m - 1 + i),
/// for symbol powers P.
struct MultitapFilters {
    std::vector<cf32> taps;      ///< [T][U]
    std::vector<double> gain;    ///< [U]
    std::vector<double> leakage; ///< [U][3]; zero from beyond the band's edges
};

/// Designs the FBMC filters of the highest SINR, or the highest ratio of signal to
/// leakage and noise, for a known channel.
///
/// A filter is the real vector w = [Re, Im]. Each real symbol reaches each output through
/// some v^T w, the wanted one through v0. With R the Gram matrix of the taps' pulses,
///
///     w ~ (sum v v^T + noise R)^-1 v0,    w^T R w = 1.
///
/// The sum covers the subcarrier and both neighbours, even at the band's edges. Delays
/// count from the analysis bank's timing, and may be negative or fractions. `noise` [U]
/// is 1 / SNR. Bad arguments throw std::invalid_argument. Threads may share an object.
class MultitapDesigner
{
public:
    static constexpr std::size_t max_taps = 15;

    /// For the `count` subcarriers from index `first` on.
    MultitapDesigner(int fft_size, int first, int count, const Prototype& prototype);

    std::size_t subcarriers() const { return d_count; }

    /// The sum runs over all symbols that reach an output.
    /// \param precoder the taps [T'][U] that the sender has applied, if any
    MultitapFilters equalizer(span<const Path> paths,
                              span<const double> noise,
                              std::size_t taps,
                              span<const cf32> precoder = {}) const;

    /// The sum runs over all outputs that a symbol reaches.
    MultitapFilters pre_equalizer(span<const Path> paths,
                                  span<const double> noise,
                                  std::size_t taps) const;

private:
    using cf64 = std::complex<double>;
    class Couplings;
    enum class Side { sender, receiver };

    cf64 ambiguity(int shift, double lag) const;
    Couplings couplings(span<const Path> paths) const;
    MultitapFilters design(const Couplings& channel,
                           span<const double> noise,
                           std::size_t taps,
                           Side side) const;

    int d_fft_size;
    int d_first;
    int d_count;
    int d_length;
    /// Of the pulse with itself, 0 and 1 subcarrier apart, at the lags -L..L.
    std::array<std::vector<cf64>, 2> d_ambiguity;
};

/// Applies such taps [T][U] to rows [N + T - 1][U], and writes the N rows in the middle.
void filter_rows(span<cf32> out,
                 span<const cf32> in,
                 span<const cf32> taps,
                 std::size_t width);

} // namespace gr::relay::kernels
