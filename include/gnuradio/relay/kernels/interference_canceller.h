#pragma once

#include <gnuradio/relay/kernels/space_time_code.h>

namespace gr::relay::kernels {

/// Parts sources that send SpaceTimeCode::quasi_orthogonal at once, without deciding.
///
/// This is (3) to (6) of Li, Jing and Jafarkhani, "Interference Cancellation at the Relay
/// for Multi-User Wireless Cooperative Networks". Each iteration removes one source and
/// costs one antenna. We take an orthonormal basis for the rows of (5): nothing is
/// divided by a gain that may fade, and white noise stays white at the same power.
///
/// What is left of each source is a reception of the two-antenna Alamouti code. With 3 or
/// 4 source antennas its blocks carry (s1 + s3, s2 + s4) / sqrt(2) and (s1 - s3, s2 - s4)
/// / sqrt(2) in turn. A source whose channel is 0 costs the others no SNR.
class InterferenceCanceller
{
public:
    static constexpr std::size_t most = 4;

    /// \throws std::invalid_argument unless each is 1 to 4 and antennas >= sources.
    InterferenceCanceller(std::size_t sources,
                          std::size_t source_antennas,
                          std::size_t antennas);

    std::size_t sources() const { return d_sources; }
    std::size_t antennas_left() const { return d_antennas - d_sources + 1; }

    /// If false, each source gets the first antennas_left() antennas as they are, with
    /// the others still in them: a receiver that ignores the interference.
    void set_enabled(bool enabled) { d_enabled = enabled; }

    /// \param values_left [sources, antennas_left(), rows, subcarriers]
    /// \param channel_left [sources, antennas_left(), 2, rows / 2, subcarriers]
    /// \param channel [sources, antennas, source antennas, segments, subcarriers]
    void cancel(span<cf32> values_left,
                span<cf32> channel_left,
                span<const cf32> received,
                span<const cf32> channel,
                const ReceivedShape& shape) const;

private:
    SpaceTimeCode d_code;
    std::size_t d_sources, d_antennas;
    bool d_enabled = true;
};

} // namespace gr::relay::kernels
