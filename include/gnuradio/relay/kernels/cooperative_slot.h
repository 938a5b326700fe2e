#pragma once

#include <gnuradio/relay/kernels/cooperation_cycle.h>
#include <gnuradio/relay/kernels/slot_modem.h>

/// \file
/// The bursts of a CooperationCycle on radios.
///
/// A radio cannot listen on one half of the band while it sends on the other, so each
/// burst has a slot of its own. So as not to waste half of the band, each of its N data
/// rows serves two cycles: one as in the paper, and one with the sets swapped. A row *by
/// position* has the first cycle's M values and then the second's, wherever they are on
/// the air. Row n holds the cycles n and N + n.
///
/// The slot's two ports are the users, and each one's training and pilots go wherever its
/// data goes. A sounded port trains a burst's path at unit power and weight. A span of
/// the wrong size throws std::invalid_argument, and an object serves one thread at a
/// time.

namespace gr::relay::kernels {

class CooperativeSlot
{
public:
    /// \throws std::invalid_argument unless it is OFDM on a multiple of 4 subcarriers,
    /// with 2 ports and at most one sounded port.
    CooperativeSlot(const SlotFormat& format, CooperationCycle cycle);

    const SlotFormat& format() const { return d_modulator.format(); }
    const CooperationCycle& cycle() const { return d_cycle; }
    /// M.
    std::size_t positions() const { return format().width() / 2; }

    /// Reorders rows from a burst's subcarriers to positions, or back.
    void reorder(span<cf32> rows, const CycleBurst& burst) const;

    /// Writes a burst's samples.
    /// \param blocks the sender's [2 N][2][M], or empty if it is idle.
    /// \param heard, loop as amplify() and loop_gains() wrote them for the burst that it
    /// forwards, or empty.
    void modulate(span<cf32> samples,
                  const CycleBurst& burst,
                  span<const cf32> blocks,
                  span<const cf32> heard,
                  span<const cf32> loop,
                  const ForwardingWeights& weights);

    /// The gain that gives unit power to the sender's part of a partner's burst, and the
    /// noise with it.
    float gain_for(const CycleBurst& burst, const SlotRows& heard) const;

    /// Scales a received grid [rows][2 M] in place, and orders it by position.
    void amplify(span<cf32> grid, const CycleBurst& burst, float gain) const;

    /// Writes the gain [rows][2 M] of the listener's own values in that grid, from its
    /// returning pilots. Returns their mean power.
    double loop_gains(span<cf32> loop,
                      const CycleBurst& burst,
                      const SlotRows& heard,
                      float gain) const;

    /// Checks that the rows are those of this slot, on one antenna.
    void check(const SlotRows& heard) const;

private:
    void sound(const CycleBurst& burst, span<const cf32> heard);

    SlotModulator d_modulator;
    CooperationCycle d_cycle;
    /// Without their own phases, training and pilots can change sets as data does.
    std::vector<cf32> d_phases, d_undo_phases;
    std::vector<std::vector<cf32>> d_known; ///< each port's grid without data or phases
    std::vector<cf32> d_grid;
};

/// Gathers what the base station hears of a round, and whitens it.
class CycleReceiver
{
public:
    /// One burst by position, as an Observation takes it. It is empty if nobody was
    /// heard.
    struct Heard {
        std::vector<cf32> values, own, forwarded;
        float noise = 0; ///< all that the training shows, forwarded or not
    };

    explicit CycleReceiver(CooperativeSlot slot);

    const CooperativeSlot& slot() const { return d_slot; }
    /// 2 N, and C: the tracked channel is taken as constant over up to four rows.
    std::size_t cycles() const { return 2 * d_slot.format().data_rows().size(); }
    std::size_t channels() const { return cycles() / d_stretch; }

    Heard observe(const CycleBurst& burst, const SlotRows& rows) const;

    /// See CooperationCycle::whiten(). At least one of the round's bursts was heard.
    void whiten(span<cf32> values, span<cf32> channel, span<const Heard> round) const;

private:
    CooperativeSlot d_slot;
    std::size_t d_stretch;
};

/// The base station's own noise: the mean of the bursts that forward nothing, or if none
/// of those was heard, the least of the others. \param noises of each burst; 0 if
/// unheard.
float own_noise(const CooperationCycle& cycle, span<const float> noises);

} // namespace gr::relay::kernels
