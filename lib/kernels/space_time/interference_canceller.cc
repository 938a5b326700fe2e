#include "quaternion_lanes.h"

#include <gnuradio/relay/kernels/interference_canceller.h>

#include <algorithm>
#include <array>

namespace gr::relay::kernels {

namespace {

constexpr std::size_t most = InterferenceCanceller::most;
constexpr float silent = 1e-30F; // an energy too small to be normalised
constexpr Lanes zero{}, one{ 1, 1, 1, 1 };

/// One Alamouti system in each lane: at each antenna, the sum over j of S_j times term j
/// is the last term, less noise.
class System
{
public:
    System(std::size_t antennas, std::size_t sources)
        : d_antennas(antennas), d_sources(sources)
    {
    }

    QuaternionLanes& channel(std::size_t antenna, std::size_t source)
    {
        return d_terms[antenna][source];
    }
    QuaternionLanes& received(std::size_t antenna) { return d_terms[antenna][d_sources]; }

    /// Copies only the terms in use.
    void assign(const System& other)
    {
        d_antennas = other.d_antennas;
        for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
            std::copy_n(
                other.d_terms[antenna].begin(), d_sources + 1, d_terms[antenna].begin());
        }
    }

    /// Removes every other source, and an antenna with each.
    void isolate(std::size_t wanted)
    {
        for (std::size_t source = d_sources; source-- > 0;) {
            if (source == wanted) {
                continue;
            }
            --d_antennas;
            const LaneMask absent = gather(source, d_antennas, zero == 0) == 0;
            if ((absent[0] | absent[1] | absent[2] | absent[3]) != 0) {
                // With nothing to remove, save what the last antenna has of the wanted.
                gather(wanted, 0, absent);
            }
        }
    }

private:
    using Terms = std::array<QuaternionLanes, most + 1>;

    /// Rotates an antenna's equation so that a source's gain is real; returns that gain.
    /// Lanes that are not `chosen`, or silent, stay as they are and return 0.
    Lanes align(Terms& terms, std::size_t source, LaneMask chosen) const
    {
        const Lanes energy = terms[source].energy();
        const LaneMask heard = chosen & ~(energy < silent);
        const Lanes gain = heard ? square_root(energy) : zero;
        QuaternionLanes rotation = terms[source].adjoint() * (heard ? one / gain : zero);
        rotation.a.real = heard ? rotation.a.real : one;
        for (std::size_t i = 0; i <= d_sources; ++i) {
            terms[i] = terms[i] * rotation;
        }
        return gain;
    }

    /// Moves all of a source into one antenna's equation by Givens rotations, and returns
    /// its gain there.
    Lanes gather(std::size_t source, std::size_t into, LaneMask chosen)
    {
        Terms& pivot = d_terms[into];
        Lanes gathered = align(pivot, source, chosen);
        for (std::size_t antenna = 0; antenna <= d_antennas; ++antenna) {
            if (antenna == into) {
                continue;
            }
            Terms& other = d_terms[antenna];
            const Lanes gain = align(other, source, chosen);
            const LaneMask moves = gain != 0;
            const Lanes both = square_root(gathered * gathered + gain * gain);
            const Lanes cosine = moves ? gathered / both : one;
            const Lanes sine = moves ? gain / both : zero;
            for (std::size_t i = 0; i <= d_sources; ++i) {
                const QuaternionLanes rest = other[i] * cosine - pivot[i] * sine;
                pivot[i] = pivot[i] * cosine + other[i] * sine;
                other[i] = rest;
            }
            other[source] = other[source] * (moves ? zero : one);
            gathered = moves ? both : gathered;
        }
        return gathered;
    }

