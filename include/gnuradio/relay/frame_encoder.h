#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// Turns each PDU of bytes on `in` into a PDU on `out` with the samples of one burst, of
/// unit symbol energy.
///
/// The metadata `kind`, `sender`, `receiver`, `sequence`, `modulation` and `code` fill
/// the header. Without them it says data, from 0, to all, numbered by a count. What
/// cannot be sent gives an empty PDU with the metadata `error`.
class frame_encoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<frame_encoder>;

    static sptr make(const kernels::FrameFormat& format,
                     const std::string& modulation = "qpsk",
                     const std::string& code = "conv",
                     const port_settings& ports = port_settings::pdus());

    virtual void set_modulation(const std::string& modulation) = 0;
    virtual void set_code(const std::string& code) = 0;
};

} // namespace gr::relay
