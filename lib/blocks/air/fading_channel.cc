#include "blocks/processor/numbers.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/fading_channel.h>
#include <gnuradio/relay/kernels/fading_stream.h>
#include <gnuradio/relay/kernels/noise.h>
#include <gnuradio/relay/kernels/subcarriers.h>

#include <map>
#include <mutex>

namespace gr::relay {
namespace {

using options = fading_channel::options;

gr::io_signature::sptr streams(const char* name, int count)
{
    checked(name, count, 1, 16);
    return gr::io_signature::make(count, count, sizeof(gr_complex));
}

/// What each path does to each subcarrier at unit gain, [path][subcarrier].
std::vector<cf32> path_responses(const std::vector<double>& delays, const options& wanted)
{
    std::vector<cf32> responses;
    if (wanted.fft_size == 0) {
        return responses;
    }
    const kernels::Subcarriers used(wanted.fft_size, wanted.used);
    for (const double delay : delays) {
        for (std::size_t u = 0; u < used.size(); ++u) {
            const double frequency = used.frequency(u) + (wanted.half_shift ? 0.5 : 0);
            responses.emplace_back(
                std::polar(1.0, -2 * kernels::pi * frequency * delay / wanted.fft_size));
        }
    }
    return responses;
}

class fading_channel_impl : public fading_channel
{
public:
    fading_channel_impl(const kernels::Paths& paths, uint64_t seed, const options& wanted)
        : gr::sync_block("fading_channel",
                         streams("senders", wanted.senders),
                         streams("antennas", wanted.antennas)),
          d_length_key(wanted.length_tag.empty() ? pmt::PMT_NIL
                                                 : pmt::mp(wanted.length_tag)),
          d_width(wanted.fft_size == 0 ? 0 : wanted.used.size()),
          d_period(checked("period", wanted.period, 16, INT32_MAX)),
          d_senders(wanted.senders)
    {
        require(wanted.sender_delays.empty() ||
                    wanted.sender_delays.size() == d_senders.size(),
                "sender_delays must be empty, or have a delay for each of the senders");
        require(!wanted.in_phase || paths.delays.size() == 1,
                "in_phase needs a channel of one path, such as the profile rayleigh");
        for (std::size_t k = 0; k < d_senders.size(); ++k) {
            kernels::Paths own = paths;
            for (double& delay : own.delays) {
                delay += wanted.sender_delays.empty() ? 0 : wanted.sender_delays[k];
            }
            for (int antenna = 0; antenna < wanted.antennas; ++antenna) {
                const std::size_t link = k * wanted.antennas + antenna;
                d_senders[k].links.emplace_back(
                    own, 0, link == 0 ? seed : kernels::derive_seed(~seed, link));
            }
            d_senders[k].path_responses = path_responses(own.delays, wanted);
            d_senders[k].upstream.assign(d_width, 1);
        }
        declare_sample_delay(d_senders[0].links[0].latency());
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_channel_key);
    }

    void set_doppler(double doppler) override
    {
        const std::lock_guard lock(d_mutex);
        for_each_link([=](kernels::FadingStream& link) { link.set_doppler(doppler); });
    }

    int latency() const override { return int(d_senders[0].links[0].latency()); }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const uint64_t first = nitems_read(0), end = first + count;
        uint64_t done = first;
        const auto filter_until = [&](uint64_t until) {
            filter(inputs, outputs, done - first, until - done);
            done = until;
        };
        for (const auto& [sample, change] : changes_in(first, end)) {
            filter_until(sample);
            if (change.burst) {
                for_each_link([](kernels::FadingStream& link) { link.hold(); });
            }
            for (const auto& [k, value] : change.upstream) {
                take_upstream(d_senders[k], value);
            }
            if (d_width > 0) {
                write_channel(sample);
            }
        }
        filter_until(end);
        return count;
    }

private:
    struct sender {
        std::vector<kernels::FadingStream> links; ///< to each antenna
        std::vector<cf32> path_responses;
        std::vector<cf32> upstream; ///< the `channel` that its input has come through
    };

    struct change {
        bool burst = false;
        std::vector<std::pair<std::size_t, pmt::pmt_t>> upstream;
    };

    template <typename Action>
    void for_each_link(Action action)
    {
        for (sender& each : d_senders) {
            std::for_each(each.links.begin(), each.links.end(), action);
        }
    }

