#pragma once

#include <gnuradio/relay/kernels/convolver.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::relay::kernels {

/// The paths of a channel: delays in samples, 0 to max_delay, and mean linear powers.
struct Paths {
    static constexpr double max_delay = 65536;
    static constexpr std::size_t max_count = 1024;

    std::vector<double> delays;
    std::vector<double> powers;
    bool fading = true;    ///< If not, each path's gain is the root of its power.
    bool in_phase = false; ///< Each gain is its own magnitude.

    /// \throws std::invalid_argument if they are empty, unequal in size or out of range.
    void check() const;
};

/// What must hold exactly for a fade, which a finite sum of waves cannot have both ways.
enum class Fade {
    ergodic,  ///< Every fade has the profile's powers in the long run.
    gaussian, ///< At any one time, the gains of many fades are Gaussian.
};

/// Independent Rayleigh paths with the Jakes spectrum, as sums of waves.
///
///     g(u) = sqrt(P / N) sum_n a_n exp(j 2 pi u cos(pi (n + r) / N)),  n = 0..N-1
///
/// u is time in periods of the largest Doppler shift, so E[g(u + v) g*(u)] = P J0(2 pi
/// v). Each path draws its own r from (0, 1) and its own a_n.
class JakesFading
{
public:
    static constexpr std::size_t waves = 32;

    JakesFading(const Paths& paths, std::uint64_t seed, Fade fade);

    /// One gain per path at time \p cycles (u above).
    void gains(span<cf32> out, double cycles);

private:
    std::size_t d_waves;
    bool d_in_phase;
    std::vector<double> d_shifts;
    std::vector<cf32> d_weights;
    std::vector<float> d_scratch;
};

/// A tapped delay line with fading paths and any real delays.
///
///     y[n] = sum_p g_p(u(n)) x(n - delay_p - shift(n))
///
/// x between samples comes from a Kaiser-windowed sinc. The taps are computed at the two
/// ends of a stretch and cross-faded in between.
class Multipath
{
public:
    /// The samples that interpolation reads on either side of a position.
    static constexpr std::ptrdiff_t reach = 16;
    /// filter() writes, and reads input for, up to this many samples more than asked.
    static constexpr std::size_t slack = 16;
    static constexpr std::size_t max_stretch = 1024;

    /// The channel's state at one end of a stretch.
    struct Knot {
        double cycles; ///< u
        double shift;  ///< samples, -1 to 2
    };

    Multipath(Paths paths, std::uint64_t seed, Fade fade);

    /// The longest stretch that keeps the cross-fade within
    /// -60 dB when u and shift move by this much per sample.
    static std::size_t stretch_for(double doppler, double skew = 0);

    /// The most samples before y's own position that filter() reads.
    static std::ptrdiff_t memory_for(const Paths& paths);

    /// Each path's gain at time \p cycles, valid until the next call of any method.
    span<const cf32> gains(double cycles);

    /// Sets the taps for a stretch of \p length samples.
    void set_stretch(Knot start, Knot end, std::size_t length);

    /// Computes \p count samples from sample \p offset of the stretch on. in[0] is x at
    /// the first. The bits of the result do not depend on how a stretch is cut.
    void filter(cf32* out, const cf32* in, std::size_t offset, std::size_t count) const;

private:
    void respond(std::vector<cf32>& response, Knot knot);

    Paths d_paths;
    JakesFading d_fading;
    std::vector<cf32> d_gains, d_start, d_end;
    std::optional<Knot> d_end_knot;
    std::vector<Tap> d_taps;
    float d_fade_step = 0;
};

} // namespace gr::relay::kernels
