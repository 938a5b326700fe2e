#pragma once

#include <gnuradio/relay/processor.h>

/// \file
/// XOR network coding of packets; kernels/xor_coding.h has the format. The further
/// message ports take PDUs of 1 to 65535 bytes, and leave out those with `crc_ok` false.

namespace gr::relay {

/// A relay's half.
///
/// The input serves a relay that has a round's packets at once: equally long ones back to
/// back, two per pair, with a byte each in the metadata `present`. The answer holds the
/// pairs' coded packets back to back, all of full size, and counts them in `packets`.
///
/// With PDU ports, packets from terminal 0 may come to `a` instead, and those from
/// terminal 1 to `b`. Each waits for one from the other side. It leaves alone after
/// `max_wait`, when more than `backlog` are waiting, on any message to `flush`, or when
/// the input ends.
class xor_encoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<xor_encoder>;

    /// \param max_wait in seconds of wall time; 0 for no limit.
    static sptr make(double max_wait = 0.05,
                     int backlog = 16,
                     const port_settings& ports = port_settings::pdus());

    /// It also holds for the packets that are waiting, counted from their arrival.
    virtual void set_max_wait(double max_wait) = 0;
    virtual void set_backlog(int backlog) = 0;
};

/// Terminal `side`'s half: removes its own packet from each coded one.
///
/// It knows the last `memory` packets that came to the message port `sent`, and the one
/// in the metadata `own`. The answer's `xor` is ok, idle, unknown or damaged, and
/// `crc_ok` is true only with ok. Idle leaves no bytes, and so does an empty input. The
/// other two leave the best guess, so that wrong bits can be counted.
class xor_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<xor_decoder>;

    static sptr make(int side = 0,
                     int memory = 256,
                     const port_settings& ports = port_settings::pdus());

    /// A smaller memory forgets the oldest packets.
    virtual void set_memory(int memory) = 0;
};

} // namespace gr::relay
