#pragma once

#include <gnuradio/relay/kernels/channel_estimator.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <cstdint>
#include <map>

/// \file
/// Orthogonal training for the ports (senders, antennas or streams) that share a slot.
///
/// The ports take turns: each sends one OFDM symbol with a long prefix, and then each
/// sends it again, negated. The difference of the two copies measures the channel, their
/// sum the noise and the DC offset, and the phase between them the carrier offset. A is
/// the number of receive antennas, K that of ports and U that of used subcarriers.

namespace gr::relay::kernels {

struct TrainingFormat {
    Subcarriers used;
    std::size_t ports;
    /// The prefix. Every path must arrive within half of it from the strongest.
    std::size_t guard;
    /// Otherwise responses stay as measured, for precoders that jump between subcarriers.
    bool smooth = true;
    /// A response that jumps only between so many equal pieces is smoothed in each.
    std::size_t pieces = 1;

    std::size_t rows() const { return 2 * ports; }
    std::size_t samples() const { return rows() * (used.fft_size() + guard); }
    /// \throws std::invalid_argument, naming what cannot work.
    void check() const;
};

/// What a receiver learns from the training. Times are samples after the window's first.
struct Sounding {
    std::size_t antennas = 0, ports = 0, width = 0;
    /// Where the strongest port's burst begins. Responses are against this timing.
    std::ptrdiff_t start = 0;
    /// [K]. An absent port's responses and offset are 0, and its arrival is `start`.
    std::vector<std::uint8_t> present;
    std::vector<double> arrival; ///< [K]: of each port's strongest path
    std::vector<double> offset;  ///< [K]: of the carriers, in cycles per sample
    /// [A][K][U]: received over sent, with half the noise power on each value.
    std::vector<cf32> measured;
    /// [A][K][U]: smoothed, with the phase that it had in the middle of the training.
    std::vector<cf32> response;
    std::vector<cf32> covariance; ///< [A][A]: of the noise on a subcarrier, linear
    std::vector<cf32> dc;         ///< [A]: 0 where none stands out from the noise

    span<const cf32> response_of(std::size_t antenna, std::size_t port) const
    {
        return { &response[(antenna * ports + port) * width], width };
    }
    /// Always above 0.
    float noise(std::size_t antenna) const
    {
        return covariance[antenna * (antennas + 1)].real();
    }
    /// A port's Es/N0, linear, averaged over antennas and subcarriers.
    double snr(std::size_t port) const;
};

/// An object serves one thread at a time, and may be copied.
class Training
{
public:
    explicit Training(TrainingFormat format);

    const TrainingFormat& format() const { return d_format; }
    /// The subcarriers' frequencies [U], with their signs.
    const std::vector<int>& tones() const { return d_tones; }
    /// A port's symbol [U], which it sends in the rows `port` and, negated, K + `port`.
    span<const cf32> sequence(std::size_t port) const;

    /// Turns a grid [2 K][U] into format().samples().
    void modulate(span<cf32> out, span<const cf32> grid);
    /// Writes the grid [2 K][U] of one antenna's training that begins at `start`.
    void demodulate(span<cf32> grid, span<const cf32> samples, std::ptrdiff_t start);
    /// Multiplies rows [..][U] by the response of a pure delay.
    void delay(span<cf32> rows, double samples) const;

    /// Measures training that begins `lead` samples into a window [A][T] of finite
    /// samples, give or take `reach`. The result is valid until the next call.
    const Sounding& estimate(span<const cf32> window,
                             std::size_t antennas,
                             std::size_t lead,
                             std::size_t reach);

    /// Writes the moments [orders][U] (see path_moments) of the paths that explain a
    /// measured response [U] with this noise on each value.
    void smooth(span<cf32> moments, span<const cf32> measured, double noise);

private:
    std::ptrdiff_t find(span<const cf32> window, std::size_t lead, std::size_t reach);
    void combine_copies();
    void remove_dc();
    bool is_present(std::size_t port);
    void fit(std::size_t port);

    /// The FFTs of one length with which training is searched.
    struct Correlator {
        Fft forward, inverse;
        std::vector<cf32> templates; ///< [K][size], conjugated
    };
    Correlator& correlator(std::size_t size);

    TrainingFormat d_format;
    std::vector<int> d_tones;
    std::vector<cf32> d_sequences;
    Ofdm d_ofdm;
    Ofdm d_with_dc; ///< the same subcarriers, and subcarrier 0 if it is not among them
    std::size_t d_dc_column;
    ChannelEstimator d_estimator;
    std::vector<ChannelEstimator> d_smoothers;
    std::map<std::size_t, Correlator> d_correlators;

    std::vector<cf32> d_rows;     ///< [A][2 K][columns]: the copies, then sum and rest
    std::vector<double> d_phases; ///< [K]: from the first copy to the second
    Sounding d_sounding;
};

/// Returns the samples, or `spare` filled with them and with zeros for NaN and absurd
/// ones.
span<const cf32> plausible(span<const cf32> samples, std::vector<cf32>& spare);

} // namespace gr::relay::kernels
