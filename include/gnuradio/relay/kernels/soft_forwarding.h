#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/space_time_code.h>

/// \file
/// Forwarding estimates of symbols, noise and all. An estimate has unit signal energy and
/// the noise variance v, and the relay multiplies it by a gain g. All is linear, and a
/// span of the wrong size throws std::invalid_argument.

namespace gr::relay::kernels {

/// v = 1 / SNR, which is large but finite where nothing was heard.
void noise_variances(span<float> variances, span<const float> snrs);

/// g = 1 / sqrt(1 + v), which keeps the relay at unit power.
void unit_power_gains(span<float> gains, span<const float> variances);

/// Takes g out of the second hop's estimates, and puts v into their SNRs:
///
///     SNR = 1 / (v + 1 / (g^2 SNR2))
void refer_to_source(span<cf32> estimates,
                     span<float> snrs,
                     span<const float> gains,
                     span<const float> variances);

/// Both ends of a relay's burst in an orthogonal code: a header, then scaled estimates.
///
/// The header has v in one byte for each Alamouti system and each four subcarriers, in
/// coded BPSK. U is the number of subcarriers. An object serves one thread at a time.
class SoftForwarding
{
public:
    /// \param systems of the source's code, which take two rows each in turn: 1 or 2.
    SoftForwarding(std::size_t systems, std::size_t antennas, std::size_t subcarriers);

    const SpaceTimeCode& code() const { return d_code; }
    std::size_t subcarriers() const { return d_width; }

    /// The rows that each antenna sends for so many of a source's.
    std::size_t rows(std::size_t source_rows) const;
    /// The reverse, padding included. \throws std::invalid_argument if there are none.
    std::size_t source_rows(std::size_t rows) const;

    /// Turns one source's estimates [n][U] into [antennas][rows(n)][U].
    void encode(span<cf32> out, span<const cf32> estimates, span<const float> snrs);

    /// Writes estimates of the source's symbols and their SNRs, [source_rows()][U].
    /// Returns whether the header's CRC holds; if not, v is taken as 0.
    bool decode(span<cf32> estimates,
                span<float> snrs,
                span<const cf32> received,
                span<const cf32> channel,
                const ReceivedShape& shape,
                float noise);

private:
    void measure_levels(span<const float> snrs);
    void spread_levels();
    /// Where a row's system begins in the tables below.
    std::size_t system_of(std::size_t row) const { return row / 2 % d_systems * d_width; }

    SpaceTimeCode d_code;
    std::size_t d_systems, d_width;
    PacketFormat d_header;
    std::size_t d_header_rows = 0;
    PacketCodec d_codec;
    std::vector<std::uint8_t> d_levels;      ///< the header's payload
    std::vector<float> d_variances, d_gains; ///< [systems][U], as that has them
    std::vector<cf32> d_symbols;
    std::vector<float> d_reals, d_llrs;
};

} // namespace gr::relay::kernels
