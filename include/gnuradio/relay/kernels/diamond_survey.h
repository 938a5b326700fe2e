#pragma once

#include <gnuradio/relay/kernels/diamond_sounder.h>

namespace gr::relay::kernels {

/// What a terminal makes of both relays' soundings: where to cut, the gains of its
/// partner's two copies, and its own echo.
///
/// Between two trainings a path's phase turns steadily, and the rest of its response
/// moves along a straight line. An object serves one thread at a time.
class DiamondSurvey
{
public:
    using Soundings = std::array<DiamondSounding, DiamondSlot::relays>;

    /// Whether the partner of \p terminal was heard through any relay.
    static bool finds_partner(const Soundings& soundings, int terminal)
    {
        return soundings[0].heard(1 - terminal) || soundings[1].heard(1 - terminal);
    }

    /// It refers to \p slot. \throws std::invalid_argument unless finds_partner().
    DiamondSurvey(const DiamondSlot& slot, Soundings soundings, int terminal);

    const DiamondCuts& cuts() const { return d_cuts; }
    /// The start of each row's cut in the window, [frames][rows].
    std::vector<std::int64_t> starts() const;
    /// The subcarriers by which the late copy lies above the early one.
    int late_shift() const { return d_cuts.late_shift(d_slot.shift_of(1)); }

    /// Writes the window, retuned so that the early copy lies on its own subcarriers.
    /// gains() and remove_echo() hold for cuts of that.
    void align(span<cf32> aligned, span<const cf32> window) const;

    /// Of the partner's copy through \p relay, [frames][blocks][N]; 0 where it has none.
    std::vector<cf32> gains(int relay) const;

    /// Subtracts what returns of the terminal's own \p symbols from the cuts' spectra,
    /// [frames][rows][N].
    void remove_echo(span<cf32> rows, span<const cf32> symbols) const;

private:
    class Path;

    std::int64_t burst_arrival(int relay, std::int64_t arrival) const;
    int shift_of(int relay) const;
    void remove_bursts(cf32* rows, const cf32* grid, int relay, std::int64_t frame) const;
    void remove_stream(cf32* rows, const cf32* sent, int relay, std::int64_t frame) const;

    const DiamondSlot& d_slot;
    Soundings d_soundings;
    int d_terminal;
    DiamondCuts d_cuts;
    std::vector<std::int64_t> d_starts; ///< counted from a frame's start
};

} // namespace gr::relay::kernels
