#pragma once

#include <gnuradio/relay/kernels/types.h>

namespace gr::relay::kernels {

/// What moves a burst from one node's clock and carrier to another's.
struct alignment {
    double delay = 0;    ///< samples, from -1 to 1
    double rotation = 0; ///< cycles per sample
    double phase = 0;    ///< cycles, at the first sample
};

/// out[n] = gain in(n - delay) exp(j 2 pi (phase + rotation n)), with in zero outside.
///
/// The sizes are equal and the spans do not overlap. The delay is a 16-tap windowed sinc,
/// whose error is below -55 dB over the middle 70 % of the band.
void align(span<cf32> out, span<const cf32> in, const alignment& by, float gain = 1);

/// The largest |I| or |Q|, or infinity if a sample is not finite.
float peak_component(span<const cf32> samples);

} // namespace gr::relay::kernels
