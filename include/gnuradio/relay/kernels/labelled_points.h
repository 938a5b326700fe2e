#pragma once

#include <gnuradio/relay/kernels/constellation.h>

namespace gr::relay::kernels {

/// Any constellation, such as one of GNU Radio's: its points, indexed by label.
///
/// The methods are those of Constellation, which does the work if the points are its own.
/// Otherwise every point is tried.
class LabelledPoints
{
public:
    /// \throws std::invalid_argument unless they are finite, and 2, 4, ... or 256.
    explicit LabelledPoints(std::vector<cf32> points);

    const std::vector<cf32>& points() const { return d_points; }
    std::size_t bits_per_symbol() const { return d_bits; }

    void map(span<cf32> out, span<const std::uint8_t> labels) const;
    void map_bits(span<cf32> out, span<const std::uint8_t> bits) const;
    void slice(span<std::uint8_t> labels, span<const cf32> symbols) const;
    /// The bits of the nearest points.
    void slice_bits(span<std::uint8_t> bits, span<const cf32> symbols) const;
    void nearest(span<cf32> out, span<const cf32> symbols) const;
    void llrs(span<float> out, span<const cf32> symbols, span<const float> weights) const;

private:
    std::uint8_t label_of(cf32 symbol) const;

    std::vector<cf32> d_points;
    std::size_t d_bits = 0;
    const Constellation* d_named = nullptr;
};

} // namespace gr::relay::kernels
