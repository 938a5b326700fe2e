// The UHD device `type=relay_virtual`: a USRP whose antennas are on the virtual air.

#include "receiver.h"
#include "transmitter.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/utils/static.hpp>

#include <list>

namespace gr::relay::virtual_usrp {
namespace {

constexpr const char* device_type = "relay_virtual";

/// Flowgraphs often outlive main(), and the air would take their transmitters for killed.
class Farewell
{
public:
    void add(const std::shared_ptr<Transmitter>& transmitter)
    {
        const std::lock_guard lock(d_mutex);
        d_transmitters.remove_if([](const auto& known) { return known.expired(); });
        d_transmitters.emplace_back(transmitter);
    }

    ~Farewell()
    {
        for (const auto& known : d_transmitters) {
            if (const auto transmitter = known.lock()) {
                transmitter->leave();
            }
        }
    }

private:
    std::mutex d_mutex;
    std::list<std::weak_ptr<Transmitter>> d_transmitters;
};

class Device : public uhd::device
{
public:
    explicit Device(const uhd::device_addr_t& args)
        : d_board(std::make_shared<Board>(args))
    {
        _type = USRP;
        _tree =
            make_tree(d_board, [current = d_receiver](const uhd::stream_cmd_t& command) {
                if (const auto receiver = current->lock()) {
                    receiver->issue_stream_cmd(command);
                }
            });
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        auto receiver = std::make_shared<Receiver>(d_board, args);
        *d_receiver = receiver;
        return receiver;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        if (d_board->options.listen) {
            throw uhd::value_error("a virtual USRP with listen=1 cannot send");
        }
        auto transmitter = std::make_shared<Transmitter>(d_board, args);
        static Farewell at_exit;
        at_exit.add(transmitter);
        d_transmitter = transmitter;
        return transmitter;
    }

    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override
    {
        const auto transmitter = d_transmitter.lock();
        return transmitter && transmitter->recv_async_msg(report, timeout);
    }

private:
    const std::shared_ptr<Board> d_board;
    /// Shared with the tree, which a program may keep for longer than the device.
    const std::shared_ptr<std::weak_ptr<Receiver>> d_receiver =
        std::make_shared<std::weak_ptr<Receiver>>();
    std::weak_ptr<Transmitter> d_transmitter;
};

/// Answers only when asked for by type. UHD shares a device between the blocks of a
/// process that get the same answer, so the answer holds every argument.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != device_type) {
        return {};
    }
    uhd::device_addr_t address = hint;
    address["serial"] = hint.get("node", "virtual");
    return { address };
}

uhd::device::sptr make(const uhd::device_addr_t& args)
{
    return std::make_shared<Device>(args);
}

// This runs while libuhd is still initialising, so it must do no more than register.
UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(&find, &make, uhd::device::USRP);
}

} // namespace
} // namespace gr::relay::virtual_usrp
