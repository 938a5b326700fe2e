#pragma once

#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/linear_detector.h>
#include <gnuradio/relay/kernels/slot_format.h>

#include <memory>

/// \file
/// Both ends of a SlotFormat. A is the number of receive antennas, K that of ports with
/// data, N that of data rows and U that of subcarriers. A span of the wrong size throws
/// std::invalid_argument. An object serves one thread at a time, and may be copied.

namespace gr::relay::kernels {

class SlotModulator
{
public:
    explicit SlotModulator(SlotFormat format);

    const SlotFormat& format() const { return d_format; }
    const Training& training() const { return d_training; }

    /// Writes symbols as data rows [N][U]: staggered for FBMC, spread for SC-FDMA. The
    /// first symbols fill up the rest.
    void arrange(span<cf32> rows, span<const cf32> symbols);

    /// Adds a port's training to a grid, times `weights` [U] if there are any.
    void add_training(span<cf32> grid, std::size_t port, span<const cf32> weights = {});

    /// Writes the grid of one port's symbols, with its training and pilots.
    void port_grid(span<cf32> grid, std::size_t port, span<const cf32> symbols);

    /// Writes the grid of symbols that already are a weighted sum of the ports from
    /// `first_port` on. Their training and pilots go in with the same weights [ports][U],
    /// which must be real for FBMC.
    void weighted_grid(span<cf32> grid,
                       std::size_t first_port,
                       span<const cf32> weights,
                       span<const cf32> symbols);

    /// Turns a grid into format().samples().
    void modulate(span<cf32> burst, span<const cf32> grid);

private:
    struct LeakageCanceller;
    void cancel_leakage(span<cf32> grid, FbmcModulator& bank);

    SlotFormat d_format;
    Training d_training;
    std::optional<FbmcModulator> d_fbmc;
    std::optional<Scfdma> d_prefixed;
    std::shared_ptr<const LeakageCanceller> d_canceller;
    std::vector<cf32> d_symbols, d_rows, d_ones;
};

/// Data rows and what is known of their channel: values = response x tracks x the ports'
/// rows + noise.
struct SlotRows {
    std::size_t antennas = 0;
    span<const cf32> values;     ///< [A][N][U]
    span<const cf32> response;   ///< [A][K][U], in the training
    span<const cf32> tracks;     ///< [A][K][N]: the channel in each row, over that
    span<const cf32> covariance; ///< [A][A], of the noise
};

/// A received slot. All is against the timing sounding.start.
struct SlotReception {
    Sounding sounding;          ///< of all trained ports
    std::vector<cf32> grid;     ///< [A][rows][U]
    std::vector<cf32> values;   ///< [A][N][U]: the grid's data rows
    std::vector<cf32> response; ///< [A][K][U]
    std::vector<cf32> tracks;   ///< [A][K][N]
    std::vector<double> offset; ///< [K]: carriers by the pilots, in cycles per sample

    SlotRows rows() const
    {
        return { sounding.antennas, values, response, tracks, sounding.covariance };
    }
};

class SlotDemodulator
{
public:
    explicit SlotDemodulator(SlotFormat format);

    const SlotFormat& format() const { return d_format; }
    Training& training() { return d_training; }

    /// Takes a window [A][T] apart; see Training::estimate. Any samples give a result,
    /// which is valid until the next call.
    const SlotReception& receive(span<const cf32> window,
                                 std::size_t antennas,
                                 std::size_t lead,
                                 std::size_t reach);

private:
    void demodulate(span<cf32> grid, span<const cf32> samples);
    void track(std::size_t port);

    SlotFormat d_format;
    Training d_training;
    std::optional<FbmcDemodulator> d_fbmc;
    std::optional<Ofdm> d_ofdm;
    std::vector<cf32> d_plausible, d_without_dc;
    SlotReception d_reception;
};

/// Writes one antenna's samples from `start` on, less its DC offset and times `gain`, as
/// an amplifying relay forwards them. Beyond the window there are zeros.
void cut_burst(span<cf32> burst,
               span<const cf32> samples,
               std::ptrdiff_t start,
               cf32 dc,
               float gain);

/// Readies SC-FDMA's unbiased rows [..][width] for despreading, and replaces their SINRs
/// g by the row's after it. Subcarriers weigh g / (1 + g) with MMSE, and otherwise alike.
void taper(span<cf32> rows, span<float> sinrs, std::size_t width, Detector detector);

/// Parts the ports of one slot, or of several whose rows are stacked, by linear filters.
class SlotDetector
{
public:
    explicit SlotDetector(SlotFormat format);

    /// Writes each port's unbiased symbols and their linear SINRs, both [K][symbols].
    /// The slots' noises are independent, and they have 8 antennas at most in all.
    void detect(span<cf32> symbols,
                span<float> sinrs,
                span<const SlotRows> slots,
                Detector detector);

    /// Undoes SlotModulator::arrange() on one port's equalised rows [N][U]. It writes as
    /// many symbols as fit.
    void collect(span<cf32> symbols, span<const cf32> rows);

private:
    void stack(span<const SlotRows> slots, const MatrixField& field);

    SlotFormat d_format;
    std::optional<Fft> d_despreader;
    std::vector<cf32> d_values, d_channel, d_covariance, d_filters, d_found, d_row;
    std::vector<float> d_sinrs;
};

} // namespace gr::relay::kernels
