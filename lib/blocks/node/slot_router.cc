#include "blocks/processor/numbers.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/node.h>

#include <map>
#include <mutex>

namespace gr::relay {
namespace {

class slot_router_impl : public slot_router
{
public:
    slot_router_impl()
        : gr::block("slot_router",
                    gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(0, 0, 0))
    {
        message_port_register_in(pmt::mp("in"));
        message_port_register_in(pmt::mp("answers"));
        message_port_register_out(d_out);
        set_msg_handler(pmt::mp("answers"),
                        [this](const pmt::pmt_t& pdu) { message_port_pub(d_out, pdu); });
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& pdu) { route(pdu); });
        // The scheduler tells only a block's subscribers that it is done.
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
            const std::lock_guard lock(d_lock);
            for (const auto& [slot, chain] : d_chains) {
                if (chain.block && !finished()) {
                    chain.block->_post(pmt::mp("system"), command);
                }
            }
            system_handler(command);
        });
    }

    void run(const std::string& slot,
             const std::vector<std::shared_ptr<processor_block>>& steps) override
    {
        require(std::count(steps.begin(), steps.end(), nullptr) == 0,
                "a step is missing");
        const std::lock_guard lock(d_lock);
        d_chains[slot].steps = steps;
    }

    void divert(const std::string& slot,
                const gr::basic_block_sptr& block,
                const std::string& port) override
    {
        require(!block || block->has_msg_port(pmt::mp(port)),
                "the block has no message port '" + port + "'");
        const std::lock_guard lock(d_lock);
        d_chains[slot].block = block;
        d_chains[slot].port = pmt::mp(port);
    }

private:
    struct chain {
        std::vector<std::shared_ptr<processor_block>> steps;
        gr::basic_block_sptr block;
        pmt::pmt_t port;
    };

    void route(pmt::pmt_t pdu)
    {
        const pmt::pmt_t slot = pmt::is_pdu(pdu) ? metadata(pmt::car(pdu))["slot"] : pdu;
        const std::lock_guard lock(d_lock);
        const auto own =
            d_chains.find(pmt::is_symbol(slot) ? pmt::symbol_to_string(slot) : "");
        const chain& found = own == d_chains.end() ? d_chains[""] : own->second;
        if (found.block) {
            return found.block->_post(found.port, pdu);
        }
        for (const auto& step : found.steps) {
            pdu = step->answer(pdu);
        }
        message_port_pub(d_out, pdu);
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    std::mutex d_lock;
    std::map<std::string, chain> d_chains;
};

} // namespace

slot_router::sptr slot_router::make()
{
    return gnuradio::make_block_sptr<slot_router_impl>();
}

} // namespace gr::relay
