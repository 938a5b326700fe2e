#include "transmitter.h"

#include <algorithm>
#include <thread>

namespace gr::relay::virtual_usrp {

using Report = uhd::async_metadata_t;

Transmitter::Transmitter(std::shared_ptr<Board> board, const uhd::stream_args_t& args)
    : d_board(std::move(board)), d_channels(d_board->channels_of(args)),
      d_format(args.cpu_format),
      d_client(d_board->options.client(air::Role::sink, d_board->tx[d_channels[0]].rate)),
      d_random(d_board->options.seed(1))
{
}

std::size_t Transmitter::send(const buffs_type& buffers,
                              std::size_t count,
                              const uhd::tx_metadata_t& metadata,
                              double timeout)
{
    const auto deadline = std::chrono::steady_clock::now() + air::Seconds(timeout);
    try {
        return take(buffers, count, metadata, air::Seconds(timeout)) ? count : 0;
    } catch (const air::AirError& error) {
        d_board->report(error);
    }
    if (count > 0) {
        std::this_thread::sleep_until(deadline);
    }
    return 0;
}

bool Transmitter::take(const buffs_type& buffers,
                       std::size_t count,
                       const uhd::tx_metadata_t& metadata,
                       air::Seconds wait)
{
    const auto time =
        metadata.has_time_spec ? std::optional(metadata.time_spec) : std::nullopt;
    const bool ends = metadata.end_of_burst;
    if (count == 0) {
        d_held_time = metadata.start_of_burst ? time : std::nullopt;
        d_client.send({ {}, 0, false, ends, std::nullopt }, wait);
    } else {
        if (!d_joined && !join(wait)) {
            return false;
        }
        if (!d_burst) { // a device reads the time only when it is idle
            d_burst = plan_burst(d_held_time ? d_held_time : time);
            d_held_time.reset();
        }
        if (!pass_on(*d_burst, buffers, count, ends, wait)) {
            return false;
        }
    }
    if (ends) {
        d_burst.reset();
    }
    return true;
}

bool Transmitter::join(air::Seconds wait)
{
    if (!d_asked_at) {
        d_asked_at = d_board->clock.read_now();
    }
    const auto welcome = d_board->join(d_client, wait, *d_asked_at);
    if (welcome) {
        d_air = *welcome;
        d_radiated.resize(d_air.tx_antennas);
        warn_if_off_band(d_board->tx[d_channels[0]], d_air.tx_frequency);
        d_joined = true;
    }
    return d_joined;
}

Transmitter::Burst Transmitter::plan_burst(const std::optional<uhd::time_spec_t>& time)
{
    const Options& options = d_board->options;
    Burst burst{ std::nullopt, false };
    if (time) {
        const std::int64_t start = d_board->clock.sample_at(*time);
        burst = { start, std::bernoulli_distribution(options.inject_late)(d_random) };
        if (!d_air.lockstep()) { // which waits for every burst, however slow the host
            d_board->clock.observe(d_client.now());
            const auto latency = std::int64_t(options.host_latency * d_air.rate);
            burst.late |= start < d_board->clock.last_observed() + latency;
        }
    }
    const std::lock_guard lock(d_report_mutex);
    d_unreported.push_back(burst.late);
    return burst;
}

void Transmitter::radiate(const Burst& burst,
                          const buffs_type& buffers,
                          std::size_t count)
{
    const std::int64_t first = burst.start.value_or(0) + burst.sent;
    const Options& options = d_board->options;
    for (auto& samples : d_radiated) {
        samples.assign(count, {});
    }
    for (std::size_t port = 0; port < d_channels.size(); ++port) {
        const std::size_t channel = d_channels[port],
                          antenna = options.antenna_of(channel);
        if (antenna >= d_radiated.size()) {
            continue;
        }
        const Chain& chain = d_board->tx[channel];
        auto& samples = d_radiated[antenna];
        d_format.read(samples, buffers[port]);
        quantise(samples);
        amplify(samples, first, chain.gain, mistuning(chain, d_air.tx_frequency));
        if (burst.start && options.leakage > 0 &&
            d_air.tx_frequency == d_air.rx_frequency) {
            d_board->leakage[channel].record(first, samples);
        }
    }
}

bool Transmitter::pass_on(Burst& burst,
                          const buffs_type& buffers,
                          std::size_t count,
                          bool ends,
                          air::Seconds wait)
{
    const bool starts = burst.sent == 0;
    if (burst.late) {
        if (!starts) {
            return true;
        }
        // One zero stands in for a dropped burst, because the node's promises count it.
        count = 1;
        ends = true;
        for (auto& samples : d_radiated) {
            samples.assign(count, {});
        }
    } else {
        radiate(burst, buffers, count);
    }
    std::vector<const cf32*> antennas;
    antennas.reserve(d_radiated.size());
    for (const auto& samples : d_radiated) {
        antennas.push_back(samples.data());
    }
    const bool taken =
        d_client.send({ antennas, count, starts, ends, burst.start }, wait);
    burst.sent += taken ? std::int64_t(count) : 0;
    return taken || d_client.ended();
}

bool Transmitter::recv_async_msg(Report& report, double timeout)
{
    const auto deadline = std::chrono::steady_clock::now() + air::Seconds(timeout);
    try {
        if (next_report(report, air::Seconds(timeout))) {
            return true;
        }
    } catch (const air::AirError& error) {
        d_board->report(error);
    }
    std::this_thread::sleep_until(deadline);
    return false;
}

bool Transmitter::next_report(Report& report, air::Seconds wait)
{
    std::unique_lock lock(d_report_mutex);
    if (d_reports.empty()) {
        lock.unlock();
        const auto event = d_client.next_event(wait);
        if (!event) {
            return false;
        }
        lock.lock();
        report = {};
        report.has_time_spec = true;
        report.time_spec = d_board->clock.time_of(event->sample);
        report.event_code = Report::EVENT_CODE_UNDERFLOW;
        if (event->code != air::Event::Code::underflow && !d_unreported.empty()) {
            const bool late =
                d_unreported.front() || event->code == air::Event::Code::late;
            d_unreported.pop_front();
            report.event_code =
                late ? Report::EVENT_CODE_TIME_ERROR : Report::EVENT_CODE_BURST_ACK;
        }
        for (report.channel = 0; report.channel < d_channels.size(); ++report.channel) {
            d_reports.push_back(report);
        }
    }
    report = d_reports.front();
    d_reports.pop_front();
    return true;
}

} // namespace gr::relay::virtual_usrp
