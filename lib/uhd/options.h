#pragma once

#include "air/client.h"

#include <uhd/types/device_addr.hpp>

#include <vector>

namespace gr::relay::virtual_usrp {

/// The device arguments; docs/virtual-usrp.md explains each.
struct Options {
    /// \throws uhd::value_error, naming the argument
    explicit Options(const uhd::device_addr_t& args);

    /// How to join the air. \throws uhd::value_error if no node was named.
    air::ClientOptions client(air::Role role, double rate) const;

    /// The node's antenna that is cabled to a channel; beyond all antennas if none is.
    std::size_t antenna_of(std::size_t channel) const;

    /// The same for one node in every run, and different between nodes and purposes.
    std::uint64_t seed(std::uint32_t purpose) const;

    std::string air, node, key_file;
    double timeout;
    bool promises, listen, reference;
    std::size_t channels;
    std::vector<std::size_t> wiring; ///< The channel of each antenna; empty if in order.
    double master_clock_rate;        ///< 0 follows the sample rate, as a B2x0's does.
    std::int64_t loop_delay;
    double dc_offset, leakage, host_latency, inject_overflows, inject_late;
};

} // namespace gr::relay::virtual_usrp
