#pragma once

#include <gnuradio/relay/kernels/pilot_layout.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The steps before and after a cazac_estimator, for K users who send SC-FDMA subframes
/// at once. There are A antennas, F subframes with D data symbols each, and M
/// subcarriers.

namespace gr::relay {

/// A slot's window, with `antennas` and `lead`, to the subcarrier values
/// [A][F][symbols][M] of a burst in it. It trusts the slot's timing. Samples that are
/// missing or not finite count as zeros.
class subframe_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<subframe_demodulator>;

    /// \param burst which one, where equally long bursts follow one another.
    /// \param early the samples by which the FFT window opens before the prefix ends.
    static sptr make(const kernels::PilotLayout& layout,
                     int cyclic_prefix = 32,
                     int subframes = 1,
                     int burst = 0,
                     int early = 0,
                     const port_settings& ports = port_settings::pdus());
};

/// What a cazac_estimator gives to each user's unbiased symbols [K][F][D][M], with their
/// linear `sinrs`; see kernels::SubframeDetector.
///
/// It uses up `channel` and `noise`, and removes each user's `turn`. From `user_snr` it
/// writes `present` [K], `snr_db` and `stage`. If nobody is present, or `estimated` is
/// false, the answer is empty.
class subframe_detector : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<subframe_detector>;

    /// \param method zf or mmse.
    static sptr make(const kernels::PilotLayout& layout,
                     int antennas = 1,
                     const std::string& method = "mmse",
                     const port_settings& ports = port_settings::pdus());

    virtual void set_method(const std::string& method) = 0;
};

} // namespace gr::relay
