#pragma once

// A tracked channel moves little from row to row, so runs of rows can share a filter.

#include "kernels/sample_ops.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {

/// The number of equal segments in which each of the tracks [..][rows] stays within 0.005
/// of its middle value. Tracks are near 1 in size, so that error is 50 dB down.
inline std::size_t steady_segments(span<const cf32> tracks, std::size_t rows)
{
    constexpr double tolerance = 0.005;
    float largest = 0;
    for (std::size_t first = 0; first < tracks.size(); first += rows) {
        for (std::size_t i = first + 1; i < first + rows; ++i) {
            largest = std::max(largest, power_of(tracks[i] - tracks[i - 1]));
        }
    }
    const double segments = double(rows) * std::sqrt(largest) / (2 * tolerance);
    return std::size_t(std::clamp(std::ceil(segments), 1.0, double(rows)));
}

/// Writes the channel [paths][segments][U] in the middle of each segment, from `response`
/// [paths][U] and `tracks` [paths][rows]. Returns the end of what it wrote.
inline cf32* channel_in_segments(cf32* channel,
                                 span<const cf32> response,
                                 span<const cf32> tracks,
                                 std::size_t rows,
                                 std::size_t segments)
{
    const std::size_t paths = tracks.size() / rows, width = response.size() / paths;
    for (std::size_t path = 0; path < paths; ++path) {
        const span<const cf32> own = response.subspan(path * width, width);
        for (std::size_t segment = 0; segment < segments; ++segment) {
            const std::size_t middle = (2 * segment + 1) * rows / (2 * segments);
            const cf32 track = tracks[path * rows + middle];
            channel = std::transform(
                own.begin(), own.end(), channel, [track](cf32 h) { return h * track; });
        }
    }
    return channel;
}

} // namespace gr::relay::kernels
