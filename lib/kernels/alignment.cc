#include <gnuradio/relay/kernels/alignment.h>

#include "kernels/sample_ops.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::relay::kernels {
namespace {

constexpr long half_taps = 8;

double windowed_sinc(double t)
{
    constexpr double kaiser_beta = 7;
    if (std::abs(t) >= half_taps) {
        return 0;
    }
    const double sinc = std::abs(t) < 1e-9 ? 1.0 : std::sin(pi * t) / (pi * t);
    const double height = std::sqrt(1 - t * t / (half_taps * half_taps));
    return sinc * std::cyl_bessel_i(0, kaiser_beta * height) /
           std::cyl_bessel_i(0, kaiser_beta);
}

void delay_by(span<cf32> out, span<const cf32> in, double delay)
{
    std::fill(out.begin(), out.end(), cf32{});
    const auto size = static_cast<long>(in.size());
    for (long lag = -half_taps; lag <= half_taps; ++lag) {
        const auto tap =
            static_cast<float>(windowed_sinc(static_cast<double>(lag) - delay));
        for (long n = std::max(lag, 0L); n < std::min(size, size + lag); ++n) {
            out[n] += tap * in[n - lag];
        }
    }
}

cf64 turn(double cycles)
{
    return std::polar(1.0, 2 * pi * std::remainder(cycles, 1.0));
}

} // namespace

void align(span<cf32> out, span<const cf32> in, const alignment& by, float gain)
{
    require(out.size() == in.size(), "align: input and output differ in size");
    if (by.delay != 0) {
        delay_by(out, in, by.delay);
        in = out;
    }
    rotate(out.data(), in, static_cast<double>(gain) * turn(by.phase), turn(by.rotation));
}

float peak_component(span<const cf32> samples)
{
    // Magnitudes order as their bit patterns do, NaN above infinity, and integers
    // vectorise.
    const auto* components = reinterpret_cast<const float*>(samples.data());
    int32_t largest = 0;
    for (std::size_t n = 0; n < 2 * samples.size(); ++n) {
        int32_t bits = 0;
        std::memcpy(&bits, components + n, sizeof bits);
        largest = std::max(largest, bits & INT32_MAX);
    }
    float peak = 0;
    std::memcpy(&peak, &largest, sizeof peak);
    return std::isfinite(peak) ? peak : HUGE_VALF;
}

} // namespace gr::relay::kernels
