#pragma once

#include <gnuradio/relay/kernels/constellation.h>
#include <gnuradio/relay/kernels/fft.h>

namespace gr::relay::kernels {

/// What lies before the first block and after the last.
enum class Ends {
    silent,      ///< Nothing. There are blocks + delay rows.
    tail_biting, ///< The other end: row 0 holds the last block's late copy. Delay 1.
    open,        ///< As tail_biting, but row 0 is ignored: one search, not one per state.
};

/// Two copies of every block. All arrays are rows of `subcarriers` values.
///
///     received[m] = early[m] x[m] + late[m - delay] x[m - delay] + noise
struct TwoCopies {
    span<const cf32> received;
    span<const cf32> early; ///< one row for each block, or one for all
    span<const cf32> late;  ///< the same size
    std::size_t subcarriers;
    std::size_t delay = 1;
    Ends ends = Ends::silent;
};

/// Finds the x nearest to `received` in Euclidean distance, one subcarrier per vector
/// lane.
///
/// Blocks meet only if they are a multiple of the delay apart. So the frame falls into
/// `delay` separate chains with one state per constellation point, and a symbol costs
/// the same at any delay.
class SubcarrierViterbi
{
public:
    /// Limits the memory for survivors to 64 MiB.
    static constexpr std::size_t max_blocks_times_states = 1 << 20;

    explicit SubcarrierViterbi(Modulation modulation);
    /// \param points 2 to 256, indexed by label.
    explicit SubcarrierViterbi(std::vector<cf32> points);

    /// Writes the labels of x, one row per block. NaN gives valid labels too.
    /// \throws std::invalid_argument if the sizes do not agree.
    void detect(span<std::uint8_t> labels, const TwoCopies& copies);

private:
    std::vector<cf32> d_points;
    AlignedVector<std::int32_t> d_survivors;
};

} // namespace gr::relay::kernels
