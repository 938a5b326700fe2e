#include <gnuradio/relay/kernels/phase_precoder.h>

#include <cmath>

namespace gr::relay::kernels {

void phase_precoder(span<cf32> precoder, span<const cf32> channel)
{
    require(precoder.size() == channel.size(), "a precoder is as large as its channel");
    for (std::size_t i = 0; i < channel.size(); ++i) {
        // In double, the square of any float is in range.
        const double real = channel[i].real(), imag = channel[i].imag();
        const double size = std::sqrt(real * real + imag * imag), inverse = 1 / size;
        precoder[i] = size > 0 && std::isfinite(size)
                          ? cf32(float(real * inverse), float(-imag * inverse))
                          : cf32(1);
    }
}

} // namespace gr::relay::kernels
