#pragma once

#include <gnuradio/relay/kernels/feedback.h>
#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The feedback link. Reports travel as the metadata `report`, beside a chain's data:
///
///     slot_demodulator -> channel_report -> report_modulator ~~ air ~~>
///     report_demodulator -> channel_predictor -> a precoder

namespace gr::relay {

/// Turns `sounded` [A][senders][their antennas][U] and `time` into `report`: the newest
/// report on each sender, or zeros for one never heard. Antennas beyond the link's are
/// left out, and the data pass.
class channel_report : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<channel_report>;
    /// \param relative whether responses are in units of the noise's amplitude, with
    /// their mean delay removed. Otherwise they keep their phase, for senders to align.
    static sptr make(const kernels::FeedbackFormat& format,
                     bool relative = false,
                     const port_settings& ports = port_settings::pdus());
};

/// Takes `report`, and adds the `channel` [A][antennas][U] that `sender` will have
/// `ahead` seconds after `time`, if it has ever been reported. The data pass.
///
/// It undoes the steps in `shift` by which the node keeps the master's time, and starts
/// anew when the master does.
class channel_predictor : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<channel_predictor>;
    /// \param prediction see kernels::Prediction.
    /// \param partner another sender, whose channel is added as `partner_channel`; or -1.
    static sptr make(const kernels::FeedbackFormat& format,
                     int sender = 0,
                     const std::string& prediction = "phase",
                     double ahead = 0,
                     int partner = -1,
                     const port_settings& ports = port_settings::pdus());
};

/// The metadata `report` to a burst on one antenna.
class report_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<report_modulator>;
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::PacketFormat& packet,
                     const port_settings& ports = port_settings::pdus());
};

/// A window to an empty PDU, with `stage`, `snr_db` and, if its CRC holds, `report`.
class report_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<report_demodulator>;
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::PacketFormat& packet,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
