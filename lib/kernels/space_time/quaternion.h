#pragma once

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// The matrix [a -b*; b a*]. Alamouti blocks have this form, and keep it in sums and
/// products. Two received slots are then R = S F, where S is {s1, -s2*} and F holds the
/// gains of the two transmit antennas.
struct Quaternion {
    cf32 a, b;

    static Quaternion alamouti(cf32 s1, cf32 s2) { return { s1, -std::conj(s2) }; }

    Quaternion adjoint() const { return { std::conj(a), -b }; }
    float energy() const { return std::norm(a) + std::norm(b); }

    Quaternion operator+(Quaternion q) const { return { a + q.a, b + q.b }; }
    Quaternion operator-(Quaternion q) const { return { a - q.a, b - q.b }; }
    Quaternion operator*(float factor) const { return { a * factor, b * factor }; }
    Quaternion operator*(Quaternion q) const
    {
        return { a * q.a - std::conj(b) * q.b, b * q.a + std::conj(a) * q.b };
    }
};

} // namespace gr::relay::kernels
