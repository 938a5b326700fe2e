#pragma once

#include "blocks/processor/burst.h"

namespace gr::relay {

/// What a processor knows of the channel, from tags, keys, messages and parameters. See
/// channel_reader for the form. There are A antennas, K senders and U subcarriers.
class channel_state
{
public:
    channel_state(std::size_t antennas, std::size_t senders, std::size_t subcarriers);

    /// The standing values. \throws std::invalid_argument if they do not fit.
    void set_channel(span<const cf32> channel);
    void set_noise(span<const double> noise);
    /// A dictionary or pair with `channel` or `noise`, a PDU of the channel, or numbers.
    void set_from_message(const pmt::pmt_t& message);

    /// Takes `channel` and `noise` out of the metadata of one antenna's stream.
    /// \throws std::invalid_argument if they do not fit; the channel is then unknown.
    void read(note& next);
    /// Back to the standing values.
    void forget();

    bool is_known() const;
    /// Whether anybody has tried to make it known, for processors that can do without.
    bool is_given() const { return d_now.given; }
    bool has_standing() const { return d_standing.given; }
    /// Whether anything has changed since the last call.
    bool take_change() { return std::exchange(d_changed, false); }

    /// [A][K][U]. \throws std::invalid_argument, naming the cure, unless it is known.
    span<const cf32> response() const;
    /// [A][U]; zeros until it is given.
    span<const float> noise() const { return d_now.noise; }
    float mean_noise() const;

private:
    struct values {
        std::vector<cf32> response;
        std::vector<bool> known; ///< for each antenna
        std::vector<float> noise;
        std::vector<bool> own_noise; ///< otherwise an antenna has the first one's
        bool given = false;
    };

    void put_channel(values& into, span<const cf32> channel, std::size_t antenna) const;
    void put_noise(values& into, span<const double> noise, std::size_t antenna) const;

    std::size_t d_antennas, d_senders, d_subcarriers;
    values d_standing, d_now;
    bool d_changed = true;
};

} // namespace gr::relay
