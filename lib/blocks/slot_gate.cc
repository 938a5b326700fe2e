#include "blocks/slot_meta.h"
#include "blocks/time_tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/slot_gate.h>

#include <deque>

namespace gr::relay {
namespace {

using kernels::cf32;

constexpr int64_t history_size = 1 << 20;
constexpr int64_t max_window = history_size / 2;

/// The latest samples of one antenna, by their count.
class sample_history
{
public:
    /// Stores \p count samples from \p first on; zeros if \p samples is null.
    void write(int64_t first, const cf32* samples, int64_t count)
    {
        each_run(first, count, [&](cf32* ring, int64_t done, int64_t size) {
            samples ? std::copy_n(samples + done, size, ring)
                    : std::fill_n(ring, size, 0);
        });
    }

    /// The samples in place, or if the ring's end parts them, copied to \p spare.
    kernels::span<const cf32> read(int64_t first, int64_t count, std::vector<cf32>& spare)
    {
        const auto size = static_cast<std::size_t>(count);
        if (const int64_t place = first & (history_size - 1);
            place + count <= history_size) {
            return { d_ring.data() + place, size };
        }
        spare.resize(size);
        each_run(first, count, [&](const cf32* ring, int64_t done, int64_t run) {
            std::copy_n(ring, run, spare.data() + done);
        });
        return spare;
    }

private:
    template <typename Action>
    void each_run(int64_t first, int64_t count, const Action& action)
    {
        for (int64_t done = 0; done < count;) {
            const int64_t place = (first + done) & (history_size - 1);
            const int64_t size = std::min(count - done, history_size - place);
            action(d_ring.data() + place, done, size);
            done += size;
        }
    }

    std::vector<cf32> d_ring = std::vector<cf32>(history_size);
};

class slot_gate_impl : public slot_gate
{
public:
    slot_gate_impl(double sample_rate, int antennas)
        : gr::sync_block("slot_gate",
                         gr::io_signature::make(antennas, antennas, sizeof(cf32)),
                         gr::io_signature::make(0, 0, 0)),
          d_sample_rate(sample_rate), d_histories(antennas)
    {
        message_port_register_in(pmt::mp("windows"));
        message_port_register_out(d_out);
        message_port_register_out(pmt::mp("origin"));
        set_msg_handler(pmt::mp("windows"),
                        [this](const pmt::pmt_t& pdu) { request(pdu); });
        set_max_noutput_items(max_window);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        get_tags_in_window(d_tags, 0, 0, count, pmt::mp("rx_time"));
        for (const tag_t& tag : d_tags) {
            if (tag.offset > nitems_read(0)) { // stop short; the next call starts with it
                count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)));
            } else if (const auto sample = sample_of_time(tag.value, d_sample_rate)) {
                jump_to(*sample);
            }
        }
        if (nitems_read(0) == 0) {
            message_port_pub(pmt::mp("origin"), pmt::from_uint64(d_next));
        }
        for (std::size_t antenna = 0; antenna < d_histories.size(); ++antenna) {
            d_histories[antenna].write(
                d_next, static_cast<const cf32*>(inputs[antenna]), count);
        }
        d_next += count;
        publish_complete_windows();
        return count;
    }

private:
    struct window {
        pmt::pmt_t meta;
        int64_t first;
        int64_t count;
    };

    void request(const pmt::pmt_t& pdu)
    {
        const pmt::pmt_t meta = pmt::is_pdu(pdu) ? pmt::car(pdu) : pmt::make_dict();
        const window wanted{ meta,
                             whole_number(meta, "sample", -1),
                             whole_number(meta, "samples", -1) };
        if (wanted.first < 0 || wanted.count < 1 || wanted.count > max_window) {
            d_logger->error("a window needs `sample`, and `samples` from 1 to {}",
                            max_window);
            return;
        }
        d_windows.push_back(wanted);
        publish_complete_windows();
    }

    void jump_to(int64_t sample)
    {
        if (nitems_read(0) > 0) {
            const int64_t lost = sample < d_next ? history_size : sample - d_next;
            for (sample_history& history : d_histories) {
                history.write(d_next, nullptr, std::min(lost, history_size));
            }
        }
        d_next = sample;
    }

    void publish_complete_windows()
    {
        while (!d_windows.empty() &&
               d_windows.front().first + d_windows.front().count <= d_next) {
            publish(d_windows.front());
            d_windows.pop_front();
        }
    }

    void publish(const window& wanted)
    {
        const auto count = static_cast<std::size_t>(wanted.count);
        const pmt::pmt_t vector = pmt::make_c32vector(count * d_histories.size(), 0);
        if (wanted.first >= d_next - history_size) {
            std::size_t size = 0;
            cf32* out = pmt::c32vector_writable_elements(vector, size);
            const kernels::alignment alignment = alignment_in(wanted.meta);
            for (sample_history& history : d_histories) {
                kernels::align({ out, count },
                               history.read(wanted.first, wanted.count, d_scratch),
                               alignment);
                out += count;
            }
        }
        const pmt::pmt_t time = time_of_sample(wanted.first, d_sample_rate);
        message_port_pub(
            d_out,
            pmt::cons(pmt::dict_add(wanted.meta, pmt::mp("rx_time"), time), vector));
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const double d_sample_rate;
    std::vector<sample_history> d_histories;
    int64_t d_next = 0;
    std::deque<window> d_windows;
    std::vector<tag_t> d_tags;
    std::vector<cf32> d_scratch;
};

} // namespace

slot_gate::sptr slot_gate::make(double sample_rate, int antennas)
{
    kernels::require(sample_rate > 0 && std::isfinite(sample_rate),
                     "sample_rate must be a number above 0");
    kernels::require(antennas >= 1 && antennas <= 16, "antennas must be from 1 to 16");
    return gnuradio::make_block_sptr<slot_gate_impl>(sample_rate, antennas);
}

} // namespace gr::relay
