#include <gnuradio/relay/kernels/ofdm.h>

#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::relay::kernels {
namespace {

void transform_rows(Fft& fft, span<cf32> out, span<const cf32> in)
{
    const std::size_t rows = count_rows("in", in.size(), fft.size());
    require_size("out", out.size(), in.size());
    for (std::size_t i = 0; i < rows; ++i) {
        fft.transform(out.subspan(i * fft.size(), fft.size()),
                      in.subspan(i * fft.size(), fft.size()));
    }
}

} // namespace

Ofdm::Ofdm(Subcarriers used, int cyclic_prefix, bool half_shift)
    : d_used(std::move(used)), d_prefix(static_cast<std::size_t>(cyclic_prefix)),
      d_scale(1 / std::sqrt(static_cast<float>(d_used.fft_size()))),
      d_ifft(d_used.fft_size(), Fft::Direction::inverse),
      d_fft(d_used.fft_size(), Fft::Direction::forward)
{
    if (cyclic_prefix < 0 || cyclic_prefix > max_cyclic_prefix) {
        throw std::invalid_argument("cyclic_prefix must be 0 to " +
                                    std::to_string(max_cyclic_prefix) + " samples, not " +
                                    std::to_string(cyclic_prefix));
    }
    for (std::size_t k = 0; half_shift && k < d_used.fft_size(); ++k) {
        const double angle =
            pi * static_cast<double>(k) / static_cast<double>(d_used.fft_size());
        d_shift_up.emplace_back(std::polar<double>(d_scale, angle));
        d_shift_down.emplace_back(std::polar(1.0, -angle));
    }
}

void Ofdm::fill_prefix(cf32* symbol) const
{
    // Period by period from the end, because a prefix may be longer than the symbol.
    const std::size_t period = d_used.fft_size();
    const float sign = d_shift_up.empty() ? 1 : -1;
    for (std::size_t end = d_prefix; end > 0;) {
        const std::size_t count = std::min(end, period);
        end -= count;
        vector_ops::scale(symbol + end, symbol + end + period, sign, count);
    }
}

void Ofdm::modulate(span<cf32> out, span<const cf32> symbols)
{
    const std::size_t rows = count_rows("symbols", symbols.size(), d_used.size());
    require_size("out", out.size(), rows * symbol_samples());
    for (std::size_t i = 0; i < rows; ++i) {
        for (const auto& run : d_used.runs()) {
            std::copy_n(&symbols[i * d_used.size() + run.column],
                        run.count,
                        &d_ifft.input()[run.bin]);
        }
        const span<const cf32> body = d_ifft.execute();
        cf32* symbol = &out[i * symbol_samples()];
        if (d_shift_up.empty()) {
            vector_ops::scale(symbol + d_prefix, body.data(), d_scale, body.size());
        } else {
            vector_ops::multiply(
                symbol + d_prefix, body.data(), d_shift_up.data(), body.size());
        }
        fill_prefix(symbol);
    }
}

void Ofdm::demodulate(span<cf32> out,
                      span<const cf32> samples,
                      span<const cf32> coefficients,
                      std::ptrdiff_t start)
{
    const std::size_t columns = d_used.size();
    const std::size_t rows = count_rows("out", out.size(), columns);
    if (!coefficients.empty()) {
        require_size("coefficients", coefficients.size(), columns);
    }
    const span<cf32> body = d_fft.input();
    for (std::size_t i = 0; i < rows; ++i) {
        const std::size_t first =
            static_cast<std::size_t>(start) + i * symbol_samples() + d_prefix;
        copy_window(body, samples, static_cast<std::ptrdiff_t>(first));
        if (!d_shift_down.empty()) {
            vector_ops::multiply(
                body.data(), body.data(), d_shift_down.data(), body.size());
        }
        const span<const cf32> bins = d_fft.execute();
        cf32* row = &out[i * columns];
        for (const auto& run : d_used.runs()) {
            vector_ops::scale(row + run.column, &bins[run.bin], d_scale, run.count);
        }
        if (!coefficients.empty()) {
            vector_ops::multiply(row, row, coefficients.data(), columns);
        }
    }
}

Scfdma::Scfdma(Subcarriers used, int cyclic_prefix, bool half_shift)
    : d_ofdm(std::move(used), cyclic_prefix, half_shift),
      d_spreader(d_ofdm.used().size(), Fft::Direction::forward),
      d_despreader(d_ofdm.used().size(), Fft::Direction::inverse),
      d_spread(d_ofdm.used().size())
{
}

void Scfdma::spread(span<cf32> out, span<const cf32> in)
{
    transform_rows(d_spreader, out, in);
}

void Scfdma::despread(span<cf32> out, span<const cf32> in)
{
    transform_rows(d_despreader, out, in);
}

void Scfdma::modulate(span<cf32> out, span<const cf32> symbols)
{
    const std::size_t columns = used().size();
    const std::size_t rows = count_rows("symbols", symbols.size(), columns);
    require_size("out", out.size(), rows * symbol_samples());
    for (std::size_t i = 0; i < rows; ++i) {
        spread(d_spread, symbols.subspan(i * columns, columns));
        d_ofdm.modulate(out.subspan(i * symbol_samples(), symbol_samples()), d_spread);
    }
}

void Scfdma::demodulate(span<cf32> out,
                        span<const cf32> samples,
                        span<const cf32> coefficients,
                        std::ptrdiff_t start)
{
    d_ofdm.demodulate(out, samples, coefficients, start);
    despread(out, out);
}

} // namespace gr::relay::kernels
