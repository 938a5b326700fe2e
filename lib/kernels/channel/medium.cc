#include <gnuradio/relay/kernels/medium.h>
#include <gnuradio/relay/kernels/noise.h>

#include "kernels/channel/simd.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {

namespace {

/// More than a lag moves within one call of listen(), which bounds the call's length.
constexpr std::int64_t lag_margin = 256;
constexpr std::size_t max_listen = 100'000;

} // namespace

Medium::Medium(Settings settings)
    : d_noise_power(settings.noise_power), d_doppler(settings.doppler),
      d_fade_per_burst(settings.fade_per_burst),
      d_filtered(Multipath::max_stretch + Multipath::slack)
{
    for (const Radio& radio : settings.radios) {
        require(radio.tx_antennas > 0 && radio.rx_antennas > 0, "a radio needs antennas");
        const bool half_duplex = radio.tx_carrier == radio.rx_carrier;
        d_radios.push_back(
            { radio, Oscillator(radio.oscillator), {}, {}, half_duplex, 0 });
    }
    for (Link& link : settings.links) {
        require(std::max(link.sender, link.receiver) < d_radios.size(),
                "a link names no radio");
        require(link.delay >= 0 && link.delay <= 1e7,
                "a link's delay must be 0 to 1e7 samples");
        link.paths.check();
        RadioState &sender = d_radios[link.sender], &receiver = d_radios[link.receiver];
        const std::int64_t memory = Multipath::memory_for(link.paths);
        if (sender.settings.tx_carrier == receiver.settings.rx_carrier) {
            receiver.incoming.push_back(d_links.size());
            receiver.half_duplex = receiver.half_duplex && link.sender != link.receiver;
            const auto delay = std::int64_t(link.delay * (1 + sender.oscillator.bound()));
            sender.echo = std::max(sender.echo, delay + memory + look_ahead);
        }
        const double skew = sender.oscillator.bound() + receiver.oscillator.bound();
        const auto stretch = std::int64_t(Multipath::stretch_for(d_doppler, skew));
        d_links.push_back({ std::move(link), stretch, memory, {}, 0 });
    }
}

std::int64_t Medium::sample_at(std::size_t radio, std::int64_t t) const
{
    const RadioState& state = d_radios[radio];
    return state.settings.origin + t +
           std::int64_t(std::ceil(state.oscillator.lead(double(t))));
}

void Medium::forget_before(std::int64_t t)
{
    for (RadioState& radio : d_radios) {
        radio.oscillator.forget_before(double(t) - 2 * Multipath::max_stretch);
    }
}

void Medium::set_gains(const std::vector<double>& gains)
{
    require(gains.size() == d_links.size(), "each link needs one gain");
    for (std::size_t i = 0; i < gains.size(); ++i) {
        d_links[i].settings.gain = gains[i];
    }
}

void Medium::listen(span<cf32> out, std::size_t radio, std::int64_t first)
{
    const RadioState& receiver = d_radios[radio];
    const std::size_t count = out.size() / receiver.settings.rx_antennas;
    require(count <= max_listen, "listen to at most 100000 samples at a time");
    const std::int64_t end = first + std::int64_t(count);
    fill_with_noise(out, first, receiver.settings, first, end);
    for (const std::size_t index : receiver.incoming) {
        add_link(out, first, d_links[index]);
    }
    for (const Burst& own : receiver.bursts) {
        if (!receiver.half_duplex || own.first >= end) {
            break;
        }
        fill_with_noise(out,
                        first,
                        receiver.settings,
                        std::max(first, own.first),
                        std::min(end, own.end()));
    }
}

void Medium::fill_with_noise(span<cf32> out,
                             std::int64_t first,
                             const Radio& radio,
                             std::int64_t from,
                             std::int64_t to) const
{
    const std::size_t count = out.size() / radio.rx_antennas;
    for (std::size_t antenna = 0; antenna < radio.rx_antennas && from < to; ++antenna) {
        gaussian_noise(out.subspan(antenna * count + (from - first), to - from),
                       derive_seed(radio.noise_seed, antenna),
                       from,
                       d_noise_power);
    }
}

Medium::Knot Medium::knot_at(const Link& link, std::int64_t sample)
{
    RadioState &sender = d_radios[link.sender], &receiver = d_radios[link.receiver];
    const double t =
        receiver.oscillator.time_of(double(sample - receiver.settings.origin));
    const double carrier = receiver.settings.rx_carrier;
    return { receiver.oscillator.lead(t) - sender.oscillator.lead(t - link.delay) +
                 link.delay,
             d_doppler * t,
             sender.oscillator.phase(t, carrier) - receiver.oscillator.phase(t, carrier) +
                 sender.settings.tx_phase - receiver.settings.rx_phase };
}

