#pragma once

#include <gnuradio/sync_block.h>

namespace gr::relay {

/// Cuts the windows that a slot clock asks for out of a radio's stream.
///
/// Inputs: one complex stream per antenna, with gr-uhd's `rx_time` tags.
///
/// Message input `windows`: a PDU whose metadata has `sample` (round(time * rate) of the
/// first sample) and `samples`, and optionally `delay`, `rotation` and `phase`
/// (kernels::alignment).
///
/// Message output `out`: one PDU per request, in order, with the request's metadata and
/// `rx_time`. It holds the antennas one after another. Samples that the radio lost, or
/// that have left the history of 2^20 samples, are zeros. Message output `origin`: the
/// stream's first sample count.
class slot_gate : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<slot_gate>;

    static sptr make(double sample_rate, int antennas = 1);
};

} // namespace gr::relay
