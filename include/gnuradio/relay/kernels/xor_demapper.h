#pragma once

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// Physical-layer network coding: from y = g1 x1 + g2 x2 + noise, the max-log
/// ln P(0)/P(1) of each bit of label(x1) XOR label(x2).
///
/// \param llrs [symbols][bits], the most significant bit first
/// \param gains [2][symbols], complex
/// \param noise [symbols]: linear variances. A symbol with none, or with a value that is
/// not finite, gets LLRs of 0.
/// \param points the constellation by label: 2, 4, 8 or 16 points
void xor_llrs(span<float> llrs,
              span<const cf32> received,
              span<const cf32> gains,
              span<const float> noise,
              span<const cf32> points);

} // namespace gr::relay::kernels
