#pragma once

#include <gnuradio/relay/kernels/space_time_code.h>

#include <cstdint>

namespace gr::relay::kernels {

/// Maximum-likelihood decisions on space-time coded symbols. NaN gives valid labels too.
class SpaceTimeDecoder
{
public:
    static constexpr std::size_t most_points = 16;

    /// \param points 2, 4, 8 or 16, indexed by label; a label's first bit is its highest.
    /// \param rotation radians by which s3 and s4 of a quasi-orthogonal block are turned.
    SpaceTimeDecoder(std::vector<cf32> points, float rotation);

    std::size_t bits_per_symbol() const { return d_bits; }

    /// Decides estimates [rows, subcarriers], whose weights are their linear SNRs.
    ///
    /// \param llrs max-log ln P(0)/P(1), [rows, subcarriers, bits]; may be empty.
    /// \param paired whether every four rows hold the sums and differences that
    /// InterferenceCanceller leaves. Then (s1, s3) and (s2, s4) are searched jointly.
    void decode(span<std::uint8_t> labels,
                span<float> llrs,
                span<const cf32> estimates,
                span<const float> weights,
                std::size_t subcarriers,
                bool paired) const;

    /// Decides two two-antenna Alamouti sources jointly, in white noise.
    ///
    /// Given one source's pair, the other's two symbols are independent, so the exact
    /// search over m^4 candidates takes 2 m^3 steps.
    ///
    /// \param labels [2, rows, subcarriers]
    /// \param channel [2, antennas, 2, segments, subcarriers]
    void decode_jointly(span<std::uint8_t> labels,
                        span<const cf32> received,
                        span<const cf32> channel,
                        const ReceivedShape& shape) const;

private:
    std::vector<cf32> d_points;
    std::vector<cf32> d_sums, d_differences; // [first label, second label]
    std::size_t d_bits = 0;
};

} // namespace gr::relay::kernels
