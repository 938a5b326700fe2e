#include <gnuradio/relay/kernels/noise.h>
#include <gnuradio/relay/kernels/oscillator.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {

namespace {
constexpr double knot_spacing = 1024; // samples; the walk is straight between its knots
}

Oscillator::Oscillator(const Settings& settings) : d_settings(settings)
{
    require(std::abs(settings.error) <= settings.bound && settings.bound <= 1e-3,
            "an oscillator's error must be within its bound, and that within 1000 ppm");
    if (settings.bound > 0) {
        d_angle = std::asin(settings.error / settings.bound);
        d_pace = settings.drift / settings.bound;
    }
}

double Oscillator::lead(double t) const
{
    // The error's integral, in a form that loses no digits while the drift is small.
    const double half = d_pace * t / 2;
    const double sinc = half == 0 ? 1 : std::sin(half) / half;
    return d_settings.offset + d_settings.bound * std::sin(d_angle + half) * sinc * t;
}

double Oscillator::time_of(double reading) const
{
    double t = reading;
    for (int i = 0; i < 4; ++i) { // each pass shrinks the miss by the frequency error
        t = reading - lead(t);
    }
    return t;
}

double Oscillator::phase(double t, double carrier)
{
    return carrier * (lead(t) + (d_settings.jitter > 0 ? walk(t) : 0));
}

double Oscillator::walk(double t)
{
    const double position = std::max(t / knot_spacing - double(d_first_knot), 0.0);
    const auto knot = std::size_t(position);
    while (d_walk.size() < knot + 2) {
        std::array<cf32, 16> steps;
        gaussian_noise(
            steps, d_settings.seed, d_first_knot + d_walk.size() - 1, 2 * knot_spacing);
        for (const cf32 step : steps) {
            d_walk.push_back(d_walk.back() + d_settings.jitter * step.real());
        }
    }
    return d_walk[knot] + (position - double(knot)) * (d_walk[knot + 1] - d_walk[knot]);
}

void Oscillator::forget_before(double t)
{
    walk(t);
    for (; double(d_first_knot + 1) * knot_spacing < t; ++d_first_knot) {
        d_walk.pop_front();
    }
}

} // namespace gr::relay::kernels
