#include "async_reports.h"
#include "time_tags.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/relay/kernels/types.h>
#include <gnuradio/relay/usrp_monitors.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>

namespace gr::relay {

using kernels::require;
using std::int64_t;

std::optional<int64_t> usrp_timeline::will_send(interval burst)
{
    constexpr std::size_t most_kept = 4096; // nobody collects them if nothing receives
    const std::lock_guard lock(d_mutex);
    if (d_bursts.size() == most_kept) {
        d_bursts.pop_front();
    }
    d_bursts.push_back(burst);
    return d_heard;
}

std::vector<usrp_timeline::interval> usrp_timeline::received(interval samples)
{
    const std::lock_guard lock(d_mutex);
    d_heard = samples.second;
    while (!d_bursts.empty() && d_bursts.front().second <= samples.first) {
        d_bursts.pop_front();
    }
    std::vector<interval> overlaps;
    for (const auto& [first, end] : d_bursts) {
        const interval overlap{ std::max(first, samples.first),
                                std::min(end, samples.second) };
        if (overlap.first < overlap.second) {
            overlaps.push_back(overlap);
        }
    }
    return overlaps;
}

namespace {

gr::io_signature::sptr streams(int count)
{
    require(count >= 1, "a USRP needs at least one antenna");
    return gr::io_signature::make(count, count, sizeof(gr_complex));
}

class tx_monitor_impl : public usrp_tx_monitor
{
public:
    tx_monitor_impl(std::shared_ptr<usrp_timeline> timeline,
                    double rate,
                    int antennas,
                    int channels,
                    int pad_front)
        : gr::sync_block("usrp_tx_monitor", streams(antennas), streams(channels)),
          d_timeline(std::move(timeline)), d_rate(rate), d_pad_front(pad_front)
    {
        require(d_timeline && rate > 0, "a timeline and a positive rate are needed");
        require(channels >= antennas, "each antenna needs a channel");
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(pmt::mp("promises"));
        set_msg_handler(pmt::mp("promises"), [](const pmt::pmt_t&) {});
        message_port_register_in(pmt::mp("async_msgs"));
        set_msg_handler(pmt::mp("async_msgs"),
                        [this](const pmt::pmt_t& report) { d_reports.count(report); });
    }

    std::map<std::string, int64_t> counters() const override
    {
        std::map<std::string, int64_t> result{ { "bursts", d_bursts },
                                               { "late_bursts", d_reports.late },
                                               { "underflows", d_reports.underflows },
                                               { "sequence_errors",
                                                 d_reports.sequence_errors } };
        if (const int64_t lead = d_least_lead; lead != unknown) {
            result["least_lead_us"] = std::llround(1e6 * lead / d_rate);
        }
        return result;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        for (std::size_t port = 0; port < out.size(); ++port) {
            auto* samples = static_cast<gr_complex*>(out[port]);
            if (port < in.size()) {
                std::copy_n(static_cast<const gr_complex*>(in[port]), count, samples);
            } else {
                std::fill_n(samples, count, gr_complex{});
            }
        }
        get_tags_in_window(d_tags, 0, 0, count);
        for (const auto& tag : d_tags) {
            add_item_tag(0, tag);
            if (pmt::eq(tag.key, d_time_key)) {
                note_burst(tag);
            }
        }
        return count;
    }

private:
    static constexpr int64_t unknown = std::numeric_limits<int64_t>::max();

    void note_burst(const gr::tag_t& time)
    {
        const auto length = std::find_if(d_tags.begin(), d_tags.end(), [&](auto& tag) {
            return tag.offset == time.offset && pmt::eq(tag.key, d_length_key);
        });
        const auto start = sample_of_time(time.value, d_rate);
        if (!start || length == d_tags.end()) {
            return;
        }
        ++d_bursts;
        const auto heard = d_timeline->will_send(
            { *start + d_pad_front, *start + pmt::to_long(length->value) });
        if (heard) {
            d_least_lead = std::min(d_least_lead.load(), *start - *heard);
        }
    }

