#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/fbmc.h>

#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t phase_period = 4; // of j^n

/// Half symbols that the analysis takes at once: four even and four odd windows.
constexpr std::size_t group = 8;

std::size_t rows_to_cover(std::size_t length, std::size_t columns)
{
    return (length + columns - 1) / columns;
}

/// The taps as vector_ops::WeightedRows wants them, with zeros to fill the last row.
AlignedVector<float> polyphase_taps(const std::vector<float>& taps, std::size_t columns)
{
    AlignedVector<float> doubled(2 * columns * rows_to_cover(taps.size(), columns));
    for (std::size_t k = 0; k < taps.size(); ++k) {
        doubled[2 * k] = doubled[2 * k + 1] = taps[k];
    }
    return doubled;
}

/// j^(m+n) exp(-j 2 pi m centre / M) as [n mod 4][U]; its conjugate for sign = -1.
AlignedVector<cf32> pulse_phases(const Subcarriers& used, double centre, double sign)
{
    AlignedVector<cf32> phases;
    for (std::size_t n = 0; n < phase_period; ++n) {
        for (const double m : used.indices()) {
            const double turns = (m + static_cast<double>(n)) / 4 -
                                 m * centre / static_cast<double>(used.fft_size());
            phases.emplace_back(
                std::polar(1.0, sign * 2 * pi * (turns - std::floor(turns))));
        }
    }
    return phases;
}

} // namespace

FbmcModulator::FbmcModulator(Subcarriers used, const Prototype& prototype)
    : d_used(std::move(used)),
      d_tail_samples(prototype.length() -
                     std::min(prototype.length(), d_used.fft_size() / 2)),
      d_taps(polyphase_taps(prototype.derivatives().front(), d_used.fft_size() / 2)),
      d_phases(pulse_phases(d_used, prototype.centre(), 1)),
      d_ifft(d_used.fft_size(), Fft::Direction::inverse), d_bins(d_used.fft_size()),
      d_periods(rows_to_cover(prototype.length(), d_used.fft_size() / 2),
                AlignedVector<cf32>(d_used.fft_size())),
      d_rows(d_periods.size()), d_staggered(2 * d_used.size())
{
}

std::size_t FbmcModulator::burst_samples(std::size_t half_symbols) const
{
    return half_symbols * d_used.fft_size() / 2 + d_tail_samples;
}

AlignedVector<cf32>& FbmcModulator::next_period()
{
    d_newest = d_newest + 1 == d_periods.size() ? 0 : d_newest + 1;
    return d_periods[d_newest];
}

void FbmcModulator::emit(cf32* out, std::size_t count)
{
    // A pulse that began q half symbols ago is now in its q-th half period.
    const std::size_t hop = d_used.fft_size() / 2;
    std::size_t period = d_newest;
    for (std::size_t q = 0; q < d_rows.size(); ++q) {
        d_rows[q] = d_periods[period].data() + q % 2 * hop;
        period = (period == 0 ? d_rows.size() : period) - 1;
    }
    vector_ops::sum_rows(
        out, { d_rows.data(), d_rows.size(), d_taps.data(), hop }, count);
}

void FbmcModulator::push_half_symbol(cf32* out, const cf32* values)
{
    const cf32* phases = &d_phases[d_half_symbol++ % phase_period * d_used.size()];
    for (const auto& run : d_used.runs()) {
        vector_ops::multiply(
            &d_bins[run.bin], values + run.column, phases + run.column, run.count);
    }
    d_ifft.execute(next_period(), d_bins);
    emit(out, d_used.fft_size() / 2);
}

void FbmcModulator::push(span<cf32> out, span<const cf32> values)
{
    const std::size_t hop = d_used.fft_size() / 2;
    const std::size_t half_symbols = count_rows("values", values.size(), d_used.size());
    require_size("out", out.size(), half_symbols * hop);
    for (std::size_t n = 0; n < half_symbols; ++n) {
        push_half_symbol(&out[n * hop], &values[n * d_used.size()]);
    }
}

