#include "blocks/network_coding/packet_ports.h"

#include <gnuradio/relay/xor_coding.h>

#include <climits>

namespace gr::relay {
namespace {

using kernels::XorOutcome;

class own_remover : public slot_processor
{
public:
    explicit own_remover(int side)
        : slot_processor(value_type::byte, value_type::byte),
          d_side(static_cast<int>(checked("side", side, 0, 1)))
    {
    }

    /// Takes the next packet out of the queue of `sent`, if one waits there.
    std::function<std::optional<packet_bytes>()> next_queued;

    void set_memory(int memory)
    {
        d_memory = checked("memory", memory, 1, INT_MAX);
        d_sent.resize(std::min(d_sent.size(), d_memory));
    }

    void remember(packet_bytes packet)
    {
        if (!packet.empty()) {
            d_sent.push_front(std::move(packet));
            d_sent.resize(std::min(d_sent.size(), d_memory));
        }
    }

    bool takes_empty_bursts() const override { return true; }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        mark(meta, XorOutcome::damaged);
        return slot_processor::refuse(meta, vector);
    }

private:
    static void mark(metadata& meta, XorOutcome outcome)
    {
        meta.set("xor", name_of(outcome));
        meta.set("crc_ok", outcome == XorOutcome::ok);
    }

    kernels::XorRecovered recover(span<const std::uint8_t> coded, const packet_bytes& own)
    {
        auto found = kernels::xor_decode(coded, d_side, own);
        for (auto sent = d_sent.begin();
             found.outcome == XorOutcome::unknown && sent != d_sent.end();
             ++sent) {
            found = kernels::xor_decode(coded, d_side, *sent);
        }
        // Ports are served in no fixed order, so the own packet may still be queued.
        while (found.outcome == XorOutcome::unknown) {
            auto queued = next_queued();
            if (!queued) {
                break;
            }
            found = kernels::xor_decode(coded, d_side, *queued);
            remember(std::move(*queued));
        }
        return found;
    }

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto own = meta.has("own") ? take_bytes(meta, "own") : packet_bytes{};
        const auto coded = in.values<std::uint8_t>();
        kernels::XorRecovered found{ {}, XorOutcome::damaged };
        if (!failed_crc(meta)) {
            found = recover(coded, own);
        }
        if (found.outcome != XorOutcome::ok && found.outcome != XorOutcome::idle &&
            coded.size() > kernels::xor_header_bytes) {
            found.packet =
                kernels::xor_bytes(coded.subspan(kernels::xor_header_bytes), own);
        }
        append_copy<std::uint8_t>(found.packet);
        mark(meta, found.outcome);
    }

    const int d_side;
    std::size_t d_memory = 1;
    std::deque<packet_bytes> d_sent; ///< the newest first
};

class xor_decoder_impl : public with_packet_ports<xor_decoder, own_remover>
{
public:
    xor_decoder_impl(std::unique_ptr<own_remover> remover, const port_settings& ports)
        : with_packet_ports(std::move(remover), ports)
    {
        const pmt::pmt_t port = pmt::mp("sent");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) {
            worker()->remember(packet_in(message));
        });
        worker()->next_queued = [this, port] {
            const pmt::pmt_t message = delete_head_nowait(port);
            return message ? std::optional(packet_in(message)) : std::nullopt;
        };
    }

    void set_memory(int memory) override { worker()->set_memory(memory); }
};

} // namespace

xor_decoder::sptr xor_decoder::make(int side, int memory, const port_settings& ports)
{
    auto remover = std::make_unique<own_remover>(side);
    remover->set_memory(memory);
    return make_hosted<xor_decoder_impl>("xor_decoder", std::move(remover), ports);
}

} // namespace gr::relay
