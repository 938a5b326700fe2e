#include <gnuradio/relay/kernels/equalizer.h>

#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace gr::relay::kernels {
namespace {

// Coefficients are worked out in double: the square of a weak float gain underflows.
using cf64 = std::complex<double>;

double power(cf64 value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

cf64 conjugate_over(cf64 value, double divisor)
{
    return divisor > 0 ? std::conj(value) / divisor : cf64{};
}

} // namespace

ChannelMoments::ChannelMoments(Subcarriers used, bool half_shift)
    : d_used(std::move(used)), d_half_shift(half_shift),
      d_fft(d_used.fft_size(), Fft::Direction::forward)
{
}

void ChannelMoments::compute(span<cf32> out,
                             span<const cf32> taps,
                             std::ptrdiff_t first_delay)
{
    const std::size_t orders = count_rows("out", out.size(), d_used.size());
    const auto period = static_cast<std::ptrdiff_t>(d_used.fft_size());
    const span<cf32> folded = d_fft.input();
    for (std::size_t r = 0; r < orders; ++r) {
        std::fill(folded.begin(), folded.end(), cf32{});
        auto position =
            static_cast<std::size_t>((first_delay % period + period) % period);
        for (std::size_t i = 0; i < taps.size(); ++i) {
            const double delay =
                static_cast<double>(first_delay) + static_cast<double>(i);
            cf64 term = taps[i];
            for (std::size_t factor = 1; factor <= r; ++factor) {
                term *= delay / static_cast<double>(factor);
            }
            if (d_half_shift) {
                term *= std::polar(1.0, -pi * delay / static_cast<double>(period));
            }
            folded[position] += cf32(term);
            position = position + 1 == folded.size() ? 0 : position + 1;
        }
        const span<const cf32> bins = d_fft.execute();
        for (const auto& run : d_used.runs()) {
            std::copy_n(&bins[run.bin], run.count, &out[r * d_used.size() + run.column]);
        }
    }
}

ResponseMoments::ResponseMoments(const Subcarriers& used) : d_stencils(used.size())
{
    constexpr std::size_t points = 5;
    const auto size = static_cast<int>(used.fft_size());
    std::vector<std::optional<std::size_t>> column_of(used.fft_size());
    for (std::size_t u = 0; u < used.size(); ++u) {
        column_of[used.bin(u)] = u;
    }
    const cf64 scale(0, size / (2 * pi));
    for (std::size_t u = 0; u < used.size(); ++u) {
        std::vector<std::pair<int, std::size_t>> near; // distance and column
        for (const int distance : { 0, -1, 1, -2, 2, -3, 3, -4, 4 }) {
            const int m = used.frequency(u) + distance;
            const auto column = column_of[(m + size) % size];
            if (column && m >= -size / 2 && m < size / 2 && near.size() < points) {
                near.emplace_back(distance, *column);
            }
        }
        for (const auto& [own, column] : near) {
            // The first Taylor coefficients of Lagrange's polynomial for this point.
            std::array<double, max_orders> taylor{ 1, 0, 0 };
            for (const auto& [other, unused] : near) {
                for (std::size_t r = max_orders; other != own && r-- > 0;) {
                    taylor[r] =
                        ((r > 0 ? taylor[r - 1] : 0) - other * taylor[r]) / (own - other);
                }
            }
            d_stencils[u].push_back({ column,
                                      { cf32(cf64(taylor[0])),
                                        cf32(taylor[1] * scale),
                                        cf32(taylor[2] * scale * scale) } });
        }
    }
}

void ResponseMoments::compute(span<cf32> out, span<const cf32> response) const
{
    const std::size_t columns = d_stencils.size();
    const std::size_t orders = count_rows("out", out.size(), columns);
    require_size("response", response.size(), columns);
    require(orders <= max_orders, "a response gives three moments at most");
    std::fill(out.begin(), out.end(), cf32{});
    for (std::size_t u = 0; u < columns; ++u) {
        for (const Term& term : d_stencils[u]) {
            for (std::size_t r = 0; r < orders; ++r) {
                out[r * columns + u] += term.weights[r] * response[term.column];
            }
        }
    }
}

void multistage_coefficients(span<cf32> out,
                             span<const cf32> moments,
                             std::size_t stages,
                             float fade_floor)
{
    if (!(fade_floor >= 0 && fade_floor <= 1)) {
        throw std::invalid_argument(
            "fade_floor is a linear power ratio from 0 to 1, not " +
            std::to_string(fade_floor));
    }
    const std::size_t columns = count_rows("moments", moments.size(), stages);
    require_size("out", out.size(), moments.size());

    double least_power = 0;
    for (std::size_t u = 0; u < columns; ++u) {
        least_power += fade_floor * power(moments[u]) / static_cast<double>(columns);
    }
    for (std::size_t u = 0; u < columns; ++u) {
        const cf64 inverse =
            conjugate_over(moments[u], std::max(power(moments[u]), least_power));
        out[u] = cf32(inverse);
        for (std::size_t r = 1; r < stages; ++r) {
            cf64 distortion = 0;
            for (std::size_t i = 0; i < r; ++i) {
                distortion +=
                    cf64(out[i * columns + u]) * cf64(moments[(r - i) * columns + u]);
            }
            out[r * columns + u] = cf32(-distortion * inverse);
        }
    }
}

float mmse_coefficients(span<cf32> out,
                        span<const cf32> response,
                        span<const float> noise)
{
    const std::size_t columns = response.size();
    require_size("out", out.size(), columns);
    if (noise.size() != 1) {
        require_size("noise", noise.size(), columns);
    }
    if (std::any_of(
            noise.begin(), noise.end(), [](float variance) { return variance < 0; })) {
        throw std::invalid_argument(
            "noise is a linear variance, 0 or more; was it given in dB?");
    }
    const auto weight = [&](std::size_t u) {
        return conjugate_over(response[u],
                              power(response[u]) + noise[noise.size() == 1 ? 0 : u]);
    };
    double bias = 0;
    for (std::size_t u = 0; u < columns; ++u) {
        bias += (weight(u) * cf64(response[u])).real() / static_cast<double>(columns);
    }
    for (std::size_t u = 0; u < columns; ++u) {
        out[u] = bias > 0 ? cf32(weight(u) / bias) : cf32{};
    }
    return static_cast<float>(bias);
}

void combine_stages(span<cf32> out,
                    span<const cf32> correlations,
                    span<const cf32> coefficients,
                    std::size_t stages)
{
    const std::size_t columns = count_rows("coefficients", coefficients.size(), stages);
    const std::size_t rows = count_rows("out", out.size(), columns);
    require_size("correlations", correlations.size(), stages * out.size());
    for (std::size_t n = 0; n < rows; ++n) {
        cf32* row = &out[n * columns];
        vector_ops::multiply(
            row, &correlations[n * columns], coefficients.data(), columns);
        for (std::size_t r = 1; r < stages; ++r) {
            vector_ops::multiply_add(row,
                                     &correlations[(r * rows + n) * columns],
                                     &coefficients[r * columns],
                                     columns);
        }
    }
}

} // namespace gr::relay::kernels