void FbmcModulator::push_symbols(span<cf32> out, span<const cf32> symbols)
{
    const std::size_t columns = d_used.size();
    const std::size_t period = d_used.fft_size();
    const std::size_t rows = count_rows("symbols", symbols.size(), columns);
    require_size("out", out.size(), rows * period);
    for (std::size_t i = 0; i < rows; ++i) {
        const cf32* row = &symbols[i * columns];
        for (std::size_t u = 0; u < columns; ++u) {
            d_staggered[u] = row[u].real();
            d_staggered[columns + u] = row[u].imag();
        }
        push_half_symbol(&out[i * period], d_staggered.data());
        push_half_symbol(&out[i * period + period / 2], &d_staggered[columns]);
    }
}

void FbmcModulator::flush(span<cf32> out)
{
    require_size("out", out.size(), d_tail_samples);
    const std::size_t hop = d_used.fft_size() / 2;
    for (std::size_t done = 0; done < out.size(); done += hop) {
        auto& silence = next_period();
        std::fill(silence.begin(), silence.end(), cf32{});
        emit(&out[done], std::min(hop, out.size() - done));
    }
    // The tail has silenced all periods but the oldest, which the next push overwrites.
    d_half_symbol = 0;
}

void FbmcModulator::synthesize(span<cf32> out, span<const cf32> values)
{
    require_size("out",
                 out.size(),
                 burst_samples(count_rows("values", values.size(), d_used.size())));
    const std::size_t body = out.size() - d_tail_samples;
    push(out.subspan(0, body), values);
    flush(out.subspan(body, d_tail_samples));
}

void FbmcModulator::modulate(span<cf32> out, span<const cf32> symbols)
{
    require_size("out",
                 out.size(),
                 burst_samples(2 * count_rows("symbols", symbols.size(), d_used.size())));
    const std::size_t body = out.size() - d_tail_samples;
    push_symbols(out.subspan(0, body), symbols);
    flush(out.subspan(body, d_tail_samples));
}

FbmcDemodulator::FbmcDemodulator(Subcarriers used, const Prototype& prototype)
    : d_used(std::move(used)), d_length(prototype.length()),
      d_phases(pulse_phases(d_used, prototype.centre(), -1)),
      d_fft(d_used.fft_size(), Fft::Direction::forward), d_bins(d_used.fft_size()),
      d_rows(rows_to_cover(d_length, d_used.fft_size())),
      d_stages(prototype.derivatives().size() * group * d_used.size()),
      d_halves(group * d_used.size())
{
    for (const auto& taps : prototype.derivatives()) {
        d_taps.push_back(polyphase_taps(taps, d_used.fft_size()));
    }
    d_folded.fill(d_bins);
    d_padded.resize((d_rows.size() + d_folded.size() - 1) * d_used.fft_size());
}

/// `rows` periods of samples from the start of a half symbol on.
const cf32* FbmcDemodulator::window(span<const cf32> samples,
                                    std::ptrdiff_t start,
                                    std::size_t half_symbol,
                                    std::size_t rows)
{
    // Unsigned, so that a position before the samples wraps and fails the same test as
    // one after.
    const std::size_t first =
        static_cast<std::size_t>(start) + half_symbol * (d_used.fft_size() / 2);
    const std::size_t length = rows * d_used.fft_size();
    if (first < samples.size() && samples.size() - first >= length) {
        return &samples[first];
    }
    copy_window({ d_padded.data(), length }, samples, static_cast<std::ptrdiff_t>(first));
    return d_padded.data();
}

void FbmcDemodulator::transform(cf32* out,
                                const AlignedVector<cf32>& folded,
                                std::size_t half_symbol)
{
    d_fft.execute(d_bins, folded);
    const cf32* phases = &d_phases[half_symbol % phase_period * d_used.size()];
    for (const auto& run : d_used.runs()) {
        vector_ops::multiply(
            out + run.column, &d_bins[run.bin], phases + run.column, run.count);
    }
}

