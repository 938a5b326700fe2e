#pragma once

#include "analog.h"
#include "device_clock.h"
#include "options.h"

#include <uhd/property_tree.hpp>
#include <uhd/stream.hpp>

#include <functional>

namespace gr::relay::virtual_usrp {

/// The most samples that one call for a single packet moves: more than on hardware, to
/// save CPU.
inline constexpr std::size_t packet_samples = 8192;

/// The state of one device, shared by its property tree and its streamers.
struct Board {
    explicit Board(const uhd::device_addr_t& args)
        : options(args), clock(options), rx(options.channels), tx(options.channels),
          leakage(options.channels), master_clock_rate(options.master_clock_rate)
    {
    }

    /// The channels of a stream. \throws uhd::index_error
    std::vector<std::size_t> channels_of(const uhd::stream_args_t& args) const;

    /// Waits for the air's answer, and ties the clock to the air. \throws air::AirError
    std::optional<air::Welcome>
    join(air::Client& client, air::Seconds wait, const uhd::time_spec_t& asked_at);

    /// Logs, once, why the air is lost. Streams then time out as on a dead link: an
    /// exception would come on a thread where few programs catch one.
    void report(const air::AirError& error);

    const Options options;
    DeviceClock clock;
    std::vector<Chain> rx, tx;
    std::vector<Leakage> leakage; ///< From each channel's sender to its receiver.
    std::atomic<double> master_clock_rate;
    std::once_flag reported;
};

/// Cycles per sample by which a chain is tuned above the air's \p carrier.
double mistuning(const Chain& chain, double carrier);

/// Warns if the chain is tuned so far from the air's \p carrier that nothing gets
/// through.
void warn_if_off_band(const Chain& chain, double carrier);

using StreamCommandHandler = std::function<void(const uhd::stream_cmd_t&)>;

/// The tree through which UHD's multi_usrp controls the board.
uhd::property_tree::sptr make_tree(const std::shared_ptr<Board>& board,
                                   const StreamCommandHandler& on_stream_command);

} // namespace gr::relay::virtual_usrp
