#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The steps of a node that hears its own burst again, added to its partner's.

namespace gr::relay {

/// Passes a window, and turns the packet in its metadata `own` into the burst that a
/// packet_encoder and a slot_modulator make of it for `port`.
///
/// The burst replaces `own`, for an echo_canceller. It is also written as `own_burst`,
/// for an fbmc_sic_decoder behind that.
class own_burst : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<own_burst>;
    static sptr make(const kernels::PacketFormat& packet,
                     const kernels::SlotFormat& format,
                     int port = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// Removes the node's own burst from each window; see kernels::EchoCanceller.
///
/// The burst is the metadata `own`, which is used up. Failing that, it is the newest of
/// the last 256 PDUs on the port `sent` with the same `round` (or with none, like the
/// window).
///
/// The answer has `cancelled` and, if that is true, `echo_arrival` (samples),
/// `echo_cfo_hz` and `echo_db` (its power over that of the rest). Each of `antennas` is
/// treated on its own, and these keys are the first's. A PDU that cannot be used passes
/// as it is, with the reason in `error`.
class echo_canceller : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<echo_canceller>;
    /// \param max_offset_hz up to a hundredth of the sample rate.
    /// \param enabled otherwise windows keep their echo.
    static sptr make(double sample_rate = 1.92e6,
                     int taps = 32,
                     double max_offset_hz = 500,
                     bool enabled = true,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_sample_rate(double sample_rate) = 0;
    virtual void set_taps(int taps) = 0;
    virtual void set_max_offset_hz(double max_offset_hz) = 0;
    virtual void set_enabled(bool enabled) = 0;
};

/// What a slot_demodulator gives of one antenna, to the symbols of one port with their
/// `sinrs`; see kernels::OneTapDetector.
///
/// `present`, `stage` and `snr_db` become that port's. If it is absent the answer is
/// empty.
class fbmc_one_tap_detector : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<fbmc_one_tap_detector>;
    static sptr make(const kernels::SlotFormat& format,
                     int port = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// A port's symbols and `sinrs` to its packet; see kernels::SicDecoder.
///
/// It iterates on `heard`, which a slot_demodulator keeps. If an echo was `cancelled`, it
/// fits `own_burst` again, at `echo_arrival` less `start`. It uses up the vectors, and
/// writes `detected`, `crc_ok`, `stage` and `iterations`. For a node's report it writes
/// `count.sic_iterations`, `count.saved_by_sic`, and the canceller's three numbers as
/// `mean.NAME`: only here is it known that the echo had a partner to be compared with.
class fbmc_sic_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<fbmc_sic_decoder>;
    /// \param iterations the most, 0 to 32.
    static sptr make(const kernels::PacketFormat& packet,
                     const kernels::SlotFormat& format,
                     int port = 0,
                     int iterations = 2,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_iterations(int iterations) = 0;
};

} // namespace gr::relay
