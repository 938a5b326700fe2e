#pragma once

#include <gnuradio/relay/kernels/multitap.h>
#include <gnuradio/relay/kernels/slot_modem.h>

/// \file
/// An FBMC SlotFormat over channels that one tap cannot equalise. A sender's data and
/// pilots go through its pre-equaliser, the `precoder` [T][U], and its training stays
/// bare. An empty precoder is none. Delays count from the first sample of the burst.
///
/// Bad arguments throw std::invalid_argument. An object serves one thread at a time.

namespace gr::relay::kernels {

using Paths = std::vector<Path>;

/// The delay weighted by power.
double mean_delay(span<const Path> paths);

/// The paths as a receiver sees them that starts so many samples later.
Paths paths_after(Paths paths, double samples);

/// Adds samples to `sum` as they arrive over these paths, if they leave at its index
/// `start`. Each path is a windowed sinc, which is exact for whole delays, and else good
/// to -60 dB over three quarters of the band.
void add_through(span<cf32> sum,
                 span<const cf32> samples,
                 span<const Path> paths,
                 std::ptrdiff_t start);

/// \throws std::invalid_argument unless the slot is FBMC on adjacent subcarriers.
MultitapDesigner designer_for(const SlotFormat& format);

/// Finds the paths behind a response, as far from the strongest as the guard allows.
class PathFitter
{
public:
    explicit PathFitter(const TrainingFormat& format);

    /// \param noise on each value of the response [U].
    Paths fit(span<const cf32> response, double noise);

    /// The share of a response's power that paths miss, a common gain and delay aside.
    double mismatch(span<const Path> paths, span<const cf32> response, double noise);

    /// The paths' response [U].
    std::vector<cf32> response(span<const Path> paths) const;

private:
    ChannelEstimator d_estimator;
    double d_reach;
};

class MultitapModulator
{
public:
    explicit MultitapModulator(const SlotFormat& format);

    const SlotFormat& format() const { return d_slot.format(); }

    /// Writes format().samples(). If the slot sounds each port too, that training is
    /// added, and without symbols it is all that is sent.
    /// \param signature [U] multiplies the data port's training, if there is one.
    void modulate(span<cf32> burst,
                  std::size_t port,
                  span<const cf32> symbols,
                  span<const cf32> precoder,
                  span<const cf32> signature = {});

    /// What follows the training, with each row times its value in `track`, if any. The
    /// filters' half symbols beyond both ends lose the faint starts of their pulses. The
    /// result is valid until the next call.
    span<const cf32> body(std::size_t port,
                          span<const cf32> symbols,
                          span<const cf32> precoder,
                          span<const cf32> track = {});

private:
    SlotModulator d_slot;
    Training d_training;
    FbmcModulator d_bank;
    std::vector<cf32> d_grid, d_padded, d_rows, d_samples;
};

struct Equalized {
    std::vector<cf32> symbols; ///< [symbol rows][U], unbiased
    std::vector<float> sinrs;  ///< [U], linear
    std::vector<cf32> track;   ///< [body rows]: the carrier's phase since the training
};

/// Receives one port's QPSK through the equalisers of the highest SINR. The analysis bank
/// is timed on the mean delay, and the phase is followed on the equalised pilots.
class MultitapEqualizer
{
public:
    /// \param tracks false if the paths are known to hold for all of the burst.
    MultitapEqualizer(const SlotFormat& format, std::size_t taps, bool tracks = true);

    const SlotFormat& format() const { return d_format; }

    /// \param noise [U], with the other ports' power in it.
    void equalize(Equalized& out,
                  span<const cf32> burst,
                  std::size_t port,
                  const Paths& paths,
                  span<const double> noise,
                  span<const cf32> precoder = {});

private:
    void follow_pilots(Equalized& out, std::size_t port) const;
    void collect(Equalized& out) const;

    SlotFormat d_format;
    MultitapDesigner d_designer;
    FbmcDemodulator d_bank;
    std::size_t d_taps;
    bool d_tracks;
    std::vector<cf32> d_analysed, d_rows;
};

} // namespace gr::relay::kernels
