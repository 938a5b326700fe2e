#include <gnuradio/relay/kernels/cut_accumulator.h>

#include <algorithm>
#include <functional>

namespace gr::relay::kernels {

CutAccumulator::CutAccumulator(std::size_t fft_size)
    : d_fft(fft_size, Fft::Direction::forward)
{
}

void CutAccumulator::transform(span<cf32> spectrum,
                               span<const cf32> samples,
                               std::int64_t start,
                               std::size_t length)
{
    constexpr std::int64_t reach = std::int64_t{ 1 } << 40;
    require(spectrum.size() == d_fft.size(), "the spectrum must have fft_size values");
    require(-reach < start && start < reach && length < std::size_t{ reach },
            "a cut's start and length must be under 2^40 samples");

    const auto size = std::int64_t(d_fft.size());
    const auto end = std::min(start + std::int64_t(length), std::int64_t(samples.size()));
    std::fill(spectrum.begin(), spectrum.end(), cf32{});
    for (auto next = std::max<std::int64_t>(start, 0); next < end;) {
        const auto place = (next - start) % size;
        const auto count = std::min(size - place, end - next);
        const cf32* piece = samples.data() + next;
        cf32* sum = spectrum.data() + place;
        std::transform(piece, piece + count, sum, sum, std::plus<>());
        next += count;
    }
    d_fft.transform(spectrum, spectrum);
}

} // namespace gr::relay::kernels
