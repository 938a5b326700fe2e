#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/processor.h>

#include <map>

namespace gr::relay {

/// Amplify and forward. Takes what a frame_decoder takes on `in`, and answers on `out`
/// with the burst alone, scaled to unit symbol energy.
///
/// The metadata gains `detected`, `snr_db`, `gain`, the header if it can be read, and
/// `forward`. The samples are empty unless that is true.
class af_relay : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<af_relay>;

    /// \param gain_mode variable (from each burst) or fixed (from the bursts so far).
    /// \param forward_failed forwards a slot even if no preamble is found in it.
    /// \param gain a linear amplitude that replaces the fixed gain, unless it is 0.
    static sptr make(const kernels::FrameFormat& format,
                     const std::string& gain_mode = "variable",
                     bool forward_failed = false,
                     double gain = 0,
                     const port_settings& ports = port_settings::pdus());

    /// The same for bare bursts, which are no frames: it scales each to unit mean power.
    ///
    /// The power heard is that of `channel` and `noise` if the items are symbols and come
    /// with them, and else it is measured. Both leave scaled with the burst.
    /// \param vlen values in an item. \param frame_items a burst in an endless stream.
    static sptr make_bare(int vlen,
                          const std::string& gain_mode = "variable",
                          double gain = 0,
                          const port_settings& ports = port_settings::pdus(),
                          int frame_items = 1024);

    virtual void set_gain(double gain) = 0;

    /// The bursts that were `ok`, and those lost at `detection`.
    virtual std::map<std::string, std::uint64_t> counters() const = 0;
};

} // namespace gr::relay
