#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/subcarriers.h>

#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::relay::kernels {

enum class Waveform : std::uint8_t { fbmc, ofdm, scfdma };

/// fbmc, ofdm or scfdma. \throws std::invalid_argument for others.
Waveform waveform_named(const std::string& name);

struct FrameHeader {
    static constexpr int max_kind = 3;
    static constexpr std::uint8_t everyone = 255;

    std::uint8_t kind = 0; ///< 0 data, 1 control, 2 a stream's last data; 3 is free
    std::uint8_t sender = 0;
    std::uint8_t receiver = everyone;
    std::uint16_t sequence = 0;
    PacketFormat packet;
};

/// What both ends of a link agree on beforehand.
///
/// A burst is a preamble, then a grid of rows (multicarrier symbols) by used subcarriers.
/// Read row by row, the grid's cells are the header, the packet and filling, with a pilot
/// in every pilot_spacing()-th cell.
class FrameFormat
{
public:
    static constexpr std::size_t header_cells = 234;
    static constexpr std::size_t max_bytes = 65535;
    /// Bounds the memory that a received header can claim.
    static constexpr std::size_t max_burst_samples = 1 << 23;

    /// \param cyclic_prefix in samples, for ofdm and scfdma. \param overlap for fbmc.
    /// \throws std::invalid_argument if frames cannot work with these.
    FrameFormat(Waveform waveform, Subcarriers used, int cyclic_prefix, int overlap);

    Waveform waveform() const { return d_waveform; }
    const Subcarriers& used() const { return d_used; }
    /// 0 for fbmc.
    std::size_t cyclic_prefix() const { return d_cyclic_prefix; }
    /// 0 unless fbmc.
    std::size_t overlap() const { return d_overlap; }

    /// The used subcarriers as numbers from -M/2 to M/2 - 1, column by column.
    const std::vector<int>& frequencies() const { return d_frequencies; }

    /// Where the parts of the preamble lie, in samples.
    struct Preamble {
        static constexpr std::size_t periods = 3;

        std::vector<int> tones; ///< in cycles per period, ascending
        std::size_t period;     ///< a multiple of the FFT size
        std::size_t ramp;       ///< at each end
        std::size_t guard;      ///< before the periods; a quarter as much follows them

        std::size_t first_period() const { return ramp + guard; }
        std::size_t samples() const
        {
            return first_period() + periods * period + guard / 4 + ramp;
        }
    };
    const Preamble& preamble() const { return d_preamble; }

    /// The sample of a burst at which the waveform's first row begins.
    std::size_t grid_start() const;
    std::size_t row_samples() const { return d_used.fft_size() + d_cyclic_prefix; }
    std::size_t pilot_spacing() const { return d_pilot_spacing; }

    /// The cell that holds symbol number `index`; the header's symbols come first.
    std::size_t cell_of(std::size_t index) const;
    /// The rows that the header and that many further symbols need.
    std::size_t rows(std::size_t packet_symbols) const;
    /// The length of a burst of that many rows, preamble and filter tail included.
    std::size_t samples_of_rows(std::size_t rows) const;

    bool carries(const PacketFormat& packet) const;
    /// \throws std::invalid_argument unless carries(packet).
    std::size_t burst_samples(const PacketFormat& packet) const;

private:
    Waveform d_waveform;
    Subcarriers d_used;
    std::size_t d_cyclic_prefix;
    std::size_t d_overlap;
    std::vector<int> d_frequencies;
    Preamble d_preamble;
    std::size_t d_pilot_spacing;
};

} // namespace gr::relay::kernels
