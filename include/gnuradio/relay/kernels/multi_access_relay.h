#pragma once

#include <gnuradio/relay/kernels/compute_forward.h>
#include <gnuradio/relay/kernels/linear_detector.h>
#include <gnuradio/relay/kernels/sender_codec.h>

#include <optional>

namespace gr::relay::kernels {

/// The relay of two sources that send at once (EMPhAtiC D7.1, section 3.5).
///
/// A is the number of receive antennas, N that of rows and U that of subcarriers. What
/// does not fit throws std::invalid_argument. An object serves one thread at a time.
class MultiAccessRelay
{
public:
    static constexpr std::size_t sources = 2;

    /// hybrid decodes if the CRCs hold, and else computes or amplifies, whichever
    /// distorts the sum less.
    enum class Protocol : std::uint8_t { af, df, cof, hybrid };
    static Protocol protocol_named(const std::string& name);
    static const char* name_of(Protocol protocol);

    /// What the sources send: a SenderCodec's packets, a PacketCodec's, or as many
    /// symbols with no CRC, which df slices and always forwards.
    enum class Symbols : std::uint8_t { scrambled, packets, bare };

    struct Settings {
        PacketFormat packet;
        std::size_t width = 0;  ///< U
        bool staggered = false; ///< FBMC: two rows carry a row of symbols, as real parts
        std::string protocol = "cof";
        std::string variant = "nearest-sum"; ///< see ComputeForward
        std::string equalizer = "zf";        ///< or mmse
        std::size_t tx_antennas = 1;         ///< with 2, df sends a source on each
        std::size_t destination_antennas = 1;
        bool forward_failed = false; ///< df sends its decisions even if a CRC fails
        Symbols symbols = Symbols::scrambled;
    };

    /// values = response x tracks x the sources' rows + noise. Only df uses more than the
    /// first antenna.
    struct Heard {
        std::size_t antennas = 1;
        span<const cf32> values;     ///< [A][N][U]; af does without
        span<const cf32> response;   ///< [A][2][U], with the sources' precoders in it
        span<const cf32> tracks;     ///< [A][2][N], or none if the channel holds still
        span<const cf32> covariance; ///< [A][A], of the noise
        std::array<bool, sources> present{ true, true };
        /// Of both sources at the first antenna, if not the mean over the subcarriers.
        std::optional<double> power;
    };

    struct Forwarded {
        Protocol protocol = Protocol::af; ///< never hybrid
        bool crc_ok = true;               ///< false if df saw a packet fail
        float gain = 0; ///< af: the amplitude for the first antenna's samples
        /// df: each antenna's, or none if no packet may be sent. cof: g1 a1 + g2 a2 +
        /// noise in whole rows, for ComputeForward.
        std::vector<cf32> symbols;
        /// [antennas][2][U]: each source's share of what af and df send.
        std::vector<cf32> weights;
        std::vector<float> gains; ///< cof: g [2][U]
        double noise = 0;         ///< cof: with what is out of phase
    };

    explicit MultiAccessRelay(Settings settings);

    void set_protocol(const std::string& protocol);
    const Settings& settings() const { return d_settings; }
    const ComputeForward& computer() const { return d_computer; }
    /// Rows of QAM symbols.
    std::size_t symbol_rows() const;

    /// The result is valid until the next call.
    const Forwarded& forward(const Heard& heard);

    /// Radians: each source's phase at the first antenna, over subcarriers and rows.
    std::array<double, sources> phases(const Heard& heard) const;

private:
    std::size_t rows() const { return symbol_rows() * (d_settings.staggered ? 2 : 1); }
    void check(const Heard& heard) const;
    void amplify(const Heard& heard);
    void decode(const Heard& heard);
    void detect(const Heard& heard);
    bool correct(span<cf32> symbols, span<const float> sinrs, std::size_t source);
    void align(const Heard& heard);
    bool computing_beats_amplifying(double noise) const;
    void collect(span<cf32> symbols, const cf32* rows) const;

    Settings d_settings;
    Protocol d_protocol = Protocol::cof;
    ComputeForward d_computer;
    SenderCodec d_sender_codec;
    PacketCodec d_plain_codec;
    Forwarded d_result;
    std::vector<cf32> d_channel, d_filters, d_rows, d_symbols;
    std::vector<float> d_row_sinrs, d_sinrs, d_llrs;
    std::vector<std::uint8_t> d_packet;

    std::vector<cf32> d_back;     ///< [U]: undoes the sources' common phase in a row
    std::vector<float> d_sizes;   ///< [2][U]: |response|
    std::vector<double> d_sums;   ///< [2][U]: of the in-phase gains, over the rows
    std::vector<double> d_powers; ///< [U]: of both channels, over the rows
};

} // namespace gr::relay::kernels
