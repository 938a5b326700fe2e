#include "blocks/slot_meta.h"
#include "blocks/time_tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/burst_streamer.h>

#include <atomic>
#include <deque>
#include <map>

namespace gr::relay {
namespace {

using kernels::cf32;
using kernels::require;

/// With this many later bursts waiting, an earlier one has been dropped on its way here.
constexpr std::size_t max_waiting = 32;
constexpr int max_padding = 1 << 24;
constexpr double max_hold_seconds = 1e6;

std::size_t checked_padding(const std::string& name, int samples)
{
    require(samples >= 0 && samples <= max_padding,
            name + " must be from 0 to " + std::to_string(max_padding) + " samples");
    return samples;
}

class burst_streamer_impl : public burst_streamer
{
public:
    burst_streamer_impl(double sample_rate, int antennas)
        : gr::sync_block("burst_streamer",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(antennas, antennas, sizeof(cf32))),
          d_sample_rate(sample_rate), d_antennas(antennas)
    {
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& pdu) { accept(pdu); });
        // The scheduler can see upstream's "done" before the PDU sent just ahead of it.
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
            while (const pmt::pmt_t pdu = delete_head_nowait(pmt::mp("in"))) {
                accept(pdu);
            }
            release(0);
            system_handler(command);
        });
        for (int antenna = 0; antenna < antennas; ++antenna) {
            set_min_output_buffer(antenna, 1 << 16); // most bursts then pass in one call
        }
    }

    void set_amplitude(float amplitude) override
    {
        require(amplitude >= 0 && std::isfinite(amplitude),
                "amplitude must be 0 or more");
        d_amplitude = amplitude;
    }

    void set_peak(float peak) override
    {
        require(peak > 0, "peak must be above 0");
        d_peak = peak;
    }

    void set_pad_front(int pad_front) override
    {
        d_pad_front = checked_padding("pad_front", pad_front);
    }

    void set_pad_back(int pad_back) override
    {
        d_pad_back = checked_padding("pad_back", pad_back);
    }

    void set_hold(double hold) override
    {
        require(hold >= 0 && hold <= max_hold_seconds,
                "hold must be from 0 to 1e6 seconds");
        d_hold = std::llround(hold * d_sample_rate);
    }

    uint64_t limited() const override { return d_limited; }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        // An arriving message wakes the scheduler, so returning 0 costs no latency.
        if (d_sent == d_length && !begin_burst()) {
            return 0;
        }
        const std::size_t count = std::min<std::size_t>(room, d_length - d_sent);
        for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
            std::copy_n(d_burst.data() + antenna * d_length + d_sent,
                        count,
                        static_cast<cf32*>(outputs[antenna]));
        }
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    void accept(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pdu(pdu) || !pmt::is_c32vector(pmt::cdr(pdu))) {
            d_logger->error("dropped a message that is not a PDU of complex samples");
            return;
        }
        const long number = whole_number(pmt::car(pdu), "burst", -1);
        if (number < 0) {
            d_ready.push_back(pdu);
        } else if (number >= d_next_number) {
            d_waiting.emplace(number, pdu);
        }
        release(max_waiting);
    }

    /// Readies the bursts whose turn has come, and more until only \p most wait.
    void release(std::size_t most)
    {
        while (!d_waiting.empty() &&
               (d_waiting.begin()->first == d_next_number || d_waiting.size() > most)) {
            d_next_number = d_waiting.begin()->first + 1;
            d_ready.push_back(d_waiting.begin()->second);
            d_waiting.erase(d_waiting.begin());
        }
    }

    bool begin_burst()
    {
        if (d_ready.empty()) {
            return false;
        }
        const pmt::pmt_t pdu = d_ready.front();
        d_ready.pop_front();
        // Read once, so that a setter cannot give the antennas different bursts.
        const std::size_t pad_front = d_pad_front;
        const int64_t shift = d_hold - static_cast<int64_t>(pad_front);
        shape(pmt::car(pdu), pmt::cdr(pdu), pad_front);
        const std::optional<int64_t> start = start_of(pmt::car(pdu));
        for (unsigned antenna = 0; antenna < d_antennas; ++antenna) {
            const uint64_t offset = nitems_written(antenna);
            const pmt::pmt_t length = pmt::from_long(static_cast<long>(d_length));
            add_item_tag(antenna, offset, pmt::mp("packet_len"), length);
            if (start) {
                const pmt::pmt_t time = time_of_sample(*start + shift, d_sample_rate);
                add_item_tag(antenna, offset, pmt::mp("tx_time"), time);
            }
        }
        d_sent = 0;
        return true;
    }

    std::optional<int64_t> start_of(const pmt::pmt_t& meta) const
    {
        if (const long sample = whole_number(meta, "sample", -1); sample >= 0) {
            return sample;
        }
        const pmt::pmt_t time = pmt::dict_ref(meta, pmt::mp("tx_time"), pmt::PMT_NIL);
        return sample_of_time(time, d_sample_rate);
    }

    void shape(const pmt::pmt_t& meta, const pmt::pmt_t& vector, std::size_t pad_front)
    {
        std::size_t size = 0;
        const cf32* samples = pmt::c32vector_elements(vector, size);
        const auto all = static_cast<long>(d_antennas);
        const std::size_t active =
            std::clamp(whole_number(meta, "antennas", all), 1L, all);
        const std::size_t count = size / active;
        // Even an empty PDU makes a burst, because a lockstep air counts them.
        d_length = std::max<std::size_t>(pad_front + count + d_pad_back, 1);
        d_burst.resize(std::max(d_burst.size(), d_antennas * d_length));
        for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
            cf32* row = d_burst.data() + antenna * d_length;
            std::fill_n(row, pad_front, cf32{});
            std::fill(
                row + pad_front + (antenna < active ? count : 0), row + d_length, cf32{});
        }
        const kernels::alignment alignment = alignment_in(meta);
        const float amplitude = d_amplitude;
        for (std::size_t antenna = 0; antenna < active; ++antenna) {
            kernels::align({ d_burst.data() + antenna * d_length + pad_front, count },
                           { samples + antenna * count, count },
                           alignment,
                           amplitude);
        }
        limit();
    }

    void limit()
    {
        const kernels::span<cf32> burst(d_burst.data(), d_antennas * d_length);
        const float peak = kernels::peak_component(burst);
        const float most = d_peak;
        if (peak <= most) {
            return;
        }
        ++d_limited;
        for (cf32& sample : burst) {
            sample = std::isfinite(peak) ? sample * (most / peak) : cf32{};
        }
    }

    const double d_sample_rate;
    const std::size_t d_antennas;
    std::atomic<float> d_peak = 0;
    std::atomic<std::size_t> d_pad_front = 0;
    std::atomic<std::size_t> d_pad_back = 0;
    std::atomic<int64_t> d_hold = 0;
    std::atomic<float> d_amplitude = 0;
    std::atomic<uint64_t> d_limited = 0;

    std::map<long, pmt::pmt_t> d_waiting;
    long d_next_number = 0;
    std::deque<pmt::pmt_t> d_ready;

    std::vector<cf32> d_burst; // [antennas, d_length]; it only grows
    std::size_t d_length = 0;
    std::size_t d_sent = 0;
};

} // namespace

burst_streamer::sptr burst_streamer::make(double sample_rate,
                                          int antennas,
                                          float amplitude,
                                          float peak,
                                          int pad_front,
                                          int pad_back,
                                          double hold)
{
    require(sample_rate > 0 && std::isfinite(sample_rate),
            "sample_rate must be a number above 0");
    require(antennas >= 1 && antennas <= 16, "antennas must be from 1 to 16");
    auto block = gnuradio::make_block_sptr<burst_streamer_impl>(sample_rate, antennas);
    block->set_amplitude(amplitude);
    block->set_peak(peak);
    block->set_pad_front(pad_front);
    block->set_pad_back(pad_back);
    block->set_hold(hold);
    return block;
}

} // namespace gr::relay
