#pragma once

#include <gnuradio/block.h>

#include <cstdint>
#include <string>
#include <vector>

/// \file
/// What all processors share. A processor takes a burst with its metadata, and gives a
/// burst with its metadata; one parameter says through which ports.

namespace gr::relay {

struct port_settings {
    enum kind_type {
        /// Items on streams, and metadata as tags on the item that it holds from.
        stream,
        /// The same items, flat, in PDUs on `in` and `out`. Each PDU is one burst, and
        /// gets exactly one answer. Several streams lie one after the other in it.
        pdu,
    };

    kind_type kind;
    /// On streams, the tag that starts each burst and counts its items. Items between
    /// bursts are dropped. Empty for an endless stream.
    std::string length_tag;

    static port_settings streams(const std::string& length_tag = "")
    {
        return { stream, length_tag };
    }
    static port_settings pdus() { return { pdu, "" }; }

    /// \param kind stream or pdu. \throws std::invalid_argument for others.
    static port_settings named(const std::string& kind, const std::string& length_tag);
};

/// A processor as a block. It never throws on what it received. What it cannot process
/// gets the metadata `error` with the reason, is counted, and is logged once. The answer
/// is then an empty PDU, or on a stream as many zeros as were due.
class processor_block : virtual public gr::block
{
public:
    /// PDUs are refused while more than this waits on `in`.
    static constexpr std::size_t max_backlog_bytes = 256 << 20;

    /// The times that it has set `error`.
    virtual std::uint64_t failures() const = 0;
    /// The latest reason, or an empty string.
    virtual std::string last_error() const = 0;

    /// Answers a message as if it had come on `in`.
    virtual void handle(const pmt::pmt_t& message) = 0;
    /// The same on the caller's thread alone: it returns the answer, and sends none.
    virtual pmt::pmt_t answer(const pmt::pmt_t& message) = 0;
};

/// A processor that reads channel knowledge: `channel`, complex
/// [antenna][sender][subcarrier], and `noise`, the linear variance of a value.
///
/// A tag holds from its item on, and each antenna's stream may carry its own rows. A key
/// holds for its PDU. The setters, and a message on `channel`, hold until the next. One
/// value in place of each row of subcarriers is a flat channel.
class channel_reader : virtual public processor_block
{
public:
    /// Empty for none. \throws std::invalid_argument if the size does not fit.
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;
    virtual void set_noise(float noise) = 0;
};

/// A processor that writes channel knowledge.
class channel_writer : virtual public processor_block
{
public:
    /// \param csi estimated, or true to pass on the `channel` that came with the input.
    virtual void set_csi(const std::string& csi) = 0;
};

} // namespace gr::relay
