#pragma once

#include <gnuradio/sync_block.h>

#include <map>

namespace gr::relay {

/// What one node hears on the virtual air, as a USRP source would deliver it.
///
/// Outputs: one complex stream per antenna. The tags `rx_time`, `rx_rate` and `rx_freq`
/// mark the first sample and the first after each gap. The block joins when the flowgraph
/// starts. If the air refuses it, stays away or dies, it logs why and finishes.
class air_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<air_source>;

    /// \param sample_rate refused unless it is the air's; 0 accepts any
    /// \param listen_only take a copy of what the node hears, without being that node
    /// \param key_file the air's CURVE key, if it has one
    /// \param timeout wall seconds to wait for an absent or silent air; 0 is for ever
    static sptr make(const std::string& address,
                     const std::string& node,
                     int antennas = 1,
                     double sample_rate = 0,
                     bool listen_only = false,
                     const std::string& key_file = "",
                     double timeout = 30);

    /// `samples_heard` per antenna, `overflows`, and the `lost_samples` in those
    /// gaps.
    virtual std::map<std::string, int64_t> counters() const = 0;

    /// Why the block has finished early, or nothing.
    virtual std::string error() const = 0;
};

} // namespace gr::relay
