#pragma once

// Times and phases that repeat.

#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <algorithm>
#include <cstdint>

namespace gr::relay::kernels::circle {

/// From 0 to period - 1, for times before 0 too.
inline std::int64_t place(std::int64_t time, std::int64_t period)
{
    const std::int64_t rest = time % period;
    return rest < 0 ? rest + period : rest;
}

/// exp(j 2 pi steps / size)
inline cf64 phasor(std::int64_t steps, std::int64_t size)
{
    return std::polar(1.0, 2 * pi * double(place(steps, size)) / double(size));
}

/// out[i] = gain in[i] exp(j 2 pi shift (time + i) / size)
inline void retune(cf32* out,
                   span<const cf32> in,
                   float gain,
                   int shift,
                   std::int64_t time,
                   std::int64_t size)
{
    if (shift == 0) {
        vector_ops::scale(out, in.data(), gain, in.size());
    } else {
        rotate(out, in, double(gain) * phasor(shift * time, size), phasor(shift, size));
    }
}

/// Fills \p out with \p values from the one at \p first on, round and round.
inline void unroll(span<cf32> out, span<const cf32> values, std::int64_t first)
{
    std::size_t next = place(first, std::int64_t(values.size()));
    for (std::size_t done = 0; done < out.size(); next = 0) {
        const std::size_t count = std::min(values.size() - next, out.size() - done);
        std::copy_n(&values[next], count, &out[done]);
        done += count;
    }
}

} // namespace gr::relay::kernels::circle
