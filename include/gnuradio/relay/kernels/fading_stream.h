#pragma once

#include <gnuradio/relay/kernels/multipath.h>

namespace gr::relay::kernels {

/// A Multipath on an endless stream, cut anywhere.
class FadingStream
{
public:
    /// \param doppler the largest Doppler shift over the sample rate, 0 to 0.1
    FadingStream(const Paths& paths, double doppler, std::uint64_t seed);

    /// Takes effect within 1024 samples, without a jump in the fade.
    void set_doppler(double doppler);

    /// Samples added to every delay: interpolation must not read the future.
    std::size_t latency() const { return d_latency; }

    /// Block fading: from the next sample on the gains stay as they are then. Time goes
    /// on, so the next call catches up with it.
    void hold();

    /// Each path's gain so many samples after the next, valid until the next call.
    span<const cf32> gains(double samples_ahead = 0);

    /// Equal sizes.
    void process(span<cf32> out, span<const cf32> in);

private:
    double now() const;

    Multipath d_multipath;
    std::size_t d_latency, d_history;
    double d_doppler = 0, d_cycles = 0; ///< the latter at the stretch's end
    double d_pace = 0;                  ///< the Doppler shift of this stretch
    std::optional<double> d_held;
    std::size_t d_stretch = 0, d_offset = 0;
    std::vector<cf32> d_input, d_filtered;
};

} // namespace gr::relay::kernels
