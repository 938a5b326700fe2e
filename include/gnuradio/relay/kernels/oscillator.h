#pragma once

#include <cstdint>
#include <deque>

namespace gr::relay::kernels {

/// The reference from which a radio derives both its sample clock and its carriers.
///
/// Times are in samples of the nominal rate. The relative frequency error is
/// bound sin(theta + t drift / bound): it starts at `error` and wanders within the bound.
class Oscillator
{
public:
    struct Settings {
        double error = 0;  ///< Relative, at t = 0: 2e-6 is 2 ppm fast.
        double bound = 0;  ///< At least |error|.
        double drift = 0;  ///< The steepest change of the error, per sample.
        double offset = 0; ///< What the clock reads at t = 0.
        double jitter =
            0; ///< Phase noise, as the RMS step per sample of a random walk in time.
        std::uint64_t seed = 0; ///< Of that walk.
    };

    explicit Oscillator(const Settings& settings);

    /// The clock's reading at true time t, less t.
    double lead(double t) const;

    /// The true time at which the clock shows \p reading.
    double time_of(double reading) const;

    /// Turns by which a carrier of \p carrier cycles per sample is ahead of an ideal one.
    double phase(double t, double carrier);

    /// phase() will not be asked for earlier times again.
    void forget_before(double t);

    double bound() const { return d_settings.bound; }

private:
    double walk(double t);

    Settings d_settings;
    double d_angle = 0, d_pace = 0;
    std::deque<double> d_walk{ 0.0 };
    std::int64_t d_first_knot = 0;
};

} // namespace gr::relay::kernels
