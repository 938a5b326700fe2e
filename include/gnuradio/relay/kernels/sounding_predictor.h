#pragma once

#include <gnuradio/relay/kernels/feedback.h>

namespace gr::relay::kernels {

/// Carries one sender's measured response forward: its shape as Prediction::shape does,
/// and its power in dB along a line, by 3 dB at most. A line overshoots in fast fading.
class SoundingPredictor
{
public:
    /// \param width U.
    explicit SoundingPredictor(std::size_t width) : d_shape(Prediction::shape, width) {}

    /// Replaces a finite response [U] that held at `time` by the one expected `ahead`
    /// seconds later. Zeros stay, and a time that does not advance starts anew.
    void advance(span<cf32> response, double time, double ahead);

private:
    struct Level {
        double time, energy;
    };

    ChannelPredictor d_shape;
    std::deque<Level> d_levels;
};

} // namespace gr::relay::kernels
