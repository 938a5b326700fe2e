#pragma once

#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

namespace gr::relay {

/// A window, with `antennas` and `lead`, to the burst that an amplifying relay sends; see
/// kernels::SlotAmplifier.
///
/// It writes `stage`, `snr_db`, `present` and `forward`. If a port with data is present
/// it also writes `gain` and `start`; else its answer is empty.
class slot_amplifier : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<slot_amplifier>;
    /// \param gain_mode variable or fixed.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& gain_mode = "variable",
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
