#pragma once

#include <gnuradio/relay/kernels/groups.h>

namespace gr::relay::kernels {

/// The arguments of GroupDecoder::decode(), checked.
struct GroupProblem {
    const InterBlockPrecoder& precoder;
    const SubcarrierGrouping& grouping;
    span<const cf32> rails, values, channel;
    std::size_t users, equations, cycles;
    double limit;

    /// In a group.
    std::size_t bits() const { return users * precoder.group_size() * rails.size(); }
};

/// Up to here it is quicker to try every candidate than to walk a tree.
constexpr std::size_t most_exhaustive_bits = 8;

/// Tries every candidate, with one group in each lane of a vector.
void search_exhaustively(span<float> llrs, const GroupProblem& problem);

} // namespace gr::relay::kernels
