#include "blocks/processor/burst.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/relay/kernels/error_counter.h>
#include <gnuradio/relay/meters.h>

#include <array>
#include <mutex>

namespace gr::relay {
namespace {

using kernels::ErrorCounter;
using settings = error_meter::settings;

enum port : unsigned { sent, received };

/// How far one input may run ahead of the other, in bits: past all buffers of a chain.
constexpr std::size_t most_waiting = 1 << 26;

item_format format_of(const settings& wanted)
{
    if (wanted.input == "symbols") {
        return vectors_of(wanted.vlen);
    }
    require(wanted.input == "bits" || wanted.input == "soft",
            "input must be 'bits', 'soft' or 'symbols', not '" + wanted.input + "'");
    return { wanted.input == "soft" ? value_type::real : value_type::byte };
}

ErrorCounter counter_for(const settings& wanted)
{
    std::optional<kernels::LabelledPoints> constellation;
    if (wanted.input == "symbols") {
        constellation.emplace(wanted.points);
    }
    return { checked("max_delay", wanted.max_delay, 0, 1 << 22),
             constellation,
             checked("bits", wanted.bits, 0, INT64_MAX) };
}

double ber_of(const ErrorCounter::Counts& counts)
{
    return double(counts.errors) / double(counts.bits);
}

double evm_db_of(const ErrorCounter::Counts& counts)
{
    return 10 * std::log10(counts.distortion / counts.signal);
}

/// The scheduler ends a sink without a further call once an input is used up. So each
/// input's newest item, though taken, is left in its buffer until the meter is done.
class error_meter_impl : public error_meter
{
public:
    explicit error_meter_impl(const settings& wanted)
        : gr::block("error_meter",
                    gr::io_signature::make2(2, 2, 1, int(format_of(wanted).item_bytes())),
                    gr::io_signature::make(0, 2, sizeof(float))),
          d_format(format_of(wanted)),
          d_margin(2 * wanted.max_delay + ErrorCounter::block_bits),
          d_counter(counter_for(wanted)),
          d_window(checked("window", wanted.window, 1, INT64_MAX))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t bits() const override { return counts().bits; }
    std::uint64_t errors() const override { return counts().errors; }
    double ber() const override { return ber_of(counts()); }
    double evm_db() const override { return evm_db_of(counts()); }

    std::optional<std::int64_t> delay() const override
    {
        const std::lock_guard lock(d_lock);
        return d_counter.delay();
    }

    bool is_done() const override
    {
        const std::lock_guard lock(d_lock);
        return d_done;
    }

    void set_window(std::int64_t window) override
    {
        const std::lock_guard lock(d_lock);
        d_window = checked("window", window, 1, INT64_MAX);
    }

    bool start() override
    {
        d_kept = {};
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_lock);
        while (d_counter.count_block(true)) {
        }
        if (!std::exchange(d_done, true) && d_counter.counts().bits > 0 &&
            !d_counter.delay()) {
            d_logger->warn("the received bits never matched those sent; check the "
                           "constellation, or raise max_delay");
        }
        return true;
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        const std::lock_guard lock(d_lock);
        required = { 0, 0 };
        const std::array states{ state_of(sent), state_of(received) };
        if (d_is_behind || states[sent] == state::fresh ||
            states[received] == state::fresh || is_ending()) {
            return;
        }
        const port awaited = states[received] == state::dry ? received : sent;
        required[awaited] = d_kept[awaited] + 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_lock);
        for (const port input : { sent, received }) {
            if (available[input] > d_kept[input] && !is_full(input)) {
                take(input, inputs[input], available[input]);
            }
        }
        const bool ending = is_ending();
        int produced = 0;
        while ((outputs.empty() || produced < room) && d_counter.count_block(ending)) {
            produced += give(outputs, produced);
        }
        d_is_behind = !outputs.empty() && produced == room;
        return ending && produced == 0 ? WORK_DONE : produced;
    }

private:
    enum class state { fresh, dry, full, ended };

    ErrorCounter::Counts counts() const
    {
        const std::lock_guard lock(d_lock);
        return d_counter.counts();
    }

    std::size_t waiting(port input) const
    {
        return input == sent ? d_counter.sent_waiting() : d_counter.received_waiting();
    }

    bool is_full(port input) const { return waiting(input) > most_waiting + d_margin; }

    state state_of(port input) const
    {
        const gr::buffer_reader_sptr reader = detail()->input(input);
        const gr::thread::scoped_lock lock(*reader->mutex());
        if (reader->items_available() > d_kept[input]) {
            return is_full(input) ? state::full : state::fresh;
        }
        return reader->done() ? state::ended : state::dry;
    }

    /// Whether one input has ended, and the other has brought all that could match it.
    bool is_ending() const
    {
        const auto outlasts = [&](port other, port ended) {
            return state_of(ended) == state::ended &&
                   (state_of(other) == state::ended || state_of(other) == state::full ||
                    waiting(other) > waiting(ended) + d_margin);
        };
        return d_counter.has_reached_limit() || outlasts(sent, received) ||
               outlasts(received, sent);
    }

    void take(port input, const void* buffer, int available)
    {
        const std::size_t skip = d_kept[input], count = available - skip;
        if (input == sent) {
            d_counter.push_sent(
                { static_cast<const std::uint8_t*>(buffer) + skip, count });
        } else if (d_format.type == value_type::byte) {
            d_counter.push_received(
                { static_cast<const std::uint8_t*>(buffer) + skip, count });
        } else if (d_format.type == value_type::real) {
            const float* soft = static_cast<const float*>(buffer) + skip;
            std::vector<std::uint8_t> bits(count);
            std::transform(
                soft, soft + count, bits.begin(), [](float x) { return x > 0; });
            d_counter.push_received(bits);
        } else {
            d_counter.push_symbols(
                { static_cast<const cf32*>(buffer) + skip * d_format.width,
                  count * d_format.width });
        }
        consume(int(input), available - 1);
        d_kept[input] = 1;
    }

    /// Writes the figures of a window if one is full, and returns how many items that
    /// was.
    int give(const gr_vector_void_star& outputs, int index)
    {
        const ErrorCounter::Counts now = d_counter.counts();
        const ErrorCounter::Counts window{ now.bits - d_given.bits,
                                           now.errors - d_given.errors,
                                           now.signal - d_given.signal,
                                           now.distortion - d_given.distortion };
        if (outputs.empty() || window.bits < d_window) {
            return 0;
        }
        d_given = now;
        const std::array figures{ ber_of(window), evm_db_of(window) };
        for (std::size_t port = 0; port < outputs.size(); ++port) {
            static_cast<float*>(outputs[port])[index] = static_cast<float>(figures[port]);
        }
        return 1;
    }

    const item_format d_format;
    const std::size_t d_margin;
    mutable std::mutex d_lock;
    ErrorCounter d_counter;
    std::uint64_t d_window;
    ErrorCounter::Counts d_given;
    std::array<int, 2> d_kept{};
    bool d_is_behind = false, d_done = false;
};

} // namespace

error_meter::sptr error_meter::make(const settings& wanted)
{
    return gnuradio::make_block_sptr<error_meter_impl>(wanted);
}

} // namespace gr::relay
