#pragma once

#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/fft.h>
#include <gnuradio/relay/kernels/frame_format.h>

#include <optional>

namespace gr::relay::kernels {

/// The carrier offset that a receiver searches, in tones of the preamble either way.
int searched_tones(const FrameFormat& format);

/// The first and cheapest test for a preamble: do three periods in a row look alike?
///
/// This is Schmidl and Cox's ratio, taken on the spectrum so that it sees the used band
/// alone. It ignores level, DC and carrier offset, and costs one FFT per period.
class RepetitionScanner
{
public:
    /// The three alike periods begin this many periods before the end of the last push.
    static constexpr std::size_t lag = FrameFormat::Preamble::periods + 1;

    explicit RepetitionScanner(const FrameFormat& format);

    /// Takes the next period, which begins at `first`; samples outside the span count as
    /// zero. If the likeness has just peaked, returns the carrier offset in tones,
    /// modulo 1.
    std::optional<double> push(span<const cf32> samples, std::ptrdiff_t first);

    /// Forgets all periods so far.
    void reset();

private:
    struct Sums {
        cf64 product;      ///< of a period with the one before
        double energy = 0; ///< the mean of the two
    };

    Fft d_fft;
    std::vector<Subcarriers::Run> d_runs;
    double d_threshold;
    AlignedVector<cf32> d_window, d_spectrum, d_previous;
    double d_previous_energy = 0;
    Sums d_last_pair;
    cf64 d_last_product;
    double d_last_likeness = 0;
    bool d_rising = false;
};

} // namespace gr::relay::kernels
