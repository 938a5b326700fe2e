#include <gnuradio/relay/kernels/constellation.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr std::array names{ "bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam" };
constexpr std::array<std::size_t, names.size()> bit_counts{ 1, 2, 3, 4, 6, 8 };

unsigned gray(unsigned index)
{
    return index ^ (index >> 1U);
}

/// Calls `action` with the bits on each axis of a square QAM as a compile-time constant.
template <typename Action>
void with_axis_bits(std::size_t bits_per_symbol, Action action)
{
    switch (bits_per_symbol / 2) {
    case 1:
        return action(std::integral_constant<int, 1>{});
    case 2:
        return action(std::integral_constant<int, 2>{});
    case 3:
        return action(std::integral_constant<int, 3>{});
    default:
        return action(std::integral_constant<int, 4>{});
    }
}

// An axis with `bits` bits has the levels top, top - 2, ..., -top, where top is
// 2^bits - 1. Level number i from the top has the label gray(i).

int level_number(float value, int bits)
{
    const auto top = static_cast<float>((1 << bits) - 1);
    const float position = (top + 1 - value) / 2;
    return static_cast<int>(std::min(top, std::max(0.0F, position))); // NaN becomes 0
}

float level(int number, int bits)
{
    return static_cast<float>((1 << bits) - 1 - 2 * number);
}

/// Folding a Gray axis at zero leaves a Gray axis of half the levels, so each bit is the
/// sign bit of the axis that the bits before it have left.
template <int bits>
void axis_llrs(float* out, float value, float weight)
{
    if constexpr (bits == 1) {
        *out = 4 * weight * value;
    } else {
        const float size = std::abs(value);
        const float closest = level(level_number(size, bits), bits);
        *out = weight * std::copysign((closest + 1) * (2 * size + 1 - closest), value);
        axis_llrs<bits - 1>(out + 1, size - (1 << (bits - 1)), weight);
    }
}

std::uint8_t nearest_label(cf32 symbol, const std::vector<cf32>& equal_energy_points)
{
    std::size_t best = 0;
    float best_match = 0;
    for (std::size_t label = 0; label < equal_energy_points.size(); ++label) {
        const float match = (symbol * std::conj(equal_energy_points[label])).real();
        best = match > best_match ? label : best;
        best_match = std::max(best_match, match);
    }
    return static_cast<std::uint8_t>(best);
}

void psk8_llrs(float* out, cf32 symbol, float weight, const std::vector<cf32>& points)
{
    std::array<float, 8> match{};
    for (std::size_t label = 0; label < match.size(); ++label) {
        match[label] = 2 * weight * (symbol * std::conj(points[label])).real();
    }
    const auto best = [&](int a, int b, int c, int d) {
        return std::max({ match[a], match[b], match[c], match[d] });
    };
    out[0] = best(0, 1, 2, 3) - best(4, 5, 6, 7);
    out[1] = best(0, 1, 4, 5) - best(2, 3, 6, 7);
    out[2] = best(0, 2, 4, 6) - best(1, 3, 5, 7);
}

template <std::size_t bits>
void map_groups(span<cf32> out, const std::uint8_t* in, const cf32* points)
{
    for (cf32& symbol : out) {
        unsigned label = 0;
        for (std::size_t bit = 0; bit < bits; ++bit) {
            label = (label << 1U) | (*in++ & 1U);
        }
        symbol = points[label];
    }
}

} // namespace

Modulation modulation_named(const std::string& name)
{
    const auto* found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) {
        throw std::invalid_argument(
            "the modulation is bpsk, qpsk, 8psk, 16qam, 64qam or 256qam, not '" + name +
            "'");
    }
    return static_cast<Modulation>(found - names.begin());
}

const char* name_of(Modulation modulation)
{
    return names.at(static_cast<std::size_t>(modulation));
}

const Constellation& Constellation::of(Modulation modulation)
{
    static const std::array all{
        Constellation(Modulation::bpsk),  Constellation(Modulation::qpsk),
        Constellation(Modulation::psk8),  Constellation(Modulation::qam16),
        Constellation(Modulation::qam64), Constellation(Modulation::qam256)
    };
    return all.at(static_cast<std::size_t>(modulation));
}

Constellation::Constellation(Modulation modulation)
    : d_modulation(modulation),
      d_bits(bit_counts.at(static_cast<std::size_t>(modulation))),
      d_points(std::size_t{ 1 } << d_bits)
{
    if (modulation == Modulation::bpsk) {
        d_points = { 1, -1 };
        d_half_distance = 1;
    } else if (modulation == Modulation::psk8) {
        for (unsigned step = 0; step < 8; ++step) {
            d_points[gray(step)] = std::polar(1.0, step * pi / 4);
        }
        d_half_distance = std::sin(pi / 8);
    } else {
        const int bits = static_cast<int>(d_bits / 2);
        d_half_distance = std::sqrt(1.5 / static_cast<double>(d_points.size() - 1));
        for (int i = 0; i < 1 << bits; ++i) {
            for (int q = 0; q < 1 << bits; ++q) {
                d_points[gray(i) << bits | gray(q)] =
                    d_half_distance * cf32(level(i, bits), level(q, bits));
            }
        }
    }
}

