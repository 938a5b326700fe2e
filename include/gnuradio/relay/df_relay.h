#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

#include <map>

namespace gr::relay {

/// Decode and forward. Takes what a frame_decoder takes on `in`, and answers on `out`
/// with a fresh burst of the same header and bytes.
///
/// The metadata is the decoder's, and `forward`. The samples are empty unless that is
/// true.
class df_relay : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<df_relay>;

    /// \param forward_failed forwards the likeliest bytes even if their CRC fails. They
    /// get a new CRC, so this is for counting bit errors on known payloads.
    static sptr make(const kernels::FrameFormat& format,
                     double sample_rate,
                     int stages = 2,
                     bool forward_failed = false,
                     const std::string& equalizer = "mmse",
                     const port_settings& ports = port_settings::pdus());

    /// The same for bare symbols, which are no frames: it divides each value by the
    /// `channel`, if one is known, and sends the nearest of the `points`.
    static sptr make_bare(const std::vector<gr_complex>& points,
                          int vlen,
                          const port_settings& ports = port_settings::pdus());

    /// As frame_decoder::counters().
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
