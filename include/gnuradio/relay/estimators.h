#pragma once

#include <gnuradio/relay/kernels/cazac.h>
#include <gnuradio/relay/kernels/pilot_layout.h>
#include <gnuradio/relay/processor.h>

/// \file
/// Channel estimators. Subframes of subcarrier values pass unchanged, and gain `channel`
/// and `noise`; any that came with them are dropped. A burst that is not whole subframes
/// of finite values passes with an `error` instead.

namespace gr::relay {

/// One antenna's estimate for each subframe; see kernels::PilotEstimator.
class pilot_estimator : virtual public channel_writer
{
public:
    using sptr = std::shared_ptr<pilot_estimator>;

    /// \param method ls or mmse. \param stages of the FBMC demodulator before it.
    static sptr make(const kernels::PilotLayout& layout,
                     const std::string& method = "mmse",
                     int taps = 16,
                     int first_delay = 0,
                     int stages = 1,
                     const port_settings& ports = port_settings::streams());

    virtual void set_method(const std::string& method) = 0;
};

/// Estimates for users who send cyclic shifts of one pilot; see kernels::CazacEstimator.
///
/// Each burst also gains `estimated`, `user_snr` (linear) and `turn`, each user's carrier
/// offset in radians per symbol. The message port `channel` has the estimates as a PDU.
class cazac_estimator : virtual public channel_writer
{
public:
    using sptr = std::shared_ptr<cazac_estimator>;

    struct settings {
        int subframe_symbols = 12;
        std::vector<int> pilot_symbols = { 2, 8 };
        /// One estimate for a subframe. Otherwise each symbol has its nearest pilot's.
        bool average = true;
        /// Measures `turn`. The channel then holds for the pilots' mean time.
        bool remove_turn = true;
        /// Gives every symbol its own `channel`, turned on to that symbol's time.
        bool follow_turn = false;
        /// Streams on each side. A PDU's metadata `antennas` takes its place.
        int antennas = 1;
        /// [pilots][subcarriers], if the base sequence changes from pilot to pilot.
        std::vector<gr_complex> bases;
    };

    static sptr make(const kernels::CazacEstimator::Config& config,
                     const settings& wanted,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
