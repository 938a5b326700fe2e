#pragma once

#include <gnuradio/relay/processor.h>

/// \file
/// Precoding over small groups of subcarriers, and its decoder; see kernels/groups.h. N
/// is the number of subcarriers. These blocks answer what they cannot use with the
/// `stage` payload beside `error`.

namespace gr::relay {

/// Multiplies each `group_size` symbols by the precoding matrix.
class inter_block_precoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<inter_block_precoder>;
    /// \param group_size 2 or 4. \param precoding inter-block or none.
    static sptr make(int group_size = 2,
                     const std::string& precoding = "inter-block",
                     const port_settings& ports = port_settings::pdus());
    virtual void set_precoding(const std::string& precoding) = 0;
};

/// Turns each N values, group after group, into block 1 and then block 2.
class subcarrier_grouper : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<subcarrier_grouper>;
    static sptr make(int subcarriers = 16,
                     int group_size = 2,
                     const port_settings& ports = port_settings::pdus());
};

/// Whitened values [cycles][R][N/2] to LLRs [cycles][users][bits].
///
/// The metadata has `channel` [C][R][users][2][N/2], and may have `equations` (R, by
/// default 2) and `users` (1). The cycles are shared out evenly among the C channels.
class group_decoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<group_decoder>;
    /// \param modulation bpsk or qpsk. \param limit at which LLRs are cut off.
    static sptr make(int subcarriers = 16,
                     int group_size = 2,
                     const std::string& precoding = "inter-block",
                     const std::string& modulation = "qpsk",
                     double limit = 12,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_precoding(const std::string& precoding) = 0;
    virtual void set_modulation(const std::string& modulation) = 0;
    virtual void set_limit(double limit) = 0;
};

/// A group_decoder's LLRs to all of the first user's, then all of the second's. With two
/// `users` it needs the number of `cycles`. It uses up what the decoder has read.
class user_separator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<user_separator>;
    static sptr make(const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
