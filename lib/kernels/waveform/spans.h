#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>

namespace gr::relay::kernels {

inline void require_size(const char* name, std::size_t size, std::size_t expected)
{
    if (size != expected) {
        throw std::invalid_argument(std::string(name) + " must hold " +
                                    std::to_string(expected) + " values, not " +
                                    std::to_string(size));
    }
}

/// The number of rows in a grid, which must end with a whole one.
inline std::size_t count_rows(const char* name, std::size_t size, std::size_t columns)
{
    if (columns == 0 || size % columns != 0) {
        throw std::invalid_argument(std::string(name) + " must hold a multiple of " +
                                    std::to_string(columns) + " values, not " +
                                    std::to_string(size));
    }
    return size / columns;
}

/// out[k] = samples[first + k], or zero where there is no such sample.
inline void copy_window(span<cf32> out, span<const cf32> samples, std::ptrdiff_t first)
{
    const auto wanted = static_cast<std::ptrdiff_t>(out.size());
    const auto available = static_cast<std::ptrdiff_t>(samples.size());
    first = std::clamp(first, -wanted, available);
    const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(-first, 0);
    const std::ptrdiff_t end = std::min(available - first, wanted);
    std::fill(out.data(), out.data() + begin, cf32{});
    std::copy(samples.data() + (first + begin),
              samples.data() + (first + end),
              out.data() + begin);
    std::fill(out.data() + end, out.data() + wanted, cf32{});
}

} // namespace gr::relay::kernels
