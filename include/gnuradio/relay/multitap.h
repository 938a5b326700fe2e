#pragma once

#include <gnuradio/relay/kernels/feedback.h>
#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// FBMC slots with T taps on each of U adjacent subcarriers, for channels that one tap
/// cannot equalise. Two senders share such a slot, which sounds both, like this:
///
///     pre_equalizer_design -> multitap_modulator ~~ air ~~> slot_demodulator ->
///     sounding_predictor -> channel_report -> pre_equalizer_lookup -> successive_decoder
///
/// The slot's training is not smoothed, and the Slot Demodulator keeps the burst.

namespace gr::relay {

/// Adds a sender's pre-equaliser as `precoder` [T][U], from the newest relative `report`
/// of the last 128 rounds, and that report's `signature` [U]. The data pass.
class pre_equalizer_design : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pre_equalizer_design>;
    /// \param power sic, for a receiver that decodes one after the other; or equal.
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::FeedbackFormat& link,
                     int sender = 0,
                     int taps = 5,
                     const std::string& power = "sic",
                     const port_settings& ports = port_settings::pdus());
};

/// Symbols to a burst. Data and pilots go through `precoder` [T][U], and the port's
/// training is multiplied by `signature` [U], if there are these keys. In a slot that
/// sounds each port, that training goes out bare, even for an empty PDU.
class multitap_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<multitap_modulator>;
    static sptr make(const kernels::SlotFormat& format,
                     int port = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Replaces each sender's part of `sounded` [senders][U] by the one that it is expected
/// to have `ahead` seconds after `time`. A receiver that must know what its senders make
/// of a report predicts before it reports, for they may have missed earlier ones. The
/// data pass.
class sounding_predictor : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<sounding_predictor>;
    static sptr make(const kernels::FeedbackFormat& link,
                     double ahead = 0.05,
                     const port_settings& ports = port_settings::pdus());
};

/// Remembers the last 256 of `report`, and finds the one whose signature is on each
/// sender's training in `heard`. It adds their `precoder` [2][T][U], zeros for one whose
/// report is not found, and replaces `channel` [2][U] by the bare one. The data pass.
class pre_equalizer_lookup : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pre_equalizer_lookup>;
    /// \param taps, power as the senders have them.
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::FeedbackFormat& link,
                     int taps = 5,
                     const std::string& power = "sic",
                     const port_settings& ports = port_settings::pdus());
};

/// The burst in `heard`, with `channel` [2][U], `noise` and `precoder` [2][T][U], to both
/// senders' packets, with the metadata of a Packet Decoder.
///
/// The ports `stronger` and `weaker` have each sender's equalised symbols, and `rest` the
/// samples once the stronger has been cancelled.
class successive_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<successive_decoder>;
    /// \param taps of its equalisers.
    /// \param cancels if false, each sender is decoded under the other's signal.
    static sptr make(const kernels::SlotFormat& format,
                     const kernels::PacketFormat& packet,
                     int taps = 3,
                     bool cancels = true,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_cancels(bool cancels) = 0;
};

/// The burst of one QPSK sender in `heard`, with `channel` [U] and `noise`, to its
/// symbols and their `sinrs` [U].
class multitap_equalizer : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<multitap_equalizer>;
    static sptr make(const kernels::SlotFormat& format,
                     int taps = 5,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
