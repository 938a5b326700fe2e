#pragma once

#include <gnuradio/relay/kernels/pilot_layout.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Between vectors of data symbols and the subframes of a kernels::PilotLayout.

namespace gr::relay {

/// Silence fills a burst's last subframe.
class pilot_inserter : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pilot_inserter>;

    /// For a relay that sends a sum of the senders' symbols: it sends every sender's
    /// pilots, each times that sender's row of the `channel`.
    static constexpr int relayed = -1;

    static sptr make(const kernels::PilotLayout& layout,
                     int sender = 0,
                     const port_settings& ports = port_settings::streams());
};

/// Leaves the data and the tail. Metadata on a pilot goes to the next symbol.
class pilot_remover : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<pilot_remover>;

    static sptr make(const kernels::PilotLayout& layout,
                     const port_settings& ports = port_settings::streams());
};

} // namespace gr::relay
