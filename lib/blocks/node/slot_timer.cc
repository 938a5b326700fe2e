#include "blocks/slot_meta.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/node.h>

#include <deque>
#include <utility>

namespace gr::relay {
namespace {

class slot_timer_impl : public slot_timer
{
public:
    slot_timer_impl(std::function<alarm(const news&)> decide,
                    const std::function<void(const pmt::pmt_t&)>& take_packet)
        : gr::block("slot_clock",
                    gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(0, 0, 0)),
          d_decide(std::move(decide))
    {
        for (const char* port :
             { "control_out", "data_out", "windows", "promises", "packets_out" }) {
            message_port_register_out(pmt::mp(port));
        }
        listen("ticks", &slot_timer_impl::take_tick);
        listen("control_in", &slot_timer_impl::take_frame);
        listen("data_in", &slot_timer_impl::take_window);
        message_port_register_in(pmt::mp("packets_in"));
        set_msg_handler(pmt::mp("packets_in"), take_packet);
    }

private:
    void listen(const char* port, void (slot_timer_impl::*take)(const pmt::pmt_t&))
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [this, take](const pmt::pmt_t& message) {
            (this->*take)(message);
            wake_if_due();
        });
    }

    void take_tick(const pmt::pmt_t& tick)
    {
        if (pmt::is_pair(tick)) {
            d_ticks.emplace_back(whole_number_of(pmt::car(tick), -1),
                                 whole_number_of(pmt::cdr(tick), 0));
        } else {
            d_news.origin = whole_number_of(tick, -1);
        }
    }

    void take_frame(const pmt::pmt_t& frame)
    {
        d_news.frames.push_back(frame);
        ++d_frames;
    }

    void take_window(const pmt::pmt_t& answer)
    {
        d_news.windows.push_back(answer);
        // An answer without its number is a fault, which the decider must hear of.
        const long number =
            pmt::is_pdu(answer) ? whole_number(pmt::car(answer), "window", -1) : -1;
        d_window = std::max(d_window, number);
        d_alarm.patience = number < 0 ? -1 : d_alarm.patience;
        d_told_all = false;
    }

    void wake_if_due()
    {
        for (; !d_ticks.empty() && d_ticks.front().second <= d_frames;
             d_ticks.pop_front()) {
            d_news.heard_until = d_ticks.front().first;
        }
        const bool ready = d_news.heard_until >= d_alarm.heard_until &&
                           d_window >= d_alarm.window && !d_told_all;
        if (d_news.origin >= 0 && (ready || d_news.heard_until >= d_alarm.patience)) {
            d_alarm = d_decide(d_news);
            d_told_all = d_news.heard_until >= d_alarm.heard_until;
            d_news.frames.clear();
            d_news.windows.clear();
        }
    }

    const std::function<alarm(const news&)> d_decide;
    news d_news{ -1, -1, {}, {} };
    alarm d_alarm{ -1, 0, -1 };
    std::deque<std::pair<long, long>> d_ticks; ///< heard until, and the frames by then
    long d_frames = 0, d_window = 0;
    bool d_told_all = false; ///< so only a further window can help the decider on
};

} // namespace

slot_timer::sptr
slot_timer::make(std::function<alarm(const news&)> decide,
                 const std::function<void(const pmt::pmt_t&)>& take_packet)
{
    return gnuradio::make_block_sptr<slot_timer_impl>(std::move(decide), take_packet);
}

} // namespace gr::relay
