#include <gnuradio/relay/kernels/alignment.h>

#include "kernels/real_filter.h"
#include "kernels/sample_ops.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr long half_taps = 8;

/// By its series, which is exact to a float's last bit up to 7 and far quicker than the
/// library's.
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k <= 16; ++k) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

double windowed_sinc(double t)
{
    constexpr double kaiser_beta = 7;
    if (std::abs(t) >= half_taps) {
        return 0;
    }
    const double sinc = std::abs(t) < 1e-9 ? 1.0 : std::sin(pi * t) / (pi * t);
    const double height = std::sqrt(1 - t * t / (half_taps * half_taps));
    return sinc * bessel_i0(kaiser_beta * height) / bessel_i0(kaiser_beta);
}

void delay_by(span<cf32> out, span<const cf32> in, double delay)
{
    std::array<float, 2 * half_taps + 1> taps{};
    for (long i = 0; i <= 2 * half_taps; ++i) {
        taps[i] =
            static_cast<float>(windowed_sinc(static_cast<double>(half_taps - i) - delay));
    }
    // Within half_taps of an end, the taps reach zeros beyond the input.
    const auto size = static_cast<long>(in.size());
    const long inner = std::max(size - 2 * half_taps, 0L);
    if (inner > 0) {
        filter(out.subspan(half_taps, inner), in.data(), taps);
    }
    for (long n = 0; n < size; n += n + 1 == half_taps ? inner + 1 : 1) {
        out[n] = 0;
        for (long i = std::max(half_taps - n, 0L);
             i <= 2 * half_taps && n + i - half_taps < size;
             ++i) {
            out[n] += taps[i] * in[n + i - half_taps];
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

} // namespace gr::relay::kernels
