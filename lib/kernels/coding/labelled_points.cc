#include <gnuradio/relay/kernels/labelled_points.h>

#include "kernels/waveform/spans.h"

#include <array>
#include <cmath>

namespace gr::relay::kernels {

LabelledPoints::LabelledPoints(std::vector<cf32> points) : d_points(std::move(points))
{
    while (std::size_t{ 1 } << d_bits < d_points.size()) {
        ++d_bits;
    }
    require(d_bits >= 1 && d_bits <= 8 && d_points.size() == std::size_t{ 1 } << d_bits,
            "a constellation must have 2, 4, 8, ... or 256 points, not " +
                std::to_string(d_points.size()));
    for (const cf32 point : d_points) {
        require(std::isfinite(std::norm(point)),
                "a constellation's points must be finite");
    }
    for (int number = 0; number <= static_cast<int>(Modulation::qam256); ++number) {
        const Constellation& named = Constellation::of(static_cast<Modulation>(number));
        d_named = named.points() == d_points ? &named : d_named;
    }
}

std::uint8_t LabelledPoints::label_of(cf32 symbol) const
{
    std::size_t best = 0;
    float least = HUGE_VALF;
    for (std::size_t label = 0; label < d_points.size(); ++label) {
        const float distance = std::norm(symbol - d_points[label]);
        best = distance < least ? label : best;
        least = std::min(least, distance);
    }
    return static_cast<std::uint8_t>(best);
}

void LabelledPoints::map(span<cf32> out, span<const std::uint8_t> labels) const
{
    require_size("out", out.size(), labels.size());
    std::transform(labels.begin(), labels.end(), out.begin(), [&](std::uint8_t label) {
        return d_points[label & (d_points.size() - 1)];
    });
}

void LabelledPoints::map_bits(span<cf32> out, span<const std::uint8_t> bits) const
{
    require_size("bits", bits.size(), out.size() * d_bits);
    const std::uint8_t* next = bits.data();
    for (cf32& symbol : out) {
        unsigned label = 0;
        for (std::size_t bit = 0; bit < d_bits; ++bit) {
            label = (label << 1U) | (*next++ & 1U);
        }
        symbol = d_points[label];
    }
}

void LabelledPoints::slice(span<std::uint8_t> labels, span<const cf32> symbols) const
{
    if (d_named) {
        return d_named->slice(labels, symbols);
    }
    require_size("labels", labels.size(), symbols.size());
    std::transform(symbols.begin(), symbols.end(), labels.begin(), [&](cf32 symbol) {
        return label_of(symbol);
    });
}

void LabelledPoints::slice_bits(span<std::uint8_t> bits, span<const cf32> symbols) const
{
    require_size("bits", bits.size(), symbols.size() * d_bits);
    slice(bits.first(symbols.size()), symbols);
    for (std::size_t i = symbols.size(); i-- > 0;) { // backwards, to spread in place
        const unsigned label = bits[i];
        for (std::size_t bit = 0; bit < d_bits; ++bit) {
            bits[i * d_bits + bit] = (label >> (d_bits - 1 - bit)) & 1U;
        }
    }
}

void LabelledPoints::nearest(span<cf32> out, span<const cf32> symbols) const
{
    if (d_named) {
        return d_named->nearest(out, symbols);
    }
    require_size("out", out.size(), symbols.size());
    std::transform(symbols.begin(), symbols.end(), out.begin(), [&](cf32 symbol) {
        return d_points[label_of(symbol)];
    });
}

void LabelledPoints::llrs(span<float> out,
                          span<const cf32> symbols,
                          span<const float> weights) const
{
    if (d_named) {
        return d_named->llrs(out, symbols, weights);
    }
    require_size("out", out.size(), symbols.size() * d_bits);
    require(weights.size() == 1 || weights.size() == symbols.size(),
            "there must be one weight, or one for each symbol");
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        std::array<std::array<float, 2>, 8> least{};
        least.fill({ HUGE_VALF, HUGE_VALF });
        for (std::size_t label = 0; label < d_points.size(); ++label) {
            // |y - x|^2 less |y|^2, which would swallow the differences of a large y.
            const cf32 point = d_points[label];
            const float distance =
                std::norm(point) - 2 * (symbols[i] * std::conj(point)).real();
            for (std::size_t bit = 0; bit < d_bits; ++bit) {
                float& best = least[bit][(label >> (d_bits - 1 - bit)) & 1U];
                best = std::min(best, distance);
            }
        }
        for (std::size_t bit = 0; bit < d_bits; ++bit) {
            out[i * d_bits + bit] =
                weights[i % weights.size()] * (least[bit][1] - least[bit][0]);
        }
    }
}

} // namespace gr::relay::kernels
