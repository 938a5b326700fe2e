#include <gnuradio/relay/kernels/segmented_burst.h>

#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

namespace gr::relay::kernels {
namespace {

std::size_t fft_size_for(std::size_t lags, std::size_t longest)
{
    require(lags >= 1, "a correlation has 1 lag or more");
    std::size_t size = 64;
    while (size < lags + std::min(8 * lags, longest)) {
        size *= 2;
    }
    return size;
}

void conjugate(cf32* out, span<const cf32> in, float gain)
{
    std::transform(in.begin(), in.end(), out, [gain](cf32 value) {
        return cf32(value.real() * gain, value.imag() * -gain);
    });
}

} // namespace

SegmentedBurst::SegmentedBurst(std::size_t lags, std::size_t longest)
    : d_lags(lags), d_forward(fft_size_for(lags, longest), Fft::Direction::forward),
      d_inverse(d_forward.size(), Fft::Direction::inverse),
      d_step(d_forward.size() - lags + 1)
{
}

void SegmentedBurst::assign(span<const cf32> burst)
{
    const std::size_t size = d_forward.size();
    d_spectra.resize((burst.size() + d_step - 1) / d_step * size);
    for (std::size_t start = 0; start < burst.size(); start += d_step) {
        copy_window(d_forward.input(),
                    burst.subspan(start, std::min(d_step, burst.size() - start)),
                    0);
        // The scale that the two transforms lack goes in here.
        conjugate(
            &d_spectra[start / d_step * size], d_forward.execute(), 1 / float(size));
    }
}

span<const cf32> SegmentedBurst::correlate(span<const cf32> heard,
                                           std::ptrdiff_t first_lag)
{
    const span<cf32> sum = d_inverse.input();
    std::fill(sum.begin(), sum.end(), cf32{});
    for (std::size_t first = 0; first < d_spectra.size(); first += sum.size()) {
        copy_window(d_forward.input(), heard, first_lag);
        vector_ops::multiply_add(
            sum.data(), d_forward.execute().data(), &d_spectra[first], sum.size());
        first_lag += std::ptrdiff_t(d_step);
    }
    return d_inverse.execute().first(d_lags);
}

/// Overlap and add. The spectra are conjugated, so the forward FFT gives conj(out).
void SegmentedBurst::convolve(span<cf32> out, span<const cf32> taps)
{
    require_size("taps", taps.size(), d_lags);
    const span<cf32> response = d_inverse.input();
    const std::size_t size = response.size();
    copy_window(d_forward.input(), taps, 0);
    conjugate(response.data(), d_forward.execute(), 1);
    std::fill(out.begin(), out.end(), cf32{});
    for (std::size_t first = 0, start = 0; first < d_spectra.size() && start < out.size();
         first += size, start += d_step) {
        vector_ops::multiply(
            d_forward.input().data(), response.data(), &d_spectra[first], size);
        const span<const cf32> piece =
            d_forward.execute().first(std::min(size, out.size() - start));
        std::transform(
            piece.begin(), piece.end(), &out[start], &out[start], [](cf32 add, cf32 sum) {
                return sum + std::conj(add);
            });
    }
}

} // namespace gr::relay::kernels
