#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// A Slot Demodulator's rows of two sources, to what their relay forwards. It writes the
/// `protocol` that it took, and by that:
///
/// - af: the metadata `heard` at unit power, with `amplified`.
/// - df: each antenna's symbols with their `weights`, or nothing if no CRC holds.
/// - cof: the superposed symbols, with `gains` and `noise` for Compute and Forward, which
///   the others `bypass`.
///
/// See kernels::MultiAccessRelay for the settings.
class multi_access_relay : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<multi_access_relay>;
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::PacketFormat& packet,
                     const std::string& protocol = "cof",
                     const std::string& variant = "nearest-sum",
                     const std::string& equalizer = "zf",
                     int tx_antennas = 1,
                     int destination_antennas = 1,
                     bool forward_failed = false,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_protocol(const std::string& protocol) = 0;
};

} // namespace gr::relay
