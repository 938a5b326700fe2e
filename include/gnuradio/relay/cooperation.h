#pragma once

#include <gnuradio/relay/kernels/slot_format.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The steps with which two users forward each other's signal; see
/// kernels/cooperative_slot.h. `variant` and `exchange` lay out the cycle, and the
/// metadata `place` counts its bursts from 0. `forwarding` is alpha and beta.

namespace gr::relay {

/// A Slot Demodulator's answer, with `grid`, to that grid by position, scaled so that the
/// partner's part has unit power. It is empty if the partner is not `present`. Where the
/// user's own pilots come back, `loop` is their gain in every cell.
class partner_amplifier : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<partner_amplifier>;
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& variant = "full",
                     bool exchange = true,
                     const port_settings& ports = port_settings::pdus());
};

/// A user's two blocks, or nothing, to a burst that also holds the partner's. The
/// metadata has `forwarding`, and a partner_amplifier's answer as `heard` with its
/// `loop`, if any.
class cooperative_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<cooperative_modulator>;
    /// \param cooperate if false, alpha and beta are 0.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& variant = "full",
                     bool exchange = true,
                     bool cooperate = true,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_cooperate(bool cooperate) = 0;
};

/// Passes a Slot Demodulator's answers on, and adds `forwarding` to the last burst of
/// a `round` of full cooperation, if both users were `sounded`.
class weight_allocator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<weight_allocator>;
    /// See kernels::WeightRule; `alpha` and `beta` are its fallback.
    static sptr make(bool exchange = true,
                     const std::string& rule = "search",
                     int group_size = 2,
                     double eta = -1,
                     double alpha = 0.6,
                     double beta = 0.3,
                     const port_settings& ports = port_settings::pdus());
};

/// Gathers a Slot Demodulator's answers to the bursts of a `round`. It answers the last
/// with a group_decoder's input, `cycles` and who is `present`, and the
/// others with nothing.
class cycle_whitener : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<cycle_whitener>;
    /// \param show a burst whose values over its sender's gain are added as `equalized`,
    /// for a display; -1 for none.
    static sptr make(const kernels::SlotFormat& format,
                     const std::string& variant = "full",
                     bool exchange = true,
                     int show = -1,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
