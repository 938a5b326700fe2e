#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Beamformed links, whose d streams are the ports of a slot:
///
///     channel_predictor -> beamforming_precoder -> slot_modulator ~~ air ~~>
///     slot_demodulator -> stream_separator -> stream_relay or packet_decoder
///
/// A variant is cbf, zf, svd or inversion; see kernels::Beamformer. R and T are the
/// numbers of receive and transmit antennas, and U is that of subcarriers.

namespace gr::relay {

/// Turns `channel` [R][T][U] and `noise` into `precoder` [T][d][U]. The data pass.
///
/// Without `noise` the channel is in units of the noise's amplitude, as in a relative
/// report. Without `channel` each stream leaves on an antenna of its own, and `steered`
/// is false. The columns have unit norm, or that of a relay's `amplitudes` [d][U].
class beamforming_precoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<beamforming_precoder>;
    /// \param antennas T. \param iterations the rounds of cbf.
    static sptr make(const kernels::SlotFormat& format,
                     int antennas,
                     const std::string& variant = "cbf",
                     int iterations = 2,
                     const port_settings& ports = port_settings::pdus());
};

/// The Slot Demodulator's rows and their channel to each stream's unbiased symbols
/// [d][symbols], with as many `sinrs`, and the decoder's `stream_gains` [d][U].
class stream_separator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stream_separator>;
    /// \param modulation whose points show how far the symbols scatter.
    /// \param decoder paper, the variant's own; or mmse, which copes with stale beams.
    /// \param data_gain the Slot Modulator's, over its training_gain.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& modulation,
                     const std::string& variant = "cbf",
                     const std::string& decoder = "paper",
                     float data_gain = 1,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_decoder(const std::string& decoder) = 0;
};

/// The streams [d][symbols] of one packet, with `sinrs`, to those for the next hop.
///
/// af passes them, with the `amplitudes` [d][U] that give each subcarrier the power of
/// clean symbols. df encodes the packet anew if its CRC holds, and else answers nothing.
class stream_relay : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stream_relay>;
    /// \param gain for af: common, which keeps the ratios of the `stream_gains`; or
    /// per-stream, which gives all streams the same power.
    /// \param forward_failed for df: whether a damaged packet goes on, as the points
    /// nearest to its symbols.
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::PacketFormat& packet,
                     const std::string& method = "af",
                     const std::string& gain = "common",
                     bool forward_failed = false,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_method(const std::string& method) = 0;
};

} // namespace gr::relay
