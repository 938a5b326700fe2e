#include "board.h"

#include <uhd/exception.hpp>
#include <uhd/utils/log.hpp>

#include <cmath>

namespace gr::relay::virtual_usrp {

std::vector<std::size_t> Board::channels_of(const uhd::stream_args_t& args) const
{
    for (const std::size_t channel : args.channels) {
        if (channel >= options.channels) {
            throw uhd::index_error("no channel " + std::to_string(channel) +
                                   "; raise the device argument 'channels'");
        }
    }
    return args.channels.empty() ? std::vector<std::size_t>{ 0 } : args.channels;
}

std::optional<air::Welcome>
Board::join(air::Client& client, air::Seconds wait, const uhd::time_spec_t& asked_at)
{
    const auto welcome = client.join(wait);
    if (!welcome) {
        return std::nullopt;
    }
    if (welcome->lockstep() && !options.promises && !options.listen) {
        throw air::AirError("the air runs in lockstep, where other programs can only "
                            "listen: add listen=1, or start it with air.mode=paced");
    }
    clock.join(*welcome, client.now(), asked_at);
    return welcome;
}

void Board::report(const air::AirError& error)
{
    if (!options.promises) { // there the node has a connection of its own, and says it
                             // itself
        std::call_once(reported, [&] { UHD_LOG_ERROR("RELAY", error.what()); });
    }
}

double mistuning(const Chain& chain, double carrier)
{
    constexpr double rounding_hz = 1e-3;
    const double offset = chain.frequency() - carrier;
    return std::abs(offset) < rounding_hz ? 0 : offset / chain.rate;
}

void warn_if_off_band(const Chain& chain, double carrier)
{
    if (std::abs(mistuning(chain, carrier)) >= 0.5) {
        UHD_LOG_WARNING("RELAY",
                        "Tuned to " << chain.frequency() / 1e6
                                    << " MHz, where nothing gets through: the air is at "
                                    << carrier / 1e6 << " MHz.");
    }
}

} // namespace gr::relay::virtual_usrp