void FbmcDemodulator::analyze(span<cf32> out,
                              span<const cf32> samples,
                              std::ptrdiff_t start,
                              std::size_t first_half_symbol,
                              std::size_t derivative)
{
    if (derivative >= max_stages()) {
        throw std::invalid_argument("the prototype has no derivative " +
                                    std::to_string(derivative));
    }
    const std::size_t columns = d_used.size();
    const std::size_t period = d_used.fft_size();
    const std::size_t half_symbols = count_rows("out", out.size(), columns);
    const float* taps = d_taps[derivative].data();
    const std::array folded{
        d_folded[0].data(), d_folded[1].data(), d_folded[2].data(), d_folded[3].data()
    };

    std::size_t n = 0;
    for (; n + group <= half_symbols; n += group) {
        for (const std::size_t lead : { n, n + 1 }) {
            const cf32* windows = window(
                samples, start, first_half_symbol + lead, d_padded.size() / period);
            vector_ops::sum_four_windows(folded, windows, taps, d_rows.size(), period);
            for (std::size_t j = 0; j < d_folded.size(); ++j) {
                const std::size_t row = lead + 2 * j;
                transform(&out[row * columns], d_folded[j], first_half_symbol + row);
            }
        }
    }
    for (; n < half_symbols; ++n) {
        const cf32* first = window(samples, start, first_half_symbol + n, d_rows.size());
        for (std::size_t q = 0; q < d_rows.size(); ++q) {
            d_rows[q] = first + q * period;
        }
        vector_ops::sum_rows(
            folded[0], { d_rows.data(), d_rows.size(), taps, period }, period);
        transform(&out[n * columns], d_folded[0], first_half_symbol + n);
    }
}

void FbmcDemodulator::equalize(span<cf32> out,
                               span<const cf32> samples,
                               span<const cf32> coefficients,
                               std::ptrdiff_t start,
                               std::size_t first_half_symbol)
{
    const std::size_t columns = d_used.size();
    const std::size_t stages = count_rows("coefficients", coefficients.size(), columns);
    if (stages == 0) {
        analyze(out, samples, start, first_half_symbol);
        return;
    }
    if (stages > max_stages()) {
        throw std::invalid_argument("the prototype has derivatives for " +
                                    std::to_string(max_stages()) + " stages, not " +
                                    std::to_string(stages));
    }
    const std::size_t rows = count_rows("out", out.size(), columns);
    for (std::size_t n = 0; n < rows; n += group) {
        const std::size_t size = std::min(group, rows - n) * columns;
        for (std::size_t r = 0; r < stages; ++r) {
            analyze(
                { &d_stages[r * size], size }, samples, start, first_half_symbol + n, r);
        }
        combine_stages(out.subspan(n * columns, size),
                       { d_stages.data(), stages * size },
                       coefficients,
                       stages);
    }
}

void FbmcDemodulator::demodulate(span<cf32> out,
                                 span<const cf32> samples,
                                 span<const cf32> coefficients,
                                 std::ptrdiff_t start,
                                 std::size_t first_symbol)
{
    const std::size_t columns = d_used.size();
    const std::size_t rows = count_rows("out", out.size(), columns);
    for (std::size_t first = 0; first < rows; first += group / 2) {
        const std::size_t count = std::min(group / 2, rows - first);
        equalize({ d_halves.data(), 2 * count * columns },
                 samples,
                 coefficients,
                 start,
                 2 * (first_symbol + first));
        for (std::size_t i = 0; i < count; ++i) {
            const cf32* halves = &d_halves[2 * i * columns];
            cf32* row = &out[(first + i) * columns];
            for (std::size_t u = 0; u < columns; ++u) {
                row[u] = { halves[u].real(), halves[columns + u].real() };
            }
        }
    }
}

} // namespace gr::relay::kernels
