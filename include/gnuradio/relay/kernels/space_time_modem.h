#pragma once

#include <gnuradio/relay/kernels/constellation.h>
#include <gnuradio/relay/kernels/space_time_decoder.h>

namespace gr::relay::kernels {

/// Labels to SpaceTimeCode::quasi_orthogonal, and estimates back to labels or LLRs.
///
/// With 3 or 4 antennas s3 and s4 are rotated by pi/m (m-PSK) or pi/4 (16-QAM), for full
/// diversity. The estimates are those that InterferenceCanceller and the combiner leave.
/// Threads may share an object, and a span of the wrong size throws
/// std::invalid_argument.
class QuasiOrthogonalModem
{
public:
    /// \param modulation bpsk, qpsk, 8psk, 16psk or 16qam.
    QuasiOrthogonalModem(std::size_t antennas, const std::string& modulation);

    const SpaceTimeCode& code() const { return d_code; }
    const SpaceTimeDecoder& decoder() const { return d_decoder; }
    /// Indexed by label, whose first bit is its highest.
    const std::vector<cf32>& points() const { return d_points; }
    std::size_t bits_per_symbol() const { return d_decoder.bits_per_symbol(); }
    /// The Alamouti systems in a code block: 1 or 2.
    std::size_t systems() const { return d_code.slots() / 2; }

    /// The rows, in whole blocks, that hold so many bits.
    std::size_t rows(std::size_t bits, std::size_t subcarriers) const;

    /// Codes whole blocks of labels [rows][subcarriers] as [antennas][rows][subcarriers].
    void encode(span<cf32> out,
                span<const std::uint8_t> labels,
                std::size_t subcarriers) const;

    /// Writes max-log ln P(0)/P(1), [rows][subcarriers][bits], from linear SNRs.
    void llrs(span<float> out,
              span<const cf32> estimates,
              span<const float> snrs,
              std::size_t subcarriers) const;

private:
    SpaceTimeCode d_code;
    const Constellation* d_named; ///< null for 16-PSK, which frames do not have
    std::vector<cf32> d_points;
    float d_rotation;
    SpaceTimeDecoder d_decoder;
};

} // namespace gr::relay::kernels
