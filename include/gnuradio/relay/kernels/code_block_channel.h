#pragma once

#include <gnuradio/relay/kernels/slot_modem.h>

namespace gr::relay::kernels {

/// Turns a received slot into what the space-time kernels take: unit noise on every
/// antenna, and one channel for each code block.
///
/// The slot's ports are the senders' antennas, sender after sender. A sender's T antennas
/// each train with 1/T of its power, as they send the code, and that share is undone. A
/// is the number of receive antennas, N that of data rows and U that of subcarriers.
class CodeBlockChannel
{
public:
    /// \throws std::invalid_argument unless these divide the ports and the data rows.
    CodeBlockChannel(const SlotFormat& format,
                     std::size_t senders,
                     std::size_t block_rows);

    std::size_t senders() const { return d_ports / d_each; }
    std::size_t blocks() const { return d_rows / d_block_rows; }

    /// \param values [A][N][U] \param channel [senders][A][T][blocks()][U]
    void convert(span<cf32> values, span<cf32> channel, const SlotRows& heard) const;

private:
    std::size_t d_ports, d_each, d_rows, d_block_rows, d_width;
};

} // namespace gr::relay::kernels
