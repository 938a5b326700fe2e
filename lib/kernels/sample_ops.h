#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <complex>

/// Loops over samples, dispatched by Highway. `out` may be the input.
namespace gr::relay::kernels {

using cf64 = std::complex<double>;

/// |value|^2. std::norm takes a square root first.
template <typename T>
T power_of(std::complex<T> value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

/// out[i] = (in[i] - offset) first step^i, where |step| = 1.
void rotate(cf32* out, span<const cf32> in, cf64 first, cf64 step, cf32 offset = 0);

/// out[i] = in[i] exp(j (phase + slope tones[i])), quickly where the tones count up by
/// one.
void rotate_tones(
    cf32* out, const cf32* in, span<const int> tones, double slope, double phase = 0);

/// sum a conj(b), over the size of `a`.
cf64 inner_product(span<const cf32> a, const cf32* b);

inline double energy_of(span<const cf32> values)
{
    return inner_product(values, values.data()).real();
}

/// Summed in double, so they hold for any finite floats. NaN makes `energy` NaN.
struct SampleSums {
    cf64 sum;
    double energy = 0;
    double peak = 0; ///< the largest square of an I or Q
};
SampleSums sum_samples(span<const cf32> samples);

} // namespace gr::relay::kernels