void Constellation::map(span<cf32> out, span<const std::uint8_t> labels) const
{
    require(out.size() == labels.size(), "there must be one symbol for each label");
    const std::size_t mask = d_points.size() - 1;
    for (std::size_t i = 0; i < out.size(); ++i) {
        out[i] = d_points[labels[i] & mask];
    }
}

void Constellation::map_bits(span<cf32> out, span<const std::uint8_t> bits) const
{
    require(out.size() * d_bits == bits.size(), "the bits must fill whole symbols");
    if (d_modulation == Modulation::bpsk) {
        map(out, bits);
    } else if (d_modulation == Modulation::psk8) {
        map_groups<3>(out, bits.data(), d_points.data());
    } else {
        with_axis_bits(d_bits, [&](auto axis_bits) {
            map_groups<2 * axis_bits()>(out, bits.data(), d_points.data());
        });
    }
}

void Constellation::slice(span<std::uint8_t> labels, span<const cf32> symbols) const
{
    require(labels.size() == symbols.size(), "there must be one label for each symbol");
    const auto label_each = [&](auto label_of) {
        std::transform(symbols.begin(), symbols.end(), labels.begin(), label_of);
    };
    if (d_modulation == Modulation::bpsk) {
        label_each([](cf32 symbol) { return symbol.real() < 0; });
    } else if (d_modulation == Modulation::qpsk) {
        label_each(
            [](cf32 symbol) { return 2 * (symbol.real() < 0) + (symbol.imag() < 0); });
    } else if (d_modulation == Modulation::psk8) {
        label_each([&](cf32 symbol) { return nearest_label(symbol, d_points); });
    } else {
        label_each([bits = static_cast<int>(d_bits / 2),
                    scale = 1 / d_half_distance](cf32 symbol) {
            return gray(level_number(symbol.real() * scale, bits)) << bits |
                   gray(level_number(symbol.imag() * scale, bits));
        });
    }
}

void Constellation::nearest(span<cf32> out, span<const cf32> symbols) const
{
    require(out.size() == symbols.size(), "there must be one point for each symbol");
    const auto* in = reinterpret_cast<const float*>(symbols.data());
    auto* axes = reinterpret_cast<float*>(out.data());
    const float unit = d_half_distance;
    if (d_modulation == Modulation::bpsk) {
        std::transform(symbols.begin(), symbols.end(), out.begin(), [](cf32 symbol) {
            return std::copysign(1.0F, symbol.real());
        });
    } else if (d_modulation == Modulation::psk8) {
        std::transform(symbols.begin(), symbols.end(), out.begin(), [&](cf32 symbol) {
            return d_points[nearest_label(symbol, d_points)];
        });
    } else if (d_modulation == Modulation::qpsk) {
        std::transform(in, in + 2 * out.size(), axes, [unit](float value) {
            return std::copysign(unit, value);
        });
    } else {
        const int bits = static_cast<int>(d_bits / 2);
        std::transform(in, in + 2 * out.size(), axes, [=](float value) {
            return unit * level(level_number(value * (1 / unit), bits), bits);
        });
    }
}

void Constellation::llrs(span<float> out,
                         span<const cf32> symbols,
                         span<const float> weights) const
{
    require(out.size() == symbols.size() * d_bits, "there must be one LLR for each bit");
    require(weights.size() == 1 || weights.size() == symbols.size(),
            "there must be one weight, or one for each symbol");
    const auto for_each_symbol = [&](auto write) {
        const std::size_t stride = weights.size() == 1 ? 0 : 1, bits = d_bits;
        for (std::size_t i = 0; i < symbols.size(); ++i) {
            write(&out[i * bits], symbols[i], weights[i * stride]);
        }
    };
    if (d_modulation == Modulation::bpsk) {
        for_each_symbol([](float* bits, cf32 symbol, float weight) {
            axis_llrs<1>(bits, symbol.real(), weight);
        });
    } else if (d_modulation == Modulation::psk8) {
        for_each_symbol([&](float* bits, cf32 symbol, float weight) {
            psk8_llrs(bits, symbol, weight, d_points);
        });
    } else {
        const float scale = 1 / d_half_distance;
        const float energy = d_half_distance * d_half_distance;
        with_axis_bits(d_bits, [&](auto axis_bits) {
            constexpr int half = decltype(axis_bits)::value;
            for_each_symbol([=](float* bits, cf32 symbol, float weight) {
                axis_llrs<half>(bits, symbol.real() * scale, weight * energy);
                axis_llrs<half>(bits + half, symbol.imag() * scale, weight * energy);
            });
        });
    }
}

} // namespace gr::relay::kernels
