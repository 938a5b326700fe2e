#include <gnuradio/relay/kernels/two_copy_detector.h>

#include "kernels/waveform/spans.h"

namespace gr::relay::kernels {
namespace {

constexpr float least_energy = 1e-30F;

/// Row m of a grid that may have one row for all.
const cf32* row_of(span<const cf32> grid, std::size_t m, std::size_t width)
{
    return grid.data() + (grid.size() == width ? 0 : m * width);
}

std::size_t wrapped(std::ptrdiff_t column, std::size_t width)
{
    const auto size = static_cast<std::ptrdiff_t>(width);
    return static_cast<std::size_t>((column % size + size) % size);
}

/// Maximum-ratio combining, as if each symbol were alone in its rows.
void combine(span<cf32> estimates, span<float> energies, const ShiftedCopies& copies)
{
    const std::size_t width = copies.subcarriers, blocks = estimates.size() / width;
    const bool together = copies.delay == 0 && copies.shift == 0;
    std::vector<cf32> second(width);
    for (std::size_t m = 0; m < blocks; ++m) {
        const cf32* early = row_of(copies.early, m, width);
        const cf32* late = row_of(copies.late, m, width);
        const cf32* first = &copies.received[m * width];
        const cf32* moved = first + copies.delay * width;
        std::rotate_copy(
            moved, moved + wrapped(copies.shift, width), moved + width, second.begin());
        for (std::size_t k = 0; k < width; ++k) {
            const cf32 a = together ? early[k] + late[k] : early[k];
            const cf32 b = together ? cf32{} : late[k];
            const float energy = energies[m * width + k] = std::norm(a) + std::norm(b);
            estimates[m * width + k] =
                (std::conj(a) * first[k] + std::conj(b) * second[k]) *
                (1 / (energy + least_energy));
        }
    }
}

} // namespace

std::size_t ShiftedCopies::blocks() const
{
    require(shift >= -1 && shift <= 1, "the shift must be -1, 0 or 1");
    const std::size_t rows = count_rows("the rows", received.size(), subcarriers);
    const auto fits = [&](span<const cf32> gains) {
        return gains.size() == subcarriers ||
               gains.size() == (rows - delay) * subcarriers;
    };
    require(rows > delay && fits(early) && fits(late),
            "M blocks need M + delay rows, and 1 or M rows of each gain");
    return rows - delay;
}

TwoCopyDetector::TwoCopyDetector(LabelledPoints constellation, Ends ring)
    : d_constellation(std::move(constellation)), d_viterbi(d_constellation.points()),
      d_ring(ring)
{
    require(ring != Ends::silent, "a ring is tail-biting or open");
}

void TwoCopyDetector::detect(span<std::uint8_t> labels, const ShiftedCopies& copies)
{
    const std::size_t blocks = copies.blocks();
    require_size("labels", labels.size(), blocks * copies.subcarriers);
    if (copies.delay >= blocks || (copies.delay == 0 && copies.shift == 0)) {
        d_rows.resize(labels.size());
        d_energies.resize(labels.size());
        combine(d_rows, d_energies, copies);
        d_constellation.slice(labels, d_rows);
    } else if (copies.delay == 0) {
        search_rings(labels, copies);
    } else if (copies.shift != 0 || copies.early.size() != copies.late.size()) {
        search_sheared(labels, copies);
    } else {
        d_viterbi.detect(labels,
                         { copies.received,
                           copies.early,
                           copies.late,
                           copies.subcarriers,
                           copies.delay });
    }
}

/// A chain moves on by `shift` subcarriers at each step. Shearing makes it straight.
void TwoCopyDetector::search_sheared(span<std::uint8_t> labels,
                                     const ShiftedCopies& copies)
{
    const std::size_t width = copies.subcarriers, blocks = labels.size() / width;
    const auto drift = [&](std::size_t m, int sign) {
        return wrapped(
            sign * copies.shift * static_cast<std::ptrdiff_t>(m / copies.delay), width);
    };
    const auto shear =
        [&](std::vector<cf32>& out, span<const cf32> grid, std::size_t rows) {
            out.resize(rows * width);
            for (std::size_t m = 0; m < rows; ++m) {
                const cf32* row = row_of(grid, m, width);
                std::rotate_copy(row, row + drift(m, 1), row + width, &out[m * width]);
            }
        };
    shear(d_rows, copies.received, blocks + copies.delay);
    shear(d_early, copies.early, blocks);
    shear(d_late, copies.late, blocks);
    d_viterbi.detect(labels, { d_rows, d_early, d_late, width, copies.delay });
    for (std::size_t m = 0; m < blocks; ++m) {
        std::uint8_t* row = &labels[m * width];
        std::rotate(row, row + drift(m, -1), row + width);
    }
}

/// The trellis runs along the subcarriers, so the blocks take the vector lanes.
void TwoCopyDetector::search_rings(span<std::uint8_t> labels, const ShiftedCopies& copies)
{
    const std::size_t width = copies.subcarriers, blocks = labels.size() / width;
    const auto transpose =
        [&](std::vector<cf32>& out, span<const cf32> grid, bool move_up) {
            out.resize(labels.size());
            for (std::size_t m = 0; m < blocks; ++m) {
                const cf32* row = row_of(grid, m, width);
                for (std::size_t k = 0; k < width; ++k) {
                    const std::size_t step = move_up ? (k + 1 == width ? 0 : k + 1) : k;
                    out[step * blocks + m] = row[k];
                }
            }
        };
    // A late copy that lies below is an early one, a subcarrier further up.
    const bool below = copies.shift < 0;
    transpose(d_rows, copies.received, below);
    transpose(d_early, below ? copies.late : copies.early, false);
    transpose(d_late, below ? copies.early : copies.late, false);
    d_labels.resize(labels.size());
    d_viterbi.detect(d_labels, { d_rows, d_early, d_late, blocks, 1, d_ring });
    for (std::size_t m = 0; m < blocks; ++m) {
        for (std::size_t k = 0; k < width; ++k) {
            labels[m * width + k] = d_labels[k * blocks + m];
        }
    }
}

void TwoCopyDetector::soften(span<cf32> estimates,
                             span<float> energies,
                             span<const cf32> decided,
                             const ShiftedCopies& copies)
{
    const std::size_t width = copies.subcarriers, blocks = copies.blocks();
    require_size("decided", decided.size(), blocks * width);
    require_size("estimates", estimates.size(), decided.size());
    require_size("energies", energies.size(), decided.size());
    std::vector<cf32> rest(copies.received.begin(), copies.received.end());
    const std::size_t shift = wrapped(copies.shift, width);
    for (std::size_t m = 0; m < blocks; ++m) {
        const cf32* early = row_of(copies.early, m, width);
        const cf32* late = row_of(copies.late, m, width);
        for (std::size_t k = 0; k < width; ++k) {
            const std::size_t moved = k + shift - (k + shift < width ? 0 : width);
            rest[m * width + k] -= early[k] * decided[m * width + k];
            rest[(m + copies.delay) * width + moved] -= late[k] * decided[m * width + k];
        }
    }
    ShiftedCopies unexplained = copies;
    unexplained.received = rest;
    combine(estimates, energies, unexplained);
    for (std::size_t i = 0; i < decided.size(); ++i) {
        estimates[i] += decided[i];
    }
}

} // namespace gr::relay::kernels
