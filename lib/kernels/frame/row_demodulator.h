#pragma once

#include "kernels/frame/synchronizer.h"

#include <gnuradio/relay/kernels/frame_receiver.h>

#include <memory>

namespace gr::relay::kernels {

/// What a row says about a small extra turn of each subcarrier: the slope and the
/// curvature of the log-likelihood, per radian.
struct PhaseEvidence {
    std::vector<float> score, information;
};

/// What a row's symbols are believed to be.
struct RowBelief {
    std::vector<cf32> symbols;
    std::vector<float> trust; ///< 1 where the symbol is known or safely decided, else 0
};

/// All that the frame receiver does differently for each waveform.
///
/// A row passes three forms: samples; `values`, equalised on the subcarriers, where
/// carrier and clock errors are plain turns; and symbols.
class RowDemodulator
{
public:
    static std::unique_ptr<RowDemodulator> make(const FrameFormat& format,
                                                const EqualizerSettings& settings);
    virtual ~RowDemodulator() = default;

    /// Chooses the timing, and designs the equaliser for it.
    virtual void prepare(const Acquisition& found) = 0;

    /// A row's values are [parts()][U].
    virtual std::size_t parts() const { return 1; }

    /// Writes the values of rows from `first_row` on. The sample clock has slipped by
    /// `lag` samples there. Returns the whole samples by which the window followed.
    virtual std::ptrdiff_t equalize(span<cf32> values,
                                    span<const cf32> samples,
                                    std::size_t first_row,
                                    double lag) = 0;

    virtual void to_symbols(span<cf32> symbols, span<const cf32> values) = 0;

    virtual void
    weigh(PhaseEvidence& out, span<const cf32> values, const RowBelief& belief) = 0;

    /// Whether every symbol of a row is spread over all subcarriers.
    virtual bool spreads() const { return false; }

    /// The linear SNR of each subcarrier, and of each column of symbols.
    const std::vector<float>& subcarrier_snr() const { return d_snr; }
    virtual const std::vector<float>& symbol_snr() const { return d_snr; }

protected:
    RowDemodulator(const FrameFormat& format, std::size_t stages);

    /// Zero forcing, for a burst taken to start at that sample.
    void design(const Acquisition& found, std::ptrdiff_t burst_start);

    FrameFormat d_format;
    std::size_t d_stages;
    std::ptrdiff_t d_grid_start = 0;
    std::vector<cf32> d_moments, d_coefficients;
    std::vector<float> d_snr;
};

} // namespace gr::relay::kernels
