#pragma once

#include <gnuradio/relay/kernels/frame_format.h>

#include <array>
#include <vector>

/// The parts of a burst that a receiver knows beforehand.
namespace gr::relay::kernels {

/// The QPSK values of a frame's pilots, by their number.
class Pilots
{
public:
    Pilots();
    cf32 operator[](std::size_t index) const { return d_values[index % d_values.size()]; }

private:
    std::array<cf32, 256> d_values;
};

/// The amplitude of each preamble tone. Together they have the mean power of the grid.
///
/// Tone i has the phase 2 pi i^2 (i + b) / p, with p the first prime that is not below
/// their number. Unlike a chirp, a cubic phase does not confuse a delay with a carrier
/// offset. b, from 0 to 63, is chosen for a low peak.
std::vector<cf32> preamble_tones(const FrameFormat& format);

/// The whole preamble, with raised-cosine ramps.
std::vector<cf32> preamble_samples(const FrameFormat& format);

/// The FFT bin of a signed frequency.
inline std::size_t bin_of(std::ptrdiff_t frequency, std::size_t size)
{
    const auto period = static_cast<std::ptrdiff_t>(size);
    if (frequency < -period || frequency >= period) {
        frequency %= period;
    }
    return frequency < 0 ? frequency + period : frequency;
}

} // namespace gr::relay::kernels
