#pragma once

#include <gnuradio/relay/kernels/diamond_timing.h>

namespace gr::relay::kernels {

/// A slot for long delays: frames of blocks, with training before, between and after.
///
///     | relay 0: prefix, 3 S | relay 1: prefix, 3 S | S | frame | S | relay 0 ...
///
/// The span S bounds every delay that a node can find. A training is one sequence of
/// period 3 S, which three sources send S apart: terminal 0, terminal 1 and the relay
/// itself. Each relay passes only its own half. The slot has room for the delays, but
/// does not say what they are.
class DiamondSlot
{
public:
    static constexpr int relays = 2, terminals = 2, sources = 3, relay_itself = 2;

    struct Settings {
        int symbols = 1;  ///< of each terminal
        int used = 48;    ///< subcarriers with data, around the centre
        int shift = 0;    ///< 1 if relay 1 moves what it forwards up by a subcarrier
        int blocks = 128; ///< the most between two trainings
        int up_delay = 48, down_delay = 286; ///< the longest to a relay, and from one
        int guard = 256; ///< a node's window opens half of this before the slot
    };

    DiamondSlot(const DiamondTiming& timing, const Settings& settings);

    const DiamondTiming& timing() const { return d_timing; }
    /// The DFT bins with data, in the order in which symbols fill them.
    const std::vector<std::int64_t>& bins() const { return d_bins; }
    int shift_of(int relay) const { return relay * d_shift; }
    std::int64_t frames() const { return d_frames; }
    /// In each frame.
    std::int64_t blocks() const { return d_blocks; }
    /// The symbols that fit.
    std::int64_t capacity() const
    {
        return d_frames * d_blocks * std::int64_t(d_bins.size());
    }
    /// S
    std::int64_t reach() const { return d_reach; }
    std::int64_t lead() const { return d_lead; }

    /// The samples of training for one relay.
    std::int64_t half() const { return (sources + 1) * d_reach; }
    std::int64_t frame_samples() const { return d_blocks * d_timing.period(); }
    /// From one training to the next.
    std::int64_t pitch() const { return 2 * (half() + d_reach) + frame_samples(); }
    /// Of a terminal's burst. The slot is S longer.
    std::int64_t burst_samples() const { return d_frames * pitch() + 2 * half(); }
    std::int64_t samples() const { return burst_samples() + d_reach; }

    std::int64_t frame_start(std::int64_t frame) const
    {
        return frame * pitch() + 2 * half() + d_reach;
    }

    /// \param training 0 to frames().
    std::int64_t half_start(std::int64_t training, int relay) const
    {
        return training * pitch() + relay * half();
    }

    /// A slot of any length can be planned, but one of over 2^24 samples cannot be used.
    /// \throws std::invalid_argument for that.
    void check_length() const;

    /// Flat, with random phases: a carrier offset then leaks as noise, not as false
    /// paths.
    std::vector<cf32> training_spectrum() const;
    /// One period, of unit power.
    std::vector<cf32> training() const;

    /// Returns the grid [frames][blocks][N] of 1 to capacity() symbols. The first ones
    /// fill the rest.
    std::vector<cf32> grid_of(span<const cf32> symbols) const;

private:
    DiamondTiming d_timing;
    std::vector<std::int64_t> d_bins;
    int d_shift;
    std::int64_t d_frames = 0, d_blocks = 0, d_reach = 0, d_lead;
};

/// Makes a terminal's bursts. An object serves one thread at a time.
class DiamondModulator
{
public:
    DiamondModulator(const DiamondSlot& slot, int terminal);

    /// Writes DiamondSlot::burst_samples() samples.
    void modulate(span<cf32> burst, span<const cf32> symbols);

private:
    DiamondSlot d_slot;
    LongPrefixOfdm d_ofdm;
    std::vector<cf32> d_half;
};

} // namespace gr::relay::kernels