    std::array<Terms, most> d_terms{};
    std::size_t d_antennas, d_sources;
};

/// The subcarriers in the lanes, and the system that takes `row` and the next.
struct Place {
    std::size_t row, subcarrier, count;
};

/// Reads the first `rows` of four rows, `stride` apart, as (v1, v2) + sign (v3, v4).
inline QuaternionLanes fold(const cf32* values,
                            std::size_t stride,
                            std::size_t rows,
                            float sign,
                            std::size_t count)
{
    const auto at = [&](std::size_t i) {
        return i < rows ? ComplexLanes::load(values + i * stride, count) : ComplexLanes{};
    };
    const QuaternionLanes first{ at(0), at(1) };
    return rows > 2 ? first + QuaternionLanes{ at(2), at(3) } * (sign * one) : first;
}

/// Equations (3) and (4).
void split(System& system,
           span<const cf32> received,
           const cf32* segment,
           const ReceivedShape& shape,
           const SpaceTimeCode& code,
           std::size_t sources,
           Place place)
{
    const std::size_t width = shape.subcarriers, stride = shape.segments * width;
    const std::size_t slots = code.slots(), first = place.row & ~(slots - 1);
    const float sign = place.row == first ? 1 : -1;
    const Lanes keep_noise = std::sqrt(2 / static_cast<float>(slots)) * one;
    const Lanes as_two_antennas = code.scale() * std::sqrt(2.0F) * one;
    for (std::size_t antenna = 0; antenna < shape.antennas; ++antenna) {
        const cf32* y =
            &received[(antenna * shape.rows + first) * width + place.subcarrier];
        system.received(antenna) = fold(y, width, slots, sign, place.count) * keep_noise;
        for (std::size_t source = 0; source < sources; ++source) {
            const cf32* h =
                segment + place.subcarrier +
                (source * shape.antennas + antenna) * code.antennas() * stride;
            system.channel(antenna, source) =
                fold(h, stride, code.antennas(), sign, place.count) * as_two_antennas;
        }
    }
}

void store(cf32* out, std::size_t stride, const QuaternionLanes& value, std::size_t count)
{
    value.a.store(out, count);
    value.b.store(out + stride, count);
}

} // namespace

InterferenceCanceller::InterferenceCanceller(std::size_t sources,
                                             std::size_t source_antennas,
                                             std::size_t antennas)
    : d_code(SpaceTimeCode::quasi_orthogonal(source_antennas)), d_sources(sources),
      d_antennas(antennas)
{
    require(sources >= 1 && antennas <= most,
            "the canceller takes 1 to 4 sources and antennas");
    require(antennas >= sources,
            "the canceller needs at least as many antennas as sources: each source that "
            "it removes costs one");
}

void InterferenceCanceller::cancel(span<cf32> values_left,
                                   span<cf32> channel_left,
                                   span<const cf32> received,
                                   span<const cf32> channel,
                                   const ReceivedShape& shape) const
{
    const std::size_t width = shape.subcarriers, grid = shape.rows * width;
    require(shape.rows % d_code.slots() == 0, "the rows must be whole code blocks");
    require(shape.antennas == d_antennas && shape.segments > 0 &&
                received.size() == shape.values() &&
                channel.size() == d_sources * shape.gains(d_code.antennas()),
            "the channel must be [sources, antennas, source antennas, segments, "
            "subcarriers]");
    require(values_left.size() == d_sources * antennas_left() * grid &&
                channel_left.size() == values_left.size(),
            "the outputs must hold a grid for each source and each antenna left");
    System all(d_antennas, d_sources), alone = all;
    for (std::size_t row = 0; row < shape.rows; row += 2) {
        const cf32* segment =
            channel.data() + shape.segment_of(row - row % d_code.slots()) * width;
        for (std::size_t u = 0; u < width; u += lanes) {
            const std::size_t count = std::min(lanes, width - u);
            split(all, received, segment, shape, d_code, d_sources, { row, u, count });
            for (std::size_t source = 0; source < d_sources; ++source) {
                alone.assign(all);
                if (d_enabled) {
                    alone.isolate(source);
                }
                for (std::size_t antenna = 0; antenna < antennas_left(); ++antenna) {
                    const std::size_t at =
                        (source * antennas_left() + antenna) * grid + u;
                    store(&values_left[at + row * width],
                          width,
                          alone.received(antenna),
                          count);
                    store(&channel_left[at + row / 2 * width],
                          grid / 2,
                          alone.channel(antenna, source),
                          count);
                }
            }
        }
    }
}

} // namespace gr::relay::kernels
