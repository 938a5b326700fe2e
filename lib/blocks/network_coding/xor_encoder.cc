#include "blocks/network_coding/packet_ports.h"

#include <gnuradio/relay/xor_coding.h>

#include <chrono>
#include <climits>
#include <condition_variable>
#include <thread>

namespace gr::relay {
namespace {

/// Codes a round's packets, which come at once.
class pair_coder : public slot_processor
{
public:
    pair_coder() : slot_processor(value_type::byte, value_type::byte) {}

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        meta.set("packets", 0);
        return slot_processor::refuse(meta, vector);
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto present =
            meta.has("present") ? take_bytes(meta, "present") : packet_bytes{ 1, 1 };
        require(!present.empty(), "the metadata 'present' is empty");
        multiples_of(2, present.size(), "the metadata 'present'");
        const std::size_t size = multiples_of(present.size(), in.count, "the PDU");
        const auto packet = [&](std::size_t index) {
            return in.values<std::uint8_t>().subspan(index * size,
                                                     present[index] != 0 ? size : 0);
        };
        for (std::size_t first = 0; first < present.size(); first += 2) {
            auto coded = kernels::xor_encode(packet(first), packet(first + 1));
            coded.resize(kernels::xor_header_bytes + size);
            append_copy<std::uint8_t>(coded);
        }
        meta.set("packets",
                 present.size() - std::count(present.begin(), present.end(), 0));
    }
};

/// Adds the ports on which packets come one by one, and wait for a partner.
class xor_encoder_impl : public with_packet_ports<xor_encoder, pair_coder>
{
public:
    xor_encoder_impl(std::unique_ptr<pair_coder> coder, const port_settings& ports)
        : with_packet_ports(std::move(coder), ports)
    {
        if (ports.kind != port_settings::pdu) {
            return;
        }
        for (const bool second : { false, true }) {
            message_port_register_in(port_of(second));
            set_msg_handler(port_of(second), [this, second](const pmt::pmt_t& message) {
                take(second, packet_in(message));
            });
        }
        message_port_register_in(pmt::mp("flush"));
        set_msg_handler(pmt::mp("flush"), [this](const pmt::pmt_t&) { flush(); });
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
            finish_queues();
            system_handler(command);
        });
    }

    ~xor_encoder_impl() override { end_timer(); }

    bool stop() override
    {
        end_timer();
        return true;
    }

    void set_max_wait(double max_wait) override
    {
        require(max_wait >= 0 && max_wait <= 3600,
                "max_wait must be a number from 0 to 3600, not " +
                    std::to_string(max_wait));
        const std::lock_guard lock(d_waiting_lock);
        d_max_wait =
            std::chrono::ceil<clock::duration>(std::chrono::duration<double>(max_wait));
        wake_timer();
    }

    void set_backlog(int backlog) override
    {
        const std::lock_guard lock(d_waiting_lock);
        d_backlog = checked("backlog", backlog, 0, INT_MAX);
        send_all_but(d_backlog);
    }

private:
    using clock = std::chrono::steady_clock;

    struct waiting_packet {
        packet_bytes bytes;
        clock::time_point arrival;
    };

    static pmt::pmt_t port_of(bool second) { return pmt::mp(second ? "b" : "a"); }

    void take(bool second, packet_bytes packet)
    {
        if (packet.empty()) {
            return;
        }
        const std::lock_guard lock(d_waiting_lock);
        if (!d_waiting.empty() && second != d_second_waits) {
            return send_oldest(packet);
        }
        d_second_waits = second;
        d_waiting.push_back({ std::move(packet), clock::now() });
        send_all_but(d_backlog);
        wake_timer();
    }

    void flush()
    {
        const std::lock_guard lock(d_waiting_lock);
        send_all_but(0);
    }

    /// The scheduler can see upstream's "done" before the PDUs sent just ahead of it.
    void finish_queues()
    {
        while (const pmt::pmt_t message = delete_head_nowait(pmt::mp("in"))) {
            handle(message);
        }
        for (const bool second : { false, true }) {
            while (const pmt::pmt_t message = delete_head_nowait(port_of(second))) {
                take(second, packet_in(message));
            }
        }
        flush();
    }

    void end_timer()
    {
        std::thread timer;
        {
            const std::lock_guard lock(d_waiting_lock);
            timer.swap(d_timer);
        }
        d_changed.notify_all();
        if (timer.joinable()) {
            timer.join();
        }
    }

    /// Runs for as long as its thread is d_timer.
    void send_overdue()
    {
        std::unique_lock lock(d_waiting_lock);
        while (d_timer.get_id() == std::this_thread::get_id()) {
            if (!has_deadline()) {
                d_changed.wait(lock);
            } else if (const auto due = d_waiting.front().arrival + d_max_wait;
                       clock::now() < due) {
                d_changed.wait_until(lock, due);
            } else {
                send_oldest();
            }
        }
    }

    // The rest needs d_waiting_lock.

    bool has_deadline() const { return d_max_wait.count() > 0 && !d_waiting.empty(); }

    /// The thread starts with the first packet that waits, so a node's chain has none.
    void wake_timer()
    {
        if (has_deadline() && !d_timer.joinable()) {
            d_timer = std::thread([this] { send_overdue(); });
        }
        d_changed.notify_all();
    }

    void send_all_but(std::size_t count)
    {
        while (d_waiting.size() > count) {
            send_oldest();
        }
    }

    void send_oldest(const packet_bytes& partner = {})
    {
        const packet_bytes& oldest = d_waiting.front().bytes;
        const auto coded = d_second_waits ? kernels::xor_encode(partner, oldest)
                                          : kernels::xor_encode(oldest, partner);
        d_waiting.pop_front();
        metadata meta;
        meta.set("packets", partner.empty() ? 1 : 2);
        message_port_pub(pmt::mp("out"), pmt::cons(meta.dictionary(), vector_of(coded)));
    }

    std::mutex d_waiting_lock;
    std::deque<waiting_packet> d_waiting; ///< all of one side
    bool d_second_waits = false;
    std::size_t d_backlog = 0;
    clock::duration d_max_wait{};
    std::condition_variable d_changed;
    std::thread d_timer;
};

} // namespace

xor_encoder::sptr
xor_encoder::make(double max_wait, int backlog, const port_settings& ports)
{
    auto block = make_hosted<xor_encoder_impl>(
        "xor_encoder", std::make_unique<pair_coder>(), ports);
    block->set_max_wait(max_wait);
    block->set_backlog(backlog);
    return block;
}

} // namespace gr::relay
