#pragma once

#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The steps that most chains of a node begin or end with. docs/shared-slots.md lists
/// their metadata. A is the number of antennas, K that of ports with data, S that of
/// sounded ones, N that of data rows and U that of subcarriers.

namespace gr::relay {

/// Packets, back to back, to symbols or bits. The first is scrambled as that of `sender`,
/// or of the metadata `source`, and each further one as the next sender's.
class packet_encoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<packet_encoder>;
    /// \param output symbols or bits. \param length to which each packet's symbols are
    /// filled up with their first, or 0.
    static sptr make(const kernels::PacketFormat& packet,
                     int sender = 0,
                     const std::string& output = "symbols",
                     int length = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Equally many symbols, with `sinrs`, or LLRs of each of `senders` senders to their
/// packets, back to back. Only senders that are `present` are decoded. It writes
/// `senders_detected`, `senders_ok`, `detected`, `crc_ok` and `stage`.
class packet_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<packet_decoder>;
    /// \param sender the first, unless there is the metadata `source`.
    /// \param input symbols or llrs.
    static sptr make(const kernels::PacketFormat& packet,
                     int sender = 0,
                     int senders = 1,
                     const std::string& input = "symbols",
                     const port_settings& ports = port_settings::pdus());
};

/// Symbols to a burst on each antenna.
///
/// The PDU holds equally many symbols of each of `streams` ports from `port` on, which
/// leave on an antenna each, or through the metadata `precoder` [antennas][streams][U].
/// With `weights` [antennas][streams][U] it holds each antenna's symbols, which already
/// are that sum of ports. With `amplified` true it is a burst, and passes.
class slot_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<slot_modulator>;
    struct settings {
        int port = 0;
        int streams = 1;
        int antennas = 1;
        /// The sounded port of the first antenna, counted from 0; -1 for none. Their bare
        /// training goes out even for an empty PDU.
        int sounded = -1;
        float data_gain = 1;     ///< an amplitude
        float training_gain = 1; ///< of the data ports' training and pilots
    };
    static sptr make(const kernels::SlotFormat& format,
                     const settings& chosen,
                     const port_settings& ports = port_settings::pdus());
};

/// A window, with `antennas` and `lead`, to data rows [A][N][U] and their channel.
///
/// It writes `stage`, `snr_db`, `present` [K], `start`, and `sounded` [A][S][U] against
/// the slot's nominal start. If a data port is present it also writes `channel`
/// [A][K][U], `tracks` [A][K][N], `noise` [A] and `covariance` [A][A]; else its answer is
/// empty.
class slot_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<slot_demodulator>;
    /// \param keeps nothing; burst, to add the first antenna's samples less DC as
    /// `heard`; or grid, to add all rows [A][rows][U] as `grid`. \param nominal whether
    /// rows and channel are against the nominal start too.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& keeps = "nothing",
                     bool nominal = false,
                     const port_settings& ports = port_settings::pdus());
};

/// Data rows and their channel to each port's symbols [K][symbols] and `sinrs`.
class slot_detector : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<slot_detector>;
    /// \param method zf, weighted-zf or mmse.
    /// \param last_slot if not empty, the `slot` with which a `round` ends. It answers
    /// the earlier ones with nothing, and that one from the rows of all.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& method = "mmse",
                     const std::string& last_slot = "",
                     const port_settings& ports = port_settings::pdus());
    virtual void set_method(const std::string& method) = 0;
};

} // namespace gr::relay
