#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// Decodes the copies of a packet together: maximum-ratio combining, done on the bits.
///
/// It takes the PDUs of a soft frame_decoder on `in`, and answers each on `out`. Copies
/// have equal `round`; without that key, equal `sender` and `sequence`. A damaged copy is
/// decoded again from the sum of its `llr` and the earlier ones. `copies` counts them.
class soft_combiner : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<soft_combiner>;

    static sptr make(const kernels::FrameFormat& format,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
