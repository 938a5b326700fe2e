#pragma once

#include <gnuradio/relay/kernels/multipath.h>
#include <gnuradio/relay/kernels/oscillator.h>

#include <deque>

namespace gr::relay::kernels {

/// Samples that a radio sends without a pause. Times count the sender's own samples.
struct Burst {
    std::int64_t number; ///< Among its sender's bursts.
    std::int64_t
        first; ///< The time of the first sample held: a long burst sheds old ones.
    std::vector<std::vector<cf32>> antennas;

    std::int64_t end() const { return first + std::int64_t(antennas.front().size()); }
};

/// The radio channel between many radios, each with a clock of its own.
///
/// Antenna a of radio r hears, at the true time t of each of its samples,
///
///     noise + sum over links s -> r and antennas b of s of
///         sqrt(gain) exp(j 2 pi (phase_s(t) - phase_r(t))) sum_p g_abp(t) x_b(clock_s(t
///         - delay) - delay_p)
///
/// but only noise while it sends on the carrier it listens to, unless it has a link to
/// itself. Frequencies are in cycles per sample, and times in samples, of the nominal
/// rate.
class Medium
{
public:
    struct Radio {
        Oscillator::Settings oscillator;
        std::int64_t origin =
            0; ///< Added to the oscillator's reading to give sample counts.
        std::size_t tx_antennas = 1, rx_antennas = 1;
        double tx_carrier = 0, rx_carrier = 0;
        double tx_phase = 0, rx_phase = 0; ///< Turns.
        std::uint64_t noise_seed = 0;
    };

    /// One direction. It carries nothing unless its two ends are on one carrier.
    struct Link {
        std::size_t sender = 0, receiver = 0;
        Paths paths;
        double gain = 1; ///< Of power.
        double delay = 0;
        std::uint64_t seed = 0;
        bool mirrored =
            false; ///< Swaps the antennas' roles: with one seed, the reciprocal link.
        /// Turns by which each antenna of either end lags the one before: the angle of a
        /// line of sight.
        double steering = 0;
    };

    struct Settings {
        std::vector<Radio> radios;
        std::vector<Link> links;
        float noise_power = 0;
        double doppler = 0;
        bool fade_per_burst = false;
    };

    /// listen() reads a sender's samples up to this many beyond the present.
    static constexpr std::int64_t look_ahead = Multipath::reach + 2;

    explicit Medium(Settings settings);

    const Radio& radio(std::size_t index) const { return d_radios[index].settings; }

    /// What a radio sends, in order of time and without overlap. The caller keeps the
    /// list.
    std::deque<Burst>& bursts(std::size_t radio) { return d_radios[radio].bursts; }

    /// How many samples after it was sent a radio's sample can still be heard.
    std::int64_t echo(std::size_t radio) const { return d_radios[radio].echo; }

    /// A radio's first sample at or after true time \p t.
    std::int64_t sample_at(std::size_t radio, std::int64_t t) const;

    /// Fills \p out, one antenna after another, with what a radio hears from sample \p
    /// first on.
    void listen(span<cf32> out, std::size_t radio, std::int64_t first);

    /// Nobody will listen to anything before true time \p t again.
    void forget_before(std::int64_t t);

    /// One linear power gain for each link.
    void set_gains(const std::vector<double>& gains);

private:
    struct RadioState {
        Radio settings;
        Oscillator oscillator;
        std::deque<Burst> bursts;
        std::vector<std::size_t> incoming;
        bool half_duplex;
        std::int64_t echo;
    };

    struct LinkState {
        Link settings;
        std::int64_t stretch, memory;
        std::vector<Multipath>
            fades; ///< [receiving antenna][sending antenna], made on first use.
        std::uint64_t fade_seed;
    };

    /// How a link stands at one of its receiver's samples.
    struct Knot {
        double lag; ///< The receiver's reading less the sender's at emission.
        double cycles, turns;
    };

    Knot knot_at(const Link& link, std::int64_t sample);
    void draw_fades(LinkState& link, const Burst& burst);
    void add_link(span<cf32> out, std::int64_t first, LinkState& link);
    void add_stretch(span<cf32> out,
                     std::int64_t first,
                     LinkState& link,
                     const Burst& burst,
                     std::int64_t from,
                     std::int64_t to);
    const cf32* samples_around(const Burst& burst,
                               std::size_t antenna,
                               std::int64_t from,
                               std::int64_t count,
                               std::int64_t memory);
    void fill_with_noise(span<cf32> out,
                         std::int64_t first,
                         const Radio& radio,
                         std::int64_t from,
                         std::int64_t to) const;

    std::vector<RadioState> d_radios;
    std::vector<LinkState> d_links;
    float d_noise_power;
    double d_doppler;
    bool d_fade_per_burst;
    std::vector<cf32> d_padded, d_filtered;
};

} // namespace gr::relay::kernels
