#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <array>
#include <cstddef>

/// The waveforms' inner loops, dispatched by Highway. Unlike VOLK's, their bits do not
/// depend on alignment or on a machine's profile. Callers check sizes; `out` may be an
/// input.
namespace gr::relay::kernels::vector_ops {

/// out[i] = gain * in[i]
void scale(cf32* out, const cf32* in, float gain, std::size_t count);

/// out[i] = a[i] * b[i]
void multiply(cf32* out, const cf32* a, const cf32* b, std::size_t count);

/// out[i] += a[i] * b[i]
void multiply_add(cf32* out, const cf32* a, const cf32* b, std::size_t count);

/// Rows of samples, each with its own real taps: the branches of a polyphase filter.
struct WeightedRows {
    const cf32* const* rows;
    std::size_t row_count;
    const float* taps; ///< [row_count][columns][2]: each tap twice, for I and for Q
    std::size_t columns;
};

/// out[i] = sum_q taps[q][i] * rows[q][i], for i < count <= columns
void sum_rows(cf32* out, const WeightedRows& in, std::size_t count);

/// sum_rows() of four windows that start one row apart in `samples`, with the same bits
/// and a third of the loads: out[j][i] = sum_q taps[q][i] * samples[(j + q) * columns +
/// i], for i < columns
void sum_four_windows(const std::array<cf32*, 4>& out,
                      const cf32* samples,
                      const float* taps,
                      std::size_t row_count,
                      std::size_t columns);

} // namespace gr::relay::kernels::vector_ops
