#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

#include <map>

/// \file
/// Source, relay and destination of a stream of bytes, with no slots and no messages.
/// Each holds its input back while its output waits, so none needs more than a frame.

namespace gr::relay {

/// The header's kind of the frame that ends a stream of bytes. It may have none.
inline constexpr std::uint8_t last_frame_kind = 2;

/// Bytes to bursts, tagged `packet_len`. Other tags move to their burst's first sample.
class stream_transmitter : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stream_transmitter>;

    /// \param gain the RMS amplitude of a symbol. \param gap zeros after each frame.
    static sptr make(const kernels::FrameFormat& format,
                     int packet_bytes,
                     const std::string& modulation,
                     const std::string& code,
                     float gain,
                     int gap);

    virtual void set_gain(float gain) = 0;
    virtual void set_modulation(const std::string& modulation) = 0;
    virtual void set_code(const std::string& code) = 0;
};

/// Finds frames in samples, and sends each again as a burst tagged `packet_len`.
///
/// If the samples have `rx_time` tags, each burst gets a `tx_time`, `hold` seconds after
/// the end of its frame, and what is heard while it is sent counts as silence.
class burst_relay : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<burst_relay>;

    static constexpr double default_hold = 0.04;

    /// \param protocol af or df. \param ends whether the last frame ends the block.
    static sptr make(const kernels::FrameFormat& format,
                     double sample_rate,
                     const std::string& protocol = "df",
                     float gain = 0.2F,
                     double hold = default_hold,
                     bool ends = false);

    virtual void set_protocol(const std::string& protocol) = 0;
    virtual void set_gain(float gain) = 0;
    virtual void set_hold(double hold) = 0;

    /// `frames` heard, `forwarded`, `bad_crc`, and `late` as the port `async_msgs` tells.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

/// Samples to the bytes of the frames whose CRC holds, each once. A packet's first byte
/// has `packet_len` and a frame_decoder's metadata as tags, and `error` after a gap.
class stream_receiver : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<stream_receiver>;

    /// \param ends whether the last frame ends the block.
    static sptr make(const kernels::FrameFormat& format,
                     double sample_rate,
                     int stages = 2,
                     const std::string& equalizer = "mmse",
                     bool ends = true);

    virtual void set_threshold_db(double threshold_db) = 0;

    /// A frame_detector's, and `ok`, `bad_crc`, `repeats` and `missing`.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
