#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Physical-layer network coding: the XOR of two packets from the sum of their symbols.

namespace gr::relay {

/// Sums g1 x1 + g2 x2 + noise to the max-log LLRs of the XOR of the two senders' bits.
///
/// `gains` has g1 for each sum and then g2, or just the two. Without it they follow from
/// a Slot Demodulator's `channel` [2][U], `tracks` [2][N] and any `data_gain`, or are 1.
/// `noise` is one linear power, or one for each sum.
class pnc_demapper : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pnc_demapper>;
    /// \param modulation bpsk, qpsk, 8psk or 16qam.
    static sptr make(const std::string& modulation = "qpsk",
                     const port_settings& ports = port_settings::pdus());
    virtual void set_modulation(const std::string& modulation) = 0;
};

/// Equally many LLRs of each pair to the XOR of its two packets, back to back.
///
/// Pair k is the Packet Encoder's senders 2k and 2k + 1. It is decoded if both are
/// `present`, and otherwise gives zeros; with no such pair the answer is empty. It writes
/// `pairs_detected`, `pairs_ok`, `crc_ok`, `stage` and `count.sums_decoded`.
class pnc_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pnc_decoder>;
    /// \param keep_damaged otherwise a packet whose CRC fails gives zeros too.
    static sptr make(const kernels::PacketFormat& packet,
                     int pairs = 1,
                     bool keep_damaged = false,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
