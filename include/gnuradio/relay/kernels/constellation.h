#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::relay::kernels {

/// The numbers are sent in frame headers.
enum class Modulation : std::uint8_t { bpsk, qpsk, psk8, qam16, qam64, qam256 };

/// bpsk, qpsk, 8psk, 16qam, 64qam or 256qam. \throws std::invalid_argument for others.
Modulation modulation_named(const std::string& name);
const char* name_of(Modulation modulation);

/// Gray-labelled points of unit mean energy.
///
/// A label's first bit is its most significant. QAM puts the first half of the bits on I
/// and the second on Q, sign first, with 0 for the positive side. 8-PSK is Gray round the
/// circle from label 0 at +1. Bits travel one to a byte. A span of the wrong size throws
/// std::invalid_argument.
class Constellation
{
public:
    static const Constellation& of(Modulation modulation);

    Modulation modulation() const { return d_modulation; }
    std::size_t bits_per_symbol() const { return d_bits; }
    /// Indexed by label.
    const std::vector<cf32>& points() const { return d_points; }
    /// Half the distance between the closest points.
    float half_distance() const { return d_half_distance; }

    /// Bits of a label beyond bits_per_symbol() are ignored.
    void map(span<cf32> out, span<const std::uint8_t> labels) const;
    void map_bits(span<cf32> out, span<const std::uint8_t> bits) const;

    /// The label of the nearest point. NaN gives a valid label too.
    void slice(span<std::uint8_t> labels, span<const cf32> symbols) const;
    /// The nearest point itself. `out` may be `symbols`.
    void nearest(span<cf32> out, span<const cf32> symbols) const;

    /// Max-log ln P(0)/P(1) of each bit: w (|y - x1|^2 - |y - x0|^2), where xb is the
    /// nearest point with that bit equal to b.
    ///
    /// \param weights w, one over the complex noise variance: one for each symbol, or one
    /// for all.
    void llrs(span<float> out, span<const cf32> symbols, span<const float> weights) const;

private:
    explicit Constellation(Modulation modulation);

    Modulation d_modulation;
    std::size_t d_bits;
    std::vector<cf32> d_points;
    float d_half_distance;
};

} // namespace gr::relay::kernels