    /// Passes the tags on, and returns the samples at which something is to be done. The
    /// scheduler has already moved the tags by the latency.
    std::map<uint64_t, change> changes_in(uint64_t first, uint64_t end)
    {
        std::map<uint64_t, change> changes;
        for (unsigned k = 0; k < d_senders.size(); ++k) {
            get_tags_in_range(d_tags, k, first, end);
            for (const gr::tag_t& tag : d_tags) {
                if (d_width > 0 && pmt::eq(tag.key, d_channel_key)) {
                    changes[tag.offset].upstream.emplace_back(k, tag.value);
                } else if (k == 0 && !(d_width > 0 && pmt::eq(tag.key, d_noise_key))) {
                    for (unsigned port = 0; port < d_senders[0].links.size(); ++port) {
                        add_item_tag(port, tag);
                    }
                }
                if (k == 0 && pmt::eq(tag.key, d_length_key)) {
                    changes[tag.offset].burst = true;
                }
            }
        }
        if (d_width > 0 && pmt::is_null(d_length_key)) {
            for (uint64_t n = (first + d_period - 1) / d_period; n * d_period < end;
                 ++n) {
                changes[n * d_period];
            }
        }
        return changes;
    }

    void take_upstream(sender& from, const pmt::pmt_t& value)
    {
        try {
            auto rows = complex_numbers(value, "channel");
            require(!rows.empty() && rows.size() % d_width == 0,
                    "ignoring an input's 'channel' that has other subcarriers; give this "
                    "block the same 'used' as its writer");
            from.upstream = std::move(rows);
        } catch (const std::invalid_argument& error) {
            if (!std::exchange(d_has_warned, true)) {
                d_logger->error("{}", error.what());
            }
        }
    }

    void write_channel(uint64_t sample)
    {
        const double ahead = double(d_period) / 2 - double(sample % d_period);
        std::vector<cf32> all, path_gains, response(d_width);
        for (unsigned antenna = 0; antenna < d_senders[0].links.size(); ++antenna) {
            const std::size_t start = all.size();
            for (sender& each : d_senders) {
                const span<const cf32> gains = each.links[antenna].gains(ahead);
                path_gains.insert(path_gains.end(), gains.begin(), gains.end());
                std::fill(response.begin(), response.end(), cf32{});
                for (std::size_t path = 0; path < gains.size(); ++path) {
                    for (std::size_t u = 0; u < d_width; ++u) {
                        response[u] +=
                            gains[path] * each.path_responses[path * d_width + u];
                    }
                }
                for (std::size_t i = 0; i < each.upstream.size(); ++i) {
                    all.push_back(each.upstream[i] * response[i % d_width]);
                }
            }
            add_item_tag(antenna,
                         sample,
                         d_channel_key,
                         vector_of(span<const cf32>(all).subspan(start)));
        }
        if (!pmt::is_null(message_subscribers(d_channel_key))) {
            metadata meta;
            meta.set("sample", sample);
            meta.set("path_gains", vector_of(path_gains));
            message_port_pub(d_channel_key, pmt::cons(meta.dictionary(), vector_of(all)));
        }
    }

    void filter(const gr_vector_const_void_star& inputs,
                const gr_vector_void_star& outputs,
                std::size_t offset,
                std::size_t count)
    {
        d_copy.resize(d_senders.size() > 1 ? count : 0);
        for (std::size_t antenna = 0; count > 0 && antenna < outputs.size(); ++antenna) {
            const span<cf32> out(static_cast<cf32*>(outputs[antenna]) + offset, count);
            for (std::size_t k = 0; k < d_senders.size(); ++k) {
                d_senders[k].links[antenna].process(
                    k == 0 ? out : d_copy,
                    { static_cast<const cf32*>(inputs[k]) + offset, count });
                if (k > 0) {
                    std::transform(out.begin(),
                                   out.end(),
                                   d_copy.begin(),
                                   out.begin(),
                                   std::plus<>());
                }
            }
        }
    }

    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_channel_key = pmt::mp("channel"), d_noise_key = pmt::mp("noise");
    const std::size_t d_width; ///< of the true channel; 0 if none is written
    const uint64_t d_period;
    std::mutex d_mutex;
    std::vector<sender> d_senders;
    std::vector<gr::tag_t> d_tags;
    std::vector<cf32> d_copy;
    bool d_has_warned = false;
};

} // namespace

fading_channel::sptr fading_channel::make(const std::vector<double>& delays,
                                          const std::vector<double>& powers,
                                          double doppler,
                                          uint64_t seed,
                                          bool fading)
{
    return make(delays, powers, doppler, seed, fading, {});
}

fading_channel::sptr fading_channel::make(const std::vector<double>& delays,
                                          const std::vector<double>& powers,
                                          double doppler,
                                          uint64_t seed,
                                          bool fading,
                                          const options& wanted)
{
    auto block = gnuradio::make_block_sptr<fading_channel_impl>(
        kernels::Paths{ delays, powers, fading, wanted.in_phase }, seed, wanted);
    block->set_doppler(doppler);
    return block;
}

} // namespace gr::relay
