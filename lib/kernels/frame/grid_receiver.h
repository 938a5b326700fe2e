#pragma once

#include "kernels/frame/known_signals.h"
#include "kernels/frame/line_tracker.h"
#include "kernels/frame/row_demodulator.h"

namespace gr::relay::kernels {

/// Turns the rows of an acquired burst into symbols, following carrier phase and sample
/// clock through them.
///
/// A forward pass tracks both from the pilots, from the header once it is known, and from
/// decisions on the subcarriers that are strong enough. A backward pass smooths them.
class GridReceiver
{
public:
    GridReceiver(const FrameFormat& format, const EqualizerSettings& settings);

    /// What is known of the cells beside the pilots.
    struct Content {
        span<const cf32> header; ///< empty unless it has been decoded
        const Constellation* constellation = nullptr; ///< the packet's, if there is one
        std::size_t packet_symbols = 0;
    };

    void prepare(const Acquisition& found);

    /// The samples that receive() can depend on, from the first of the span.
    std::size_t samples_needed(const Content& content) const;

    /// \param baseband the samples without the acquisition's DC and carrier offset.
    void receive(span<const cf32> baseband, const Content& content);

    /// The header's symbols and then the packet's, with the linear SNR of each.
    const std::vector<cf32>& symbols() const { return d_symbols; }
    const std::vector<float>& weights() const { return d_weights; }

    /// The carrier offset that was left, in cycles per sample.
    double carrier_error() const { return d_carrier_error; }
    /// How much longer the burst is than it was sent, as a ratio less one.
    double stretch() const { return d_stretch; }

private:
    span<cf32> values_of(std::size_t row);
    span<cf32> cells_of(std::size_t row);
    void correct_row(std::size_t row, double phase, double lag);
    void believe(std::size_t row, const Content& content);
    void track(span<const cf32> baseband, const Content& content);
    void settle(const Content& content);
    void fit_carrier(const std::vector<double>& phases, const std::vector<double>& lags);
    void collect(const Content& content);

    FrameFormat d_format;
    std::size_t d_columns;
    Pilots d_pilots;
    std::unique_ptr<RowDemodulator> d_demodulator;
    double d_first_row_time;  ///< in rows, from the middle of the preamble
    std::size_t d_header_end; ///< the first cell after it
    std::vector<cf32> d_header_cells;

    double d_arrival = 0;
    double d_centre = 0;         ///< the band's, weighted by SNR, in radians per sample
    std::vector<float> d_levers; ///< each subcarrier's distance from it
    LineTracker::Model d_phase_model{}, d_lag_model{};
    LineTracker d_phase, d_lag;

    std::size_t d_rows = 0;
    std::vector<std::ptrdiff_t> d_followed; ///< by the window, for each row
    std::vector<cf32> d_values, d_cells, d_turned;
    std::vector<float> d_decidable, d_errors, d_column_weights;
    RowBelief d_belief;
    PhaseEvidence d_evidence;

    std::vector<cf32> d_symbols;
    std::vector<float> d_weights;
    double d_carrier_error = 0, d_stretch = 0;
};

} // namespace gr::relay::kernels
