#include "blocks/processor/channel_state.h"

#include <cmath>
#include <numeric>

namespace gr::relay {

channel_state::channel_state(std::size_t antennas,
                             std::size_t senders,
                             std::size_t subcarriers)
    : d_antennas(antennas), d_senders(senders),
      d_subcarriers(subcarriers), d_standing{ std::vector<cf32>(antennas * senders *
                                                                subcarriers),
                                              std::vector<bool>(antennas),
                                              std::vector<float>(antennas * subcarriers),
                                              std::vector<bool>(antennas) },
      d_now(d_standing)
{
}

void channel_state::put_channel(values& into,
                                span<const cf32> channel,
                                std::size_t antenna) const
{
    const std::size_t size = channel.size(), row = d_senders * d_subcarriers;
    const bool flat = size != row && size != d_antennas * row;
    const std::size_t repeats = flat ? d_subcarriers : 1;
    const bool all = size * repeats == d_antennas * row;
    if (!all && size * repeats != row) {
        throw std::invalid_argument("'channel' has " + std::to_string(size) +
                                    " values, but " + std::to_string(d_antennas) +
                                    " antennas by " + std::to_string(d_senders) +
                                    " senders by " + std::to_string(d_subcarriers) +
                                    " subcarriers are expected; give its writer the same "
                                    "senders and subcarriers");
    }
    require(all_finite(channel), "'channel' must be finite");
    const std::size_t first = all ? 0 : antenna;
    for (std::size_t i = 0; i < size; ++i) {
        std::fill_n(&into.response[first * row + i * repeats], repeats, channel[i]);
    }
    std::fill_n(into.known.begin() + first, all ? d_antennas : 1, true);
}

void channel_state::put_noise(values& into,
                              span<const double> noise,
                              std::size_t antenna) const
{
    const std::size_t size = noise.size();
    const bool one = size == 1 || size == d_subcarriers;
    require(one || size == d_antennas || size == d_antennas * d_subcarriers,
            "'noise' needs one value, or one for each subcarrier, antenna, or both");
    require(std::all_of(noise.begin(), noise.end(), [](double n) { return n >= 0; }),
            "'noise' is a linear variance, 0 or more; was it given in dB?");
    const std::size_t each = one ? size : size / d_antennas;
    for (std::size_t a = 0; a < d_antennas; ++a) {
        if (one && a != antenna && (antenna > 0 || into.own_noise[a])) {
            continue;
        }
        for (std::size_t u = 0; u < d_subcarriers; ++u) {
            const double value = noise[(one ? 0 : a * each) + u % each];
            into.noise[a * d_subcarriers + u] = static_cast<float>(std::min(value, 1e30));
        }
    }
    into.own_noise[antenna] = true;
}

void channel_state::set_channel(span<const cf32> channel)
{
    values next = d_standing;
    next.known.assign(d_antennas, false);
    if (!channel.empty()) {
        put_channel(next, channel, 0);
        require(next.known.back(), "'channel' needs the rows of every antenna here");
    }
    d_now.response = d_standing.response = next.response;
    d_now.known = d_standing.known = next.known;
    d_now.given = d_standing.given = !channel.empty();
    d_changed = true;
}

void channel_state::set_noise(span<const double> noise)
{
    put_noise(d_standing, noise, 0);
    d_now.noise = d_standing.noise;
    d_now.own_noise = d_standing.own_noise;
    d_changed = true;
}

void channel_state::set_from_message(const pmt::pmt_t& message)
{
    metadata meta;
    if (pmt::is_pdu(message)) {
        meta = metadata(pmt::car(message));
        meta.set("channel", pmt::cdr(message));
    } else if (pmt::is_pair(message) && pmt::is_symbol(pmt::car(message))) {
        meta.set({ pmt::car(message), pmt::cdr(message) });
    } else if (pmt::is_dict(message)) {
        meta = metadata(message);
    } else {
        meta.set("channel", message);
    }
    require(meta.has("channel") || meta.has("noise"),
            "a message on 'channel' must hold the key 'channel' or 'noise', or numbers");
    if (meta.has("channel")) {
        set_channel(complex_numbers(meta["channel"], "channel"));
    }
    if (meta.has("noise")) {
        set_noise(real_numbers(meta["noise"], "noise"));
    }
}

void channel_state::read(note& next)
{
    const pmt::pmt_t channel = next.meta.take("channel"), noise = next.meta.take("noise");
    if (!pmt::is_null(channel)) {
        d_changed = d_now.given = true;
        d_now.known[next.stream] = false;
        put_channel(d_now, complex_numbers(channel, "channel"), next.stream);
    }
    // An estimator with too few pilots says NaN.
    if (!pmt::is_null(noise) &&
        !(pmt::is_real(noise) && std::isnan(pmt::to_double(noise)))) {
        d_changed = true;
        put_noise(d_now, real_numbers(noise, "noise"), next.stream);
    }
}

void channel_state::forget()
{
    d_now = d_standing;
    d_changed = true;
}

bool channel_state::is_known() const
{
    return std::find(d_now.known.begin(), d_now.known.end(), false) == d_now.known.end();
}

span<const cf32> channel_state::response() const
{
    require(is_known(),
            "no channel is known; put an estimator before this block, have the Fading "
            "Channel write the true one, or set the parameter 'channel'");
    return d_now.response;
}

float channel_state::mean_noise() const
{
    const double sum = std::accumulate(d_now.noise.begin(), d_now.noise.end(), 0.0);
    return static_cast<float>(sum / static_cast<double>(d_now.noise.size()));
}

} // namespace gr::relay