void Medium::draw_fades(LinkState& link, const Burst& burst)
{
    const Link& settings = link.settings;
    const std::uint64_t seed =
        d_fade_per_burst
            ? derive_seed(derive_seed(settings.seed, settings.mirrored), burst.number)
            : settings.seed;
    if (!link.fades.empty() && link.fade_seed == seed) {
        return;
    }
    link.fade_seed = seed;
    link.fades.clear();
    for (std::size_t rx = 0; rx < radio(settings.receiver).rx_antennas; ++rx) {
        for (std::size_t tx = 0; tx < radio(settings.sender).tx_antennas; ++tx) {
            const std::uint64_t pair = settings.mirrored ? tx << 32 | rx : rx << 32 | tx;
            link.fades.emplace_back(settings.paths,
                                    derive_seed(seed, pair),
                                    d_fade_per_burst ? Fade::gaussian : Fade::ergodic);
        }
    }
}

void Medium::add_link(span<cf32> out, std::int64_t first, LinkState& link)
{
    const RadioState& sender = d_radios[link.settings.sender];
    if (sender.bursts.empty()) {
        return;
    }
    const Radio& receiver = radio(link.settings.receiver);
    const std::int64_t end = first + std::int64_t(out.size() / receiver.rx_antennas);
    const std::int64_t lag = receiver.origin - sender.settings.origin +
                             std::int64_t(knot_at(link.settings, first).lag);
    for (const Burst& burst : sender.bursts) {
        std::int64_t from = std::max(first, burst.first + lag - lag_margin);
        const std::int64_t to =
            std::min(end, burst.end() + lag + link.memory + lag_margin);
        if (from >= end) {
            break;
        }
        // Stretches lie on a fixed grid, so the channel does not depend on how time is
        // cut.
        while (from < to) {
            const std::int64_t next =
                std::min(to, (from / link.stretch + 1) * link.stretch);
            draw_fades(link, burst);
            add_stretch(out, first, link, burst, from, next);
            from = next;
        }
    }
}

void Medium::add_stretch(span<cf32> out,
                         std::int64_t first,
                         LinkState& link,
                         const Burst& burst,
                         std::int64_t from,
                         std::int64_t to)
{
    const Radio &sender = radio(link.settings.sender),
                &receiver = radio(link.settings.receiver);
    const std::int64_t offset = from % link.stretch, count = to - from;
    const Knot start = knot_at(link.settings, from - offset);
    const Knot end = knot_at(link.settings, from - offset + link.stretch);
    const double whole = std::floor(start.lag);
    const std::int64_t sent =
        from - receiver.origin + sender.origin - std::int64_t(whole);
    const auto amplitude = float(std::sqrt(link.settings.gain));
    const auto turns = float(start.turns - std::floor(start.turns));
    const auto turn_step = float((end.turns - start.turns) / double(link.stretch));

    for (std::size_t tx = 0; tx < sender.tx_antennas; ++tx) {
        const cf32* const in = samples_around(burst, tx, sent, count, link.memory);
        for (std::size_t rx = 0; rx < receiver.rx_antennas; ++rx) {
            Multipath& fade = link.fades[rx * sender.tx_antennas + tx];
            fade.set_stretch({ start.cycles, start.lag - whole },
                             { end.cycles, end.lag - whole },
                             link.stretch);
            fade.filter(d_filtered.data(), in, offset, count);
            const auto steered = float(link.settings.steering * double(rx + tx));
            channel_simd::rotate(d_filtered.data(),
                                 channel_simd::round_up(count),
                                 amplitude,
                                 turns - steered,
                                 float(offset),
                                 turn_step);
            cf32* const sum =
                out.data() + rx * (out.size() / receiver.rx_antennas) + (from - first);
            std::transform(sum, sum + count, d_filtered.begin(), sum, std::plus<>());
        }
    }
}

/// Points at the burst's sample \p from, with all that a filter reads around it: zeros
/// beyond its ends.
const cf32* Medium::samples_around(const Burst& burst,
                                   std::size_t antenna,
                                   std::int64_t from,
                                   std::int64_t count,
                                   std::int64_t memory)
{
    const std::int64_t low = from - memory;
    const std::int64_t high =
        from + count + Multipath::reach + std::int64_t(Multipath::slack);
    const std::vector<cf32>& samples = burst.antennas[antenna];
    if (low >= burst.first && high <= burst.end()) {
        return samples.data() + (from - burst.first);
    }
    d_padded.assign(high - low, cf32());
    const std::int64_t begin = std::max(low, burst.first),
                       end = std::min(high, burst.end());
    if (begin < end) {
        std::copy_n(samples.begin() + (begin - burst.first),
                    end - begin,
                    d_padded.begin() + (begin - low));
    }
    return d_padded.data() + memory;
}

} // namespace gr::relay::kernels
