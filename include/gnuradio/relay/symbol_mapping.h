#pragma once

#include <gnuradio/relay/processor.h>

/// \file
/// Between bits, one to a byte, and vectors of `vlen` symbols. `points` are indexed by
/// label, as gr::digital::constellation::points() are, and a label's first bit is its
/// most significant.

namespace gr::relay {

/// Zero bits fill a burst's last vector.
class symbol_mapper : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<symbol_mapper>;

    static sptr make(const std::vector<gr_complex>& points,
                     int vlen,
                     const port_settings& ports = port_settings::streams());
};

/// Gives bits, or if `soft` their max-log ln P(1)/P(0) as floats, as GNU Radio's decoders
/// take them. The `channel` counts as 1 until one is given, and so does the `noise`.
class symbol_demapper : virtual public channel_reader
{
public:
    using sptr = std::shared_ptr<symbol_demapper>;

    static sptr make(const std::vector<gr_complex>& points,
                     int vlen,
                     bool soft = true,
                     const port_settings& ports = port_settings::streams());
};

} // namespace gr::relay
