#pragma once

#include <gnuradio/relay/kernels/labelled_points.h>
#include <gnuradio/relay/kernels/subcarrier_viterbi.h>

namespace gr::relay::kernels {

/// M blocks X of N subcarriers that arrive twice, the second time perhaps shifted:
///
///     Y[m, k] = (early X)[m, k] + (late X)[m - delay, (k - shift) mod N]
struct ShiftedCopies {
    span<const cf32> received; ///< Y, [M + delay][N]
    span<const cf32> early;    ///< [M][N], or [N] if the gains hold still
    span<const cf32> late;     ///< either size too
    std::size_t subcarriers;
    std::size_t delay = 1;
    int shift = 0; ///< -1, 0 or 1

    /// M. \throws std::invalid_argument if the sizes do not agree.
    std::size_t blocks() const;
};

/// Maximum-likelihood detection of such blocks. It lays each case out as straight chains
/// for the SubcarrierViterbi, and combines copies that never meet another block by
/// maximum ratio. An object serves one thread at a time.
class TwoCopyDetector
{
public:
    /// \param ring for a shift with no delay, which makes a ring of each block.
    explicit TwoCopyDetector(LabelledPoints constellation, Ends ring = Ends::tail_biting);

    const LabelledPoints& constellation() const { return d_constellation; }

    /// Writes the labels [M][N] of the X whose Y is nearest to what was received.
    void detect(span<std::uint8_t> labels, const ShiftedCopies& copies);

    /// Writes each symbol's estimate if all other `decided` symbols are right, and its
    /// energy, all [M][N]. The energy over the noise of one row is the estimate's SNR.
    static void soften(span<cf32> estimates,
                       span<float> energies,
                       span<const cf32> decided,
                       const ShiftedCopies& copies);

private:
    void search_sheared(span<std::uint8_t> labels, const ShiftedCopies& copies);
    void search_rings(span<std::uint8_t> labels, const ShiftedCopies& copies);

    LabelledPoints d_constellation;
    SubcarrierViterbi d_viterbi;
    Ends d_ring;
    std::vector<cf32> d_rows, d_early, d_late;
    std::vector<float> d_energies;
    std::vector<std::uint8_t> d_labels;
};

} // namespace gr::relay::kernels
