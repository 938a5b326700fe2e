#include "receiver.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace gr::relay::virtual_usrp {
namespace {

using Command = uhd::stream_cmd_t;
using Metadata = uhd::rx_metadata_t;

/// Under half of the shortest turnaround. A longer gap could hide a whole step of a
/// lockstep air from the node, and each would wait for the other.
constexpr std::int64_t overflow_samples = 1000;

} // namespace

Receiver::Receiver(std::shared_ptr<Board> board, const uhd::stream_args_t& args)
    : d_board(std::move(board)), d_channels(d_board->channels_of(args)),
      d_format(args.cpu_format), d_random(d_board->options.seed(0))
{
}

void Receiver::issue_stream_cmd(const Command& command)
{
    const std::lock_guard lock(d_mutex);
    d_error = Metadata::ERROR_CODE_NONE;
    if (command.stream_mode == Command::STREAM_MODE_STOP_CONTINUOUS) {
        d_stream.reset();
        return;
    }
    const Options& options = d_board->options;
    const uhd::time_spec_t now = d_board->clock.read_now();
    if (!command.stream_now && command.time_spec < now && !options.promises) {
        d_error = Metadata::ERROR_CODE_LATE_COMMAND;
        return;
    }
    if (!d_stream) {
        const auto role = options.listen ? air::Role::tap : air::Role::source;
        auto stream = std::make_unique<Stream>();
        stream->asked_at = now;
        stream->start = command.stream_now ? now : command.time_spec;
        stream->client = std::make_unique<air::Client>(
            options.client(role, d_board->rx[d_channels[0]].rate));
        d_stream = std::move(stream);
    }
    d_stream->remaining.reset();
    if (command.stream_mode == Command::STREAM_MODE_NUM_SAMPS_AND_DONE) {
        d_stream->remaining = command.num_samps;
    }
}

std::size_t Receiver::recv(const buffs_type& buffers,
                           std::size_t capacity,
                           Metadata& metadata,
                           double timeout,
                           bool one_packet)
{
    const auto deadline = std::chrono::steady_clock::now() + air::Seconds(timeout);
    std::unique_lock lock(d_mutex);
    metadata.reset();
    try {
        const std::size_t count =
            fill(buffers, capacity, metadata, air::Seconds(timeout), one_packet);
        if (count > 0 || capacity == 0) {
            return count;
        }
    } catch (const air::AirError& error) {
        d_board->report(error);
        d_stream.reset();
    }
    metadata.error_code = std::exchange(d_error, Metadata::ERROR_CODE_NONE);
    if (metadata.error_code == Metadata::ERROR_CODE_NONE) {
        metadata.error_code = Metadata::ERROR_CODE_TIMEOUT;
        lock.unlock();
        std::this_thread::sleep_until(deadline);
    }
    return 0;
}

std::size_t Receiver::fill(const buffs_type& buffers,
                           std::size_t capacity,
                           Metadata& metadata,
                           air::Seconds wait,
                           bool one_packet)
{
    std::size_t total = 0;
    while (d_stream && total < capacity && !(one_packet && total > 0)) {
        Stream& stream = *d_stream;
        const std::size_t count = std::min({ await_samples(stream, wait),
                                             capacity - total,
                                             stream.remaining.value_or(capacity) });
        if (count == 0) {
            break;
        }
        if (total == 0) {
            metadata.has_time_spec = true;
            metadata.time_spec =
                d_board->clock.time_of(stream.next + d_board->options.loop_delay);
        }
        deliver(stream, buffers, total, count);
        total += count;
        if (stream.remaining && (*stream.remaining -= count) == 0) {
            metadata.end_of_burst = true;
            d_stream.reset();
        }
    }
    return total;
}

std::size_t Receiver::await_samples(Stream& stream, air::Seconds wait)
{
    if (!stream.air && !join(stream, wait)) {
        return 0;
    }
    while (d_error == Metadata::ERROR_CODE_NONE) {
        stream.next = std::clamp(stream.skip_until, stream.next, stream.end);
        if (stream.next == stream.end) {
            if (!fetch(stream, wait)) {
                break;
            }
            continue;
        }
        if (!stream.next_overflow) {
            plan_overflow(stream, stream.next);
        }
        const std::int64_t overflow = stream.next_overflow.value_or(stream.end);
        if (stream.next < overflow) {
            return std::min(stream.end, overflow) - stream.next;
        }
        d_error = Metadata::ERROR_CODE_OVERFLOW;
        stream.skip_until = stream.next + overflow_samples;
        stream.next_overflow.reset();
    }
    return 0;
}

bool Receiver::join(Stream& stream, air::Seconds wait)
{
    stream.air = d_board->join(*stream.client, wait, stream.asked_at);
    if (!stream.air) {
        return false;
    }
    d_heard.assign(stream.air->rx_antennas, std::vector<cf32>(packet_samples));
    warn_if_off_band(d_board->rx[d_channels[0]], stream.air->rx_frequency);
    // In lockstep the node must hear every sample, or it would promise nothing.
    if (!d_board->options.promises) {
        stream.skip_until =
            d_board->clock.sample_at(stream.start) - d_board->options.loop_delay;
    }
    return true;
}

bool Receiver::fetch(Stream& stream, air::Seconds wait)
{
    std::vector<cf32*> antennas;
    antennas.reserve(d_heard.size());
    for (auto& samples : d_heard) {
        antennas.push_back(samples.data());
    }
    const air::Reception heard = stream.client->receive(antennas, packet_samples, wait);
    if (heard.count == 0) {
        return false;
    }
    if (heard.after_gap) {
        d_error = Metadata::ERROR_CODE_OVERFLOW;
    }
    stream.first = stream.next = heard.first;
    stream.end = heard.first + std::int64_t(heard.count);
    d_board->clock.observe(stream.end);
    return true;
}

void Receiver::plan_overflow(Stream& stream, std::int64_t after)
{
    const double per_sample =
        d_board->options.inject_overflows / d_board->rx[d_channels[0]].rate;
    if (per_sample > 0) {
        const double wait = std::exponential_distribution(per_sample)(d_random);
        stream.next_overflow =
            after + overflow_samples + std::int64_t(std::min(wait, 1e15));
    }
}

void Receiver::deliver(Stream& stream,
                       const buffs_type& buffers,
                       std::size_t offset,
                       std::size_t count)
{
    const Options& options = d_board->options;
    const double carrier = stream.air.value().rx_frequency; // NOLINT: joined by now
    for (std::size_t port = 0; port < d_channels.size(); ++port) {
        const std::size_t channel = d_channels[port],
                          antenna = options.antenna_of(channel);
        span<cf32> samples;
        if (antenna < d_heard.size()) {
            samples =
                span<cf32>(d_heard[antenna]).subspan(stream.next - stream.first, count);
        } else {
            d_silence.assign(count, {});
            samples = d_silence;
        }
        const Chain& chain = d_board->rx[channel];
        d_board->leakage[channel].add_to(samples, stream.next, float(options.leakage));
        amplify(samples, stream.next, chain.gain, -mistuning(chain, carrier));
        add_tone(samples, stream.next, options.dc_offset, -chain.shift / chain.rate);
        quantise(samples);
        d_format.write(buffers[port], offset, samples);
    }
    stream.next += std::int64_t(count);
}

} // namespace gr::relay::virtual_usrp
