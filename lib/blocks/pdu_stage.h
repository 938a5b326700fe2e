#pragma once

#include "blocks/pdu_parts.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <mutex>
#include <stdexcept>

namespace gr::relay {

inline gr::io_signature::sptr no_streams()
{
    return gr::io_signature::make(0, 0, 0);
}

/// A block that answers each message on `in` with exactly one PDU on `out`.
class pdu_stage : virtual public gr::block
{
protected:
    pdu_stage()
    {
        message_port_register_in(d_in);
        message_port_register_out(d_out);
        set_msg_handler(d_in, [this](const pmt::pmt_t& message) { answer(message); });
        // The scheduler can see upstream's "done" before a PDU that was sent just ahead
        // of it, and would then drop the last PDU of a stream.
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
            while (const pmt::pmt_t message = delete_head_nowait(d_in)) {
                answer(message);
            }
            system_handler(command);
        });
    }

    /// Returns the answer's vector, and adds to its metadata. Holds d_settings_lock.
    virtual pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) = 0;

    /// The same for a message that process() refused.
    virtual pmt::pmt_t refuse(metadata& meta) = 0;

    std::mutex d_settings_lock;

private:
    void answer(const pmt::pmt_t& message)
    {
        const bool is_pdu = pmt::is_pdu(message);
        metadata meta(is_pdu ? pmt::car(message) : pmt::make_dict());
        pmt::pmt_t vector;
        try {
            const std::lock_guard lock(d_settings_lock);
            vector = process(meta, is_pdu ? pmt::cdr(message) : pmt::PMT_NIL);
        } catch (const std::logic_error& error) { // PMT's exceptions are these too
            d_logger->error("{}", error.what());
            meta.set("error", error.what());
            vector = refuse(meta);
        }
        message_port_pub(d_out, pmt::cons(meta.dictionary(), vector));
    }

    const pmt::pmt_t d_in = pmt::mp("in");
    const pmt::pmt_t d_out = pmt::mp("out");
};

} // namespace gr::relay
