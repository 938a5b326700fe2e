#pragma once

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// out[i] = sum_l taps[l] in[i + l], dispatched by Highway. The two must not overlap.
void filter(span<cf32> out, const cf32* in, span<const float> taps);

} // namespace gr::relay::kernels
