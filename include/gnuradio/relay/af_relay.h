#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relay/kernels/frame_format.h>

#include <map>

namespace gr::relay {

/// Amplify and forward. Takes what a frame_decoder takes on `in`, and answers on `out`
/// with the burst alone, scaled to unit symbol energy.
///
/// The metadata gains `detected`, `snr_db`, `gain`, the header if it can be read, and
/// `forward`. The samples are empty unless that is true.
class af_relay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<af_relay>;

    /// \param gain_mode variable (from each burst) or fixed (from the bursts so far).
    /// \param forward_failed forwards a slot even if no preamble is found in it.
    /// \param gain a linear amplitude that replaces the fixed gain, unless it is 0.
    static sptr make(const kernels::FrameFormat& format,
                     const std::string& gain_mode = "variable",
                     bool forward_failed = false,
                     double gain = 0);

    virtual void set_gain(double gain) = 0;

    /// The bursts that were `ok`, and those lost at `detection`.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
