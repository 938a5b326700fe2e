#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cmath>

namespace gr::relay::kernels {

/// One float of each of four neighbouring subcarriers. Every target has such a register.
constexpr std::size_t lanes = 4;
using Lanes = float __attribute__((vector_size(lanes * sizeof(float))));
using LaneMask = decltype(Lanes{} < Lanes{});

inline Lanes square_root(Lanes x)
{
    return Lanes{ std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3]) };
}

struct ComplexLanes {
    Lanes real, imag;

    /// Lanes beyond \p count repeat the last value.
    static ComplexLanes load(const cf32* from, std::size_t count)
    {
        if (count == lanes) {
            const auto* x = reinterpret_cast<const float*>(from);
            return { Lanes{ x[0], x[2], x[4], x[6] }, Lanes{ x[1], x[3], x[5], x[7] } };
        }
        ComplexLanes values{};
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const cf32 value = from[lane < count ? lane : count - 1];
            values.real[lane] = value.real();
            values.imag[lane] = value.imag();
        }
        return values;
    }

    void store(cf32* to, std::size_t count) const
    {
        if (count == lanes) {
            auto* x = reinterpret_cast<float*>(to);
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                x[2 * lane] = real[lane];
                x[2 * lane + 1] = imag[lane];
            }
            return;
        }
        for (std::size_t lane = 0; lane < count; ++lane) {
            to[lane] = { real[lane], imag[lane] };
        }
    }

    ComplexLanes conjugate() const { return { real, -imag }; }
    Lanes power() const { return real * real + imag * imag; }

    ComplexLanes operator+(ComplexLanes z) const
    {
        return { real + z.real, imag + z.imag };
    }
    ComplexLanes operator-(ComplexLanes z) const
    {
        return { real - z.real, imag - z.imag };
    }
    ComplexLanes operator*(Lanes factor) const
    {
        return { real * factor, imag * factor };
    }
    ComplexLanes operator*(ComplexLanes z) const
    {
        return { real * z.real - imag * z.imag, real * z.imag + imag * z.real };
    }
};

/// A Quaternion in each lane.
struct QuaternionLanes {
    ComplexLanes a, b;

    QuaternionLanes adjoint() const { return { a.conjugate(), { -b.real, -b.imag } }; }
    Lanes energy() const { return a.power() + b.power(); }

    QuaternionLanes operator+(const QuaternionLanes& q) const
    {
        return { a + q.a, b + q.b };
    }
    QuaternionLanes operator-(const QuaternionLanes& q) const
    {
        return { a - q.a, b - q.b };
    }
    QuaternionLanes operator*(Lanes factor) const { return { a * factor, b * factor }; }
    QuaternionLanes operator*(const QuaternionLanes& q) const
    {
        return { a * q.a - b.conjugate() * q.b, b * q.a + a.conjugate() * q.b };
    }
};

} // namespace gr::relay::kernels
