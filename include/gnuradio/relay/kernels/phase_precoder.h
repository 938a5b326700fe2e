#pragma once

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// Writes conj(H) / |H|, with which a sender arrives with the real gain |H|. Where H is 0
/// or not finite it writes 1. `precoder` may be `channel`.
/// \throws std::invalid_argument unless their sizes are equal.
void phase_precoder(span<cf32> precoder, span<const cf32> channel);

} // namespace gr::relay::kernels
