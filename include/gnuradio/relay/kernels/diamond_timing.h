#pragma once

#include <gnuradio/relay/kernels/fft.h>

#include <array>
#include <cstdint>
#include <optional>

/// \file
/// Two terminals send OFDM through two amplifying relays whose delays differ by whole
/// blocks (Salim and Duman): what a relay keeps, and where a terminal cuts. Relays and
/// terminals count from 0, and all times are in samples.

namespace gr::relay::kernels {

/// How a terminal takes the two relays' copies of a frame apart.
struct DiamondCuts {
    /// The paper's case: 1 and 3 put two bursts into a cut, and 2 has one in each.
    /// 0 stands for full duplex.
    int kind = 0;
    std::int64_t block_delay = 0;
    int early = 0; ///< the relay whose copy comes first
    /// For each relay, the start of the cut that holds its copy of block 0.
    std::array<std::int64_t, 2> firsts{};
    std::int64_t length = 0, period = 0;

    /// The rows by which the late copy trails the early one in a frame of \p blocks.
    std::int64_t row_delay(std::int64_t blocks) const
    {
        return kind == 2 ? blocks : block_delay;
    }

    /// The subcarriers by which the late copy lies above the early one, if relay 1 moves
    /// its copy up by \p shift.
    int late_shift(int shift) const { return early == 1 ? -shift : shift; }

    /// The start of the cut of each of the `blocks + row_delay(blocks)` rows.
    std::vector<std::int64_t> starts(std::int64_t blocks) const;
};

/// The block period, which does not depend on the delays, and the rules that follow.
struct DiamondTiming {
    /// \throws std::invalid_argument unless the prefix is N + 2E or more.
    DiamondTiming(int subcarriers, int prefix_samples, int largest_lag, bool duplex);

    std::int64_t size;   ///< N, the DFT's
    std::int64_t prefix; ///< C
    std::int64_t spread; ///< E, the largest lag of one hop
    bool full_duplex;

    /// T
    std::int64_t period() const { return size + prefix; }
    /// From a relay's hearing a sample to its sending it.
    std::int64_t latency() const { return full_duplex ? 0 : size; }

    /// Where a half-duplex relay finds N samples clear of both terminals' block edges.
    std::int64_t window(std::int64_t arrival_a, std::int64_t arrival_b) const;

    /// Chooses the case from the times at which each relay's copy of block 0 begins.
    DiamondCuts cuts(std::int64_t first, std::int64_t second) const;

    struct Gate {
        std::int64_t window = 0; ///< of any period, counted from the first sample heard
        float gain = 1;
        int shift =
            0; ///< subcarriers: what passes is multiplied by exp(j 2 pi shift n/N)
        /// n at the first sample. Without it, n starts from 0 in each window.
        std::optional<std::int64_t> time;
    };

    /// Writes what a relay sends latency() after each sample that it \p heard: N samples
    /// of each period and zeros between them, or in full duplex all.
    void forward(span<cf32> sent, span<const cf32> heard, const Gate& gate) const;
};

/// OFDM whose prefix may be longer than its DFT. An object serves one thread at a time.
class LongPrefixOfdm
{
public:
    LongPrefixOfdm(std::size_t size, std::size_t prefix);

    /// Writes blocks [M][C + N] of \p symbols [M][N]. The DFT is unitary.
    void modulate(span<cf32> blocks, span<const cf32> symbols);

private:
    Fft d_inverse;
    std::size_t d_prefix;
};

} // namespace gr::relay::kernels
