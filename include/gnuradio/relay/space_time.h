#pragma once

#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Space-time coding, interference cancellation and soft forwarding, in the order of a
/// relay link:
///
///     stbc_encoder ~> interference_canceller -> alamouti_combiner -> stbc_reencoder
///                  ~> stbc_decoder
///
/// A burst holds antenna after antenna, each row after row of `subcarriers` values. Its
/// `channel` is [receive antennas][transmit antennas][segments][subcarriers], and `noise`
/// is the linear power of a value's noise, 1 if absent. These five answer what does not
/// fit with `fits` false beside `error`.

namespace gr::relay {

/// Bits, one to a byte, to Alamouti's code (1 or 2 antennas) or the quasi-orthogonal code
/// (3 or 4). The first bits are repeated to fill the last code block of every subcarrier.
class stbc_encoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stbc_encoder>;
    /// \param modulation bpsk, qpsk, 8psk, 16psk or 16qam.
    static sptr make(int antennas = 2,
                     const std::string& modulation = "bpsk",
                     int subcarriers = 72,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_modulation(const std::string& modulation) = 0;
};

/// A Slot Demodulator's answer to rows in unit noise, with a `channel` as above for each
/// sender: one segment for each `block_rows` rows. The slot's ports are the senders'
/// antennas. `present` and `snr_db` become those of senders.
class code_block_channel : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<code_block_channel>;
    static sptr make(const kernels::SlotFormat& format,
                     int senders = 1,
                     int block_rows = 1,
                     const port_settings& ports = port_settings::pdus());
};

/// The sum of all sources at each antenna, with `channel` source after source, to each
/// source alone: the values and the `channel` of a two-antenna Alamouti code, heard on
/// `antennas - sources + 1` antennas.
class interference_canceller : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<interference_canceller>;
    /// \param cancel if false, the other sources stay in.
    static sptr make(int sources = 2,
                     int source_antennas = 2,
                     int antennas = 2,
                     int subcarriers = 72,
                     bool cancel = true,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_cancel(bool cancel) = 0;
};

/// Each source's Alamouti code on `antennas` antennas to unbiased estimates, with their
/// linear SNRs in `weights`.
class alamouti_combiner : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<alamouti_combiner>;
    static sptr make(int sources = 2,
                     int antennas = 1,
                     int subcarriers = 72,
                     const port_settings& ports = port_settings::pdus());
};

/// One source's estimates and `weights` to the relay's orthogonal code, at unit power.
class stbc_reencoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stbc_reencoder>;
    static sptr make(int source_antennas = 2,
                     int antennas = 2,
                     int subcarriers = 72,
                     const port_settings& ports = port_settings::pdus());
};

/// What stbc_reencoder sent to ln P(0)/P(1) of the source's bits, and `header_ok`. LLRs
/// of padding follow those of the bits.
class stbc_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stbc_decoder>;
    static sptr make(int source_antennas = 2,
                     int relay_antennas = 2,
                     int antennas = 1,
                     const std::string& modulation = "bpsk",
                     int subcarriers = 72,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_modulation(const std::string& modulation) = 0;
};

} // namespace gr::relay
