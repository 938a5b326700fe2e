#include "kernels/frame/known_signals.h"

#include "kernels/coding/bits.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/fft.h>

#include <algorithm>

#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr std::uint32_t pilot_seed = 0x91107C55;
constexpr std::size_t tried_bends = 64;

std::size_t prime_from(std::size_t number)
{
    for (std::size_t divisor = 2; divisor * divisor <= number; ++divisor) {
        if (number % divisor == 0) {
            return prime_from(number + 1);
        }
    }
    return number;
}

std::vector<cf32> cubic_phases(std::size_t count, std::size_t bend, double amplitude)
{
    const std::size_t prime = prime_from(count);
    std::vector<cf32> tones;
    for (std::size_t i = 0; i < count; ++i) {
        const auto step = static_cast<double>(i * i % prime * (i + bend) % prime);
        tones.emplace_back(
            std::polar(amplitude, 2 * pi * step / static_cast<double>(prime)));
    }
    return tones;
}

} // namespace

Pilots::Pilots()
{
    Xorshift random(pilot_seed);
    for (cf32& value : d_values) {
        value = Constellation::of(Modulation::qpsk).points()[random.below(4)];
    }
}

std::vector<cf32> preamble_tones(const FrameFormat& format)
{
    const std::size_t count = format.preamble().tones.size();
    const double amplitude =
        std::sqrt(static_cast<double>(format.used().size()) /
                  static_cast<double>(format.used().fft_size() * count));
    std::vector<cf32> best;
    float lowest_peak = HUGE_VALF;
    Fft envelope(4 * count, Fft::Direction::inverse);
    for (std::size_t bend = 0; bend < tried_bends; ++bend) {
        const std::vector<cf32> tones = cubic_phases(count, bend, amplitude);
        std::copy(tones.begin(), tones.end(), envelope.input().begin());
        float peak = 0;
        for (const cf32 sample : envelope.execute()) {
            peak = std::max(peak, power_of(sample));
        }
        if (peak <
            0.97F * lowest_peak) { // a clear gain, so that rounding decides nothing
            lowest_peak = peak;
            best = tones;
        }
    }
    return best;
}

std::vector<cf32> preamble_samples(const FrameFormat& format)
{
    const FrameFormat::Preamble& shape = format.preamble();
    const std::vector<cf32> tones = preamble_tones(format);
    Fft ifft(shape.period, Fft::Direction::inverse);
    for (std::size_t i = 0; i < tones.size(); ++i) {
        ifft.input()[bin_of(shape.tones[i], shape.period)] = tones[i];
    }
    const span<const cf32> period = ifft.execute();

    std::vector<cf32> samples(shape.samples());
    for (std::size_t n = 0; n < samples.size(); ++n) {
        samples[n] = period[(n + shape.period - shape.first_period()) % shape.period];
    }
    for (std::size_t n = 0; n < shape.ramp; ++n) {
        const double share =
            (static_cast<double>(n) + 0.5) / static_cast<double>(shape.ramp);
        const auto gain = static_cast<float>((1 - std::cos(pi * share)) / 2);
        samples[n] *= gain;
        samples[samples.size() - 1 - n] *= gain;
    }
    return samples;
}

} // namespace gr::relay::kernels
