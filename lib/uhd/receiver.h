#pragma once

#include "board.h"

#include <uhd/version.hpp>

#include <random>

namespace gr::relay::virtual_usrp {

/// What the node's antennas hear, as a USRP would hand it over. It is on the air while it
/// streams.
class Receiver : public uhd::rx_streamer
{
public:
    Receiver(std::shared_ptr<Board> board, const uhd::stream_args_t& args);

    std::size_t get_num_channels() const override { return d_channels.size(); }
    std::size_t get_max_num_samps() const override { return packet_samples; }
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override;

    std::size_t recv(const buffs_type& buffers,
                     std::size_t capacity,
                     uhd::rx_metadata_t& metadata,
                     double timeout,
                     bool one_packet) override;

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                           size_t) override
    {
    }
#endif

private:
    /// A stream command in force. Sample numbers are the air's.
    struct Stream {
        uhd::time_spec_t asked_at, start;
        std::optional<std::size_t> remaining; ///< None if continuous.
        std::unique_ptr<air::Client> client;
        std::optional<air::Welcome> air;
        std::int64_t first = 0, next = 0, end = 0; ///< Of the samples in d_heard.
        std::int64_t skip_until = 0;
        std::optional<std::int64_t> next_overflow;
    };

    std::size_t fill(const buffs_type& buffers,
                     std::size_t capacity,
                     uhd::rx_metadata_t& metadata,
                     air::Seconds wait,
                     bool one_packet);
    bool join(Stream& stream, air::Seconds wait);
    bool fetch(Stream& stream, air::Seconds wait);
    void plan_overflow(Stream& stream, std::int64_t after);

    /// How many consecutive samples can be delivered; 0 on a time-out or an overflow.
    std::size_t await_samples(Stream& stream, air::Seconds wait);
    void deliver(Stream& stream,
                 const buffs_type& buffers,
                 std::size_t offset,
                 std::size_t count);

    const std::shared_ptr<Board> d_board;
    const std::vector<std::size_t> d_channels;
    const HostFormat d_format;
    std::mutex d_mutex;
    std::mt19937_64 d_random;
    std::unique_ptr<Stream> d_stream;
    uhd::rx_metadata_t::error_code_t d_error = uhd::rx_metadata_t::ERROR_CODE_NONE;
    std::vector<std::vector<cf32>> d_heard; ///< Per antenna.
    std::vector<cf32> d_silence;
};

} // namespace gr::relay::virtual_usrp
