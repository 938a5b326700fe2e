#pragma once

#include <gnuradio/relay/kernels/subcarrier_viterbi.h>

namespace gr::relay::kernels::viterbi {

inline constexpr std::size_t max_lanes = 16;
inline constexpr std::size_t max_states = 256;

/// The blocks that are a multiple of the delay apart. Pointers are at the first of them.
struct Chain {
    std::uint8_t* labels;
    const cf32* received;
    const cf32* early;
    const cf32* late;
    std::size_t subcarriers;
    std::size_t steps;
    std::size_t stride;      ///< values from one step to the next
    std::size_t gain_stride; ///< the same, or 0 for gains that hold still
    Ends ends;
    span<const cf32> points;
    std::int32_t* survivors; ///< room for steps * states * max_lanes
};

/// Writes the chain's most likely labels on all subcarriers.
void search(const Chain& chain);

} // namespace gr::relay::kernels::viterbi
