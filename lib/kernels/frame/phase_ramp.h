#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <complex>

namespace gr::relay::kernels {

using cf64 = std::complex<double>;

/// |value|^2. std::norm takes a square root first.
template <typename T>
T power_of(std::complex<T> value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

inline double energy_of(span<const cf32> values)
{
    double sum = 0;
    for (const cf32 value : values) {
        sum += power_of(value);
    }
    return sum;
}

/// sum a conj(b), over the size of `a`.
inline cf64 inner_product(span<const cf32> a, const cf32* b)
{
    cf64 sum;
    for (const cf32 value : a) {
        sum += cf64(value * std::conj(*b++));
    }
    return sum;
}

/// out[i] = exp(j (phase + slope tones[i])), quickly where the tones count up by one.
inline void
phase_ramp(span<cf32> out, span<const int> tones, double slope, double phase = 0)
{
    const cf64 step = std::polar(1.0, slope);
    cf64 value;
    for (std::size_t i = 0; i < tones.size(); ++i) {
        const bool follows = i > 0 && tones[i] == tones[i - 1] + 1;
        value = follows ? value * step : std::polar(1.0, phase + slope * tones[i]);
        out[i] = cf32(value);
    }
}

} // namespace gr::relay::kernels
