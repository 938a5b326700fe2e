#pragma once

#include "board.h"

#include <uhd/version.hpp>

#include <random>

namespace gr::relay::virtual_usrp {

/// Puts a program's bursts on the node's antennas, and reports what became of each.
class Transmitter : public uhd::tx_streamer
{
public:
    Transmitter(std::shared_ptr<Board> board, const uhd::stream_args_t& args);

    std::size_t get_num_channels() const override { return d_channels.size(); }
    std::size_t get_max_num_samps() const override { return packet_samples; }

    std::size_t send(const buffs_type& buffers,
                     std::size_t count,
                     const uhd::tx_metadata_t& metadata,
                     double timeout) override;

    /// Says goodbye to the air, as destruction would.
    void leave() { d_client.leave(); }

    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override;

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                            size_t) override
    {
    }
#endif

private:
    struct Burst {
        std::optional<std::int64_t> start; ///< On the air; none if it has no time.
        bool late;
        std::int64_t sent = 0; ///< Samples so far.
    };

    bool take(const buffs_type& buffers,
              std::size_t count,
              const uhd::tx_metadata_t& metadata,
              air::Seconds wait);
    bool join(air::Seconds wait);
    Burst plan_burst(const std::optional<uhd::time_spec_t>& time);
    void radiate(const Burst& burst, const buffs_type& buffers, std::size_t count);
    bool pass_on(Burst& burst,
                 const buffs_type& buffers,
                 std::size_t count,
                 bool ends,
                 air::Seconds wait);
    bool next_report(uhd::async_metadata_t& report, air::Seconds wait);

    const std::shared_ptr<Board> d_board;
    const std::vector<std::size_t> d_channels;
    const HostFormat d_format;
    air::Client d_client;
    std::optional<uhd::time_spec_t> d_asked_at;
    air::Welcome d_air{};
    std::atomic<bool> d_joined{ false };

    std::mt19937_64 d_random;
    std::optional<uhd::time_spec_t> d_held_time; ///< Of a start of burst without samples.
    std::optional<Burst> d_burst;
    std::vector<std::vector<cf32>> d_radiated; ///< Per antenna.

    std::mutex d_report_mutex;
    std::deque<bool> d_unreported; ///< For each burst on its way, whether it was late.
    std::deque<uhd::async_metadata_t> d_reports;
};

} // namespace gr::relay::virtual_usrp
