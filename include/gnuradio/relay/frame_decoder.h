#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

#include <map>

namespace gr::relay {

/// Turns each PDU of samples on `in` into a PDU of bytes on `out`, whole or not.
///
/// The samples are a detector's, or a slot in which the burst starts `lead` samples in,
/// give or take `lead`. With the metadata `length`, `modulation` and `code`, a packet is
/// demodulated even if preamble or header are too weak. The output's metadata says what
/// was found: `crc_ok`, `stage`, the header, `snr_db`, `cfo_hz`, `arrival` and more.
///
/// `symbols` and `channel` carry the equalised symbols and the channel estimate of each
/// detected frame, as complex PDUs.
class frame_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<frame_decoder>;

    /// \param stages of the FBMC equaliser, 1 to 3. \param equalizer zf or mmse, for
    /// SC-FDMA. \param soft adds the metadata `llr`, for a soft_combiner.
    static sptr make(const kernels::FrameFormat& format,
                     double sample_rate,
                     int stages = 2,
                     const std::string& equalizer = "mmse",
                     bool soft = false,
                     const port_settings& ports = port_settings::pdus());

    /// The frames that were `ok`, and those lost at `detection`, `header` and `payload`.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
