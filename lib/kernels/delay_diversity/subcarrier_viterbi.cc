#include "kernels/delay_diversity/chain.h"

#include <algorithm>

namespace gr::relay::kernels {

SubcarrierViterbi::SubcarrierViterbi(Modulation modulation)
    : SubcarrierViterbi(Constellation::of(modulation).points())
{
}

SubcarrierViterbi::SubcarrierViterbi(std::vector<cf32> points)
    : d_points(std::move(points))
{
    require(d_points.size() >= 2 && d_points.size() <= viterbi::max_states,
            "a constellation has 2 to 256 points");
}

void SubcarrierViterbi::detect(span<std::uint8_t> labels, const TwoCopies& copies)
{
    const std::size_t width = copies.subcarriers, delay = copies.delay;
    const bool silent = copies.ends == Ends::silent;
    require(width > 0 && !labels.empty() && labels.size() % width == 0,
            "there must be a whole number of blocks, and at least one");
    require(delay == 1 || (delay > 1 && silent),
            "the delay must be at least 1, and exactly 1 in a ring");
    require(copies.received.size() == labels.size() + (silent ? delay * width : 0),
            "there must be one row for each block, and between silent ends `delay` more");
    const bool still = copies.early.size() == width;
    require(copies.early.size() == copies.late.size() &&
                (still || copies.early.size() == labels.size()),
            "both gains need one row for each block, or one row for all");

    const std::size_t blocks = labels.size() / width;
    const std::size_t trellis = ((blocks - 1) / delay + 1) * d_points.size();
    require(trellis <= max_blocks_times_states,
            "a chain's blocks times the constellation's points may be 2^20 at most");
    d_survivors.resize(std::max(d_survivors.size(), trellis * viterbi::max_lanes));

    for (std::size_t first = 0; first < std::min(delay, blocks); ++first) {
        const std::size_t row = first * width, gain_row = still ? 0 : row;
        viterbi::search({ labels.data() + row,
                          copies.received.data() + row,
                          copies.early.data() + gain_row,
                          copies.late.data() + gain_row,
                          width,
                          (blocks - first - 1) / delay + 1,
                          delay * width,
                          still ? 0 : delay * width,
                          copies.ends,
                          d_points,
                          d_survivors.data() });
    }
}

} // namespace gr::relay::kernels
