#include "quaternion.h"

#include <gnuradio/relay/kernels/interference_canceller.h>

#include <array>
#include <cmath>

namespace gr::relay::kernels {

namespace {

constexpr std::size_t most = InterferenceCanceller::most;
constexpr float silent = 1e-30F; // an energy too small to be normalised

/// One Alamouti system: at each antenna, the sum over j of S_j times term j is the last
/// term, less noise.
class System
{
public:
    System(std::size_t antennas, std::size_t sources)
        : d_antennas(antennas), d_sources(sources)
    {
    }

    Quaternion& channel(std::size_t antenna, std::size_t source)
    {
        return d_terms[antenna][source];
    }
    Quaternion& received(std::size_t antenna) { return d_terms[antenna][d_sources]; }

    /// Removes `source`, and the last antenna with it.
    void cancel(std::size_t source, std::size_t wanted)
    {
        --d_antennas;
        if (!gather(source, d_antennas)) {
            // There is nothing to remove, so save what the last antenna has of the
            // wanted.
            gather(wanted, 0);
        }
    }

private:
    using Terms = std::array<Quaternion, most + 1>;

    /// Turns an antenna's equation so that a source's gain is real; returns that gain.
    float align(Terms& terms, std::size_t source) const
    {
        const float energy = terms[source].energy();
        if (energy < silent) {
            return 0;
        }
        const float gain = std::sqrt(energy);
        const Quaternion turn = terms[source].adjoint() * (1 / gain);
        for (std::size_t i = 0; i <= d_sources; ++i) {
            terms[i] = terms[i] * turn;
        }
        return gain;
    }

    /// Moves all of a source into one antenna's equation by Givens rotations. Returns
    /// whether there was any of it.
    bool gather(std::size_t source, std::size_t into)
    {
        Terms& pivot = d_terms[into];
        float gathered = align(pivot, source);
        for (std::size_t antenna = 0; antenna <= d_antennas; ++antenna) {
            Terms& other = d_terms[antenna];
            const float gain = antenna == into ? 0 : align(other, source);
            if (gain == 0) {
                continue;
            }
            const float both = std::sqrt(gathered * gathered + gain * gain);
            const float cosine = gathered / both, sine = gain / both;
            for (std::size_t i = 0; i <= d_sources; ++i) {
                const Quaternion rest = other[i] * cosine - pivot[i] * sine;
                pivot[i] = pivot[i] * cosine + other[i] * sine;
                other[i] = rest;
            }
            other[source] = {};
            gathered = both;
        }
        return gathered > 0;
    }

    std::array<Terms, most> d_terms{};
    std::size_t d_antennas, d_sources;
};

/// Reads the first `count` of four values, `stride` apart, as (v1, v2) + sign (v3, v4).
Quaternion fold(const cf32* values, std::size_t stride, std::size_t count, float sign)
{
    const auto at = [&](std::size_t i) {
        return i < count ? values[i * stride] : cf32{};
    };
    return { at(0) + sign * at(2), at(1) + sign * at(3) };
}

/// Equations (3) and (4), for the system that takes `row` and the next.
System split(span<const cf32> received,
             span<const cf32> channel,
             const ReceivedShape& shape,
             const SpaceTimeCode& code,
             std::size_t sources,
             std::size_t row,
             std::size_t subcarrier)
{
    const std::size_t width = shape.subcarriers, stride = shape.segments * width;
    const std::size_t first = row - row % code.slots();
    const float sign = row == first ? 1 : -1;
    const float keep_noise = std::sqrt(2 / static_cast<float>(code.slots()));
    const float as_two_antennas = code.scale() * std::sqrt(2.0F);
    const cf32* gains = &channel[shape.segment_of(first) * width + subcarrier];
    System system(shape.antennas, sources);
    for (std::size_t antenna = 0; antenna < shape.antennas; ++antenna) {
        const cf32* y = &received[(antenna * shape.rows + first) * width + subcarrier];
        system.received(antenna) = fold(y, width, code.slots(), sign) * keep_noise;
        for (std::size_t source = 0; source < sources; ++source) {
            const cf32* h =
                gains + (source * shape.antennas + antenna) * code.antennas() * stride;
            system.channel(antenna, source) =
                fold(h, stride, code.antennas(), sign) * as_two_antennas;
        }
    }
    return system;
}

System isolate(System system, std::size_t wanted, std::size_t sources)
{
    for (std::size_t source = sources; source-- > 0;) {
        if (source != wanted) {
            system.cancel(source, wanted);
        }
    }
    return system;
}

void store(cf32* out, std::size_t stride, Quaternion value)
{
    out[0] = value.a;
    out[stride] = value.b;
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
    for (std::size_t row = 0; row < shape.rows; row += 2) {
        for (std::size_t u = 0; u < width; ++u) {
            const System all = split(received, channel, shape, d_code, d_sources, row, u);
            for (std::size_t source = 0; source < d_sources; ++source) {
                System alone = isolate(all, source, d_sources);
                for (std::size_t antenna = 0; antenna < antennas_left(); ++antenna) {
                    const std::size_t at =
                        (source * antennas_left() + antenna) * grid + u;
                    store(&values_left[at + row * width], width, alone.received(antenna));
                    store(&channel_left[at + row / 2 * width],
                          grid / 2,
                          alone.channel(antenna, source));
                }
            }
        }
    }
}

} // namespace gr::relay::kernels
