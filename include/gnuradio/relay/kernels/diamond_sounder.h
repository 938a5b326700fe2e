#pragma once

#include <gnuradio/relay/kernels/diamond_slot.h>

namespace gr::relay::kernels {

/// What one relay's half of the trainings shows. Times count from the node's window.
struct DiamondSounding {
    /// Taps on either side of a response, for the ringing of its band limit.
    static constexpr std::int64_t skirt = 8;
    static constexpr std::int64_t unheard = -1;

    /// Of a response over two hops.
    static std::int64_t lags(const DiamondSlot& slot)
    {
        return 2 * slot.timing().spread + 1 + 2 * skirt;
    }

    /// For each source, the first of the lags that the prefix allows for, which are
    /// centred on its response.
    std::array<std::int64_t, DiamondSlot::sources> arrivals{ unheard, unheard, unheard };
    /// Of each source's response; 0 if unheard.
    std::array<float, DiamondSlot::sources> energies{};
    float noise = 0; ///< per sample
    /// At a terminal: [terminal][training][lags], from `skirt` before the arrival on.
    std::vector<cf32> taps;

    bool heard(int source) const { return arrivals.at(source) != unheard; }
};

/// Finds delays and impulse responses in the trainings of a DiamondSlot. A window counts
/// as zero beyond its end. An object serves one thread at a time.
class DiamondSounder
{
public:
    explicit DiamondSounder(const DiamondSlot& slot);

    /// Both terminals' paths to \p relay.
    DiamondSounding at_relay(span<const cf32> window, int relay);
    /// Both terminals' paths through \p relay, and that of the relay's own training.
    DiamondSounding at_terminal(span<const cf32> window, int relay);

    /// The last sounding's power at each delay, [source][S].
    span<const float> profile() const { return d_profile; }

private:
    void correlate(span<const cf32> window, int relay, int shift);
    DiamondSounding find_paths(span<const int> hops) const;

    DiamondSlot d_slot;
    std::vector<cf32> d_matched;
    double d_passed = 0; ///< the share of white noise that the matched filter passes
    Fft d_forward, d_inverse;
    std::vector<cf32> d_responses; ///< [training][source][S]
    std::vector<float> d_profile;
};

} // namespace gr::relay::kernels
