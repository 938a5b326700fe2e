#pragma once

#include <gnuradio/sync_block.h>

namespace gr::relay {

/// Turns PDUs of samples into the timed, padded bursts that a USRP sink takes.
///
/// Message input `in`: samples, antenna after antenna. All metadata is optional:
///  - `sample`: when the first of them is due, as round(time * rate); else `tx_time` is
///  used
///  - `antennas`: how many the PDU holds (default: all); the others stay silent
///  - `delay`, `rotation`, `phase`: see kernels::alignment
///  - `burst`: 0, 1, 2, ...; bursts that reach the block by different paths leave in this
///  order
///
/// Outputs: one complex stream per antenna, with `packet_len` and `tx_time` tags. A burst
/// is scaled by \p amplitude, or by less if I or Q would pass \p peak. One that is not
/// finite is sent as silence.
class burst_streamer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_streamer>;

    /// \param pad_front, pad_back zero samples around each burst, which keeps its time
    /// \param hold seconds added to every burst's time, to answer a frame by its own time
    /// stamp
    static sptr make(double sample_rate,
                     int antennas = 1,
                     float amplitude = 0.2F,
                     float peak = 0.7F,
                     int pad_front = 0,
                     int pad_back = 0,
                     double hold = 0);

    /// Any thread may call the setters. They act from the next burst on.
    virtual void set_amplitude(float amplitude) = 0;
    virtual void set_peak(float peak) = 0;
    virtual void set_pad_front(int pad_front) = 0;
    virtual void set_pad_back(int pad_back) = 0;
    virtual void set_hold(double hold) = 0;

    /// Bursts that were scaled down or silenced.
    virtual uint64_t limited() const = 0;
};

} // namespace gr::relay