    const std::shared_ptr<usrp_timeline> d_timeline;
    const double d_rate;
    const int d_pad_front;
    const pmt::pmt_t d_time_key = pmt::mp("tx_time");
    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    std::vector<gr::tag_t> d_tags;
    async_reports d_reports;
    std::atomic<int64_t> d_bursts{ 0 }, d_least_lead{ unknown };
};

class rx_monitor_impl : public usrp_rx_monitor
{
public:
    rx_monitor_impl(std::shared_ptr<usrp_timeline> timeline,
                    double rate,
                    int antennas,
                    bool blank,
                    double patience)
        : gr::sync_block("usrp_rx_monitor", streams(antennas), streams(antennas)),
          d_timeline(std::move(timeline)), d_rate(rate), d_blank(blank),
          d_patience(patience)
    {
        require(d_timeline && rate > 0, "a timeline and a positive rate are needed");
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
        message_port_register_out(pmt::mp("done"));
    }

    std::map<std::string, int64_t> counters() const override
    {
        return { { "samples_heard", d_samples },
                 { "overflows", d_overflows },
                 { "lost_samples", d_lost },
                 { "clipped_samples", d_clipped } };
    }

    bool starved() const override { return d_starved; }

    bool start() override
    {
        d_fed_at = Clock::now();
        return true;
    }

    /// The scheduler asks again every 250 ms while no input comes. Needing none gets us
    /// to work().
    void forecast(int count, gr_vector_int& required) override
    {
        d_starved = d_patience.count() > 0 && Clock::now() - d_fed_at > d_patience &&
                    detail()->input(0)->items_available() == 0;
        std::fill(required.begin(), required.end(), d_starved ? 0 : count);
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        if (d_starved) {
            return WORK_DONE;
        }
        d_fed_at = Clock::now();
        count = follow_time(count);
        const auto sending = d_timeline->received({ d_now, d_now + count });
        for (std::size_t port = 0; port < out.size(); ++port) {
            auto* samples = static_cast<gr_complex*>(out[port]);
            std::copy_n(static_cast<const gr_complex*>(in[port]), count, samples);
            if (d_blank) {
                for (const auto& [first, end] : sending) {
                    std::fill_n(samples + (first - d_now), end - first, gr_complex{});
                }
            }
            d_clipped += clipped(samples, count);
        }
        d_now += count;
        d_samples += count;
        return count;
    }

private:
    using Clock = std::chrono::steady_clock;

    /// Takes an `rx_time` on the first sample; returns how many samples precede the next.
    int follow_time(int count)
    {
        const std::uint64_t first = nitems_read(0);
        get_tags_in_window(d_tags, 0, 0, count, d_time_key);
        for (const auto& tag : d_tags) {
            if (tag.offset > first) {
                count = std::min(count, static_cast<int>(tag.offset - first));
                continue;
            }
            const int64_t stamp = sample_of_time(tag.value, d_rate).value_or(d_now);
            if (first > 0 && stamp > d_now + 1) { // a stamp may round either way
                ++d_overflows;
                d_lost += stamp - d_now;
            }
            d_now = stamp;
        }
        return count;
    }

    static int clipped(const gr_complex* samples, int count)
    {
        constexpr float full_scale = 0.999F;
        const auto* parts = reinterpret_cast<const float*>(samples);
        int total = 0;
        for (int n = 0; n < count; ++n) {
            total +=
                std::max(std::abs(parts[2 * n]), std::abs(parts[2 * n + 1])) > full_scale;
        }
        return total;
    }

    const std::shared_ptr<usrp_timeline> d_timeline;
    const double d_rate;
    const bool d_blank;
    const std::chrono::duration<double> d_patience;
    Clock::time_point d_fed_at;
    std::atomic<bool> d_starved{ false };
    const pmt::pmt_t d_time_key = pmt::mp("rx_time");
    std::vector<gr::tag_t> d_tags;
    int64_t d_now = 0;
    std::atomic<int64_t> d_samples{ 0 }, d_overflows{ 0 }, d_lost{ 0 }, d_clipped{ 0 };
};

} // namespace

usrp_tx_monitor::sptr usrp_tx_monitor::make(std::shared_ptr<usrp_timeline> timeline,
                                            double sample_rate,
                                            int antennas,
                                            int channels,
                                            int pad_front)
{
    return gnuradio::make_block_sptr<tx_monitor_impl>(
        std::move(timeline), sample_rate, antennas, channels, pad_front);
}

usrp_rx_monitor::sptr usrp_rx_monitor::make(std::shared_ptr<usrp_timeline> timeline,
                                            double sample_rate,
                                            int antennas,
                                            bool blank,
                                            double patience)
{
    return gnuradio::make_block_sptr<rx_monitor_impl>(
        std::move(timeline), sample_rate, antennas, blank, patience);
}

} // namespace gr::relay
