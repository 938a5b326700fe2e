#pragma once

#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// Decides the sum of two senders' symbols; see kernels::ComputeForward.
///
/// An item is one value for each subcarrier. The gains are the real part of `channel`, or
/// the metadata `gains`, [2][subcarriers]. The sums leave with `forward`, and with each
/// sender's share in them as `weights` and as `channel`. What has the metadata `bypass`
/// passes unchanged; so does all while no channel is known, but with an `error`.
class compute_forward : virtual public channel_reader
{
public:
    using sptr = std::shared_ptr<compute_forward>;

    static sptr make(const std::string& modulation = "qpsk",
                     const std::string& variant = "nearest-sum",
                     int subcarriers = 72,
                     const port_settings& ports = port_settings::pdus());

    virtual void set_variant(const std::string& variant) = 0;
};

} // namespace gr::relay
