#pragma once

#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// Turns the metadata `channel` [1][antennas][U] into the Slot Modulator's `precoder`
/// conj(H) / |H|, so that the burst arrives with the phase 0 on every subcarrier. The
/// data pass, and without a `channel` they leave unprecoded.
class phase_precoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<phase_precoder>;
    static sptr make(bool enabled = true,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_enabled(bool enabled) = 0;
};

} // namespace gr::relay
