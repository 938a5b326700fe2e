#include "kernels/frame/grid_receiver.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr double preamble_periods = FrameFormat::Preamble::periods;
constexpr std::size_t rows_per_timing = 16;

// What the trackers expect. The walks are variances per 100 cells, so that narrow and
// wide formats smooth over equally many. They allow for a cheap oscillator and a walking
// user, and cost under 0.05 dB where there is neither.
constexpr double phase_walk = 1e-4;
constexpr double frequency_walk = 1e-8;
constexpr double clock_spread = 50e-6;
constexpr double largest_clock_error = 500e-6;

/// A decision is used where the nearest boundary is two standard deviations away.
constexpr float decision_margin = 2;

/// The rows' worth of belief in the preamble's noise, against the errors seen later.
constexpr float noise_prior_rows = 8;

double time_to_first_row(const FrameFormat& format)
{
    const FrameFormat::Preamble& preamble = format.preamble();
    const double middle = static_cast<double>(preamble.first_period()) +
                          preamble_periods * static_cast<double>(preamble.period) / 2;
    const auto first_row =
        static_cast<double>(format.grid_start() + format.samples_of_rows(1)) / 2;
    return (first_row - middle) / static_cast<double>(format.row_samples());
}

/// The sum of term(u) for u < count, in eight partial sums so that it vectorises.
template <typename Term>
float sum_of(std::size_t count, const Term& term)
{
    std::array<float, 8> sums{};
    std::size_t u = 0;
    for (; u + sums.size() <= count; u += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) {
            sums[lane] += term(u + lane);
        }
    }
    for (; u < count; ++u) {
        sums[0] += term(u);
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0F);
}

} // namespace

GridReceiver::GridReceiver(const FrameFormat& format, const EqualizerSettings& settings)
    : d_format(format), d_columns(format.used().size()),
      d_demodulator(RowDemodulator::make(format, settings)),
      d_first_row_time(time_to_first_row(format)),
      d_header_end(format.cell_of(FrameFormat::header_cells - 1) + 1),
      d_header_cells(d_header_end), d_levers(d_columns),
      d_turned(d_demodulator->parts() * d_columns),
      d_decidable(d_columns), d_belief{ std::vector<cf32>(d_columns),
                                        std::vector<float>(d_columns) },
      d_evidence{ std::vector<float>(d_columns), std::vector<float>(d_columns) }
{
}

void GridReceiver::prepare(const Acquisition& found)
{
    d_demodulator->prepare(found);
    d_arrival = found.arrival;

    // About the weighted centre of the band, phase and lag can be estimated apart.
    const std::vector<float>& snr = d_demodulator->subcarrier_snr();
    const auto& frequencies = d_format.frequencies();
    const auto fft_size = static_cast<double>(d_format.used().fft_size());
    const double total = std::accumulate(snr.begin(), snr.end(), 1e-9);
    d_centre = std::inner_product(snr.begin(), snr.end(), frequencies.begin(), 0.0) /
               total * 2 * pi / fft_size;
    double leverage = 1e-9;
    for (std::size_t u = 0; u < d_columns; ++u) {
        d_levers[u] = static_cast<float>(2 * pi * frequencies[u] / fft_size - d_centre);
        leverage += snr[u] * d_levers[u] * d_levers[u];
    }

    const double preamble_rows =
        preamble_periods * static_cast<double>(d_format.preamble().period) / fft_size;
    const auto row = static_cast<double>(d_format.row_samples());
    const double pace = std::min(static_cast<double>(d_columns) / 100, 1.0);
    d_phase_model = { std::min(1 / (2 * preamble_rows * total), 1.0),
                      std::pow(2 * pi * row, 2) * found.carrier_variance,
                      phase_walk * pace,
                      frequency_walk * pace * pace * pace };
    d_lag_model = { std::min(1 / (2 * preamble_rows * leverage), 0.25),
                    std::pow(clock_spread * row, 2),
                    0,
                    0 };
}

std::size_t GridReceiver::samples_needed(const Content& content) const
{
    const auto length = static_cast<double>(
        d_format.samples_of_rows(d_format.rows(content.packet_symbols)));
    const auto guard = static_cast<double>(d_format.preamble().guard);
    return std::max(0.0, d_arrival + length * (1 + largest_clock_error) + guard);
}

span<cf32> GridReceiver::values_of(std::size_t row)
{
    return { &d_values[row * d_turned.size()], d_turned.size() };
}

span<cf32> GridReceiver::cells_of(std::size_t row)
{
    return { &d_cells[row * d_columns], d_columns };
}

/// Writes the row's values, turned back, to d_turned, and its symbols to d_cells.
void GridReceiver::correct_row(std::size_t row, double phase, double lag)
{
    const double left = lag - static_cast<double>(d_followed[row]);
    const double slope = 2 * pi * left / static_cast<double>(d_format.used().fft_size());
    for (std::size_t first = 0; first < d_turned.size(); first += d_columns) {
        rotate_tones(&d_turned[first],
                     &values_of(row)[first],
                     d_format.frequencies(),
                     slope,
                     -phase - d_centre * lag);
    }
    d_demodulator->to_symbols(cells_of(row), d_turned);
}

void GridReceiver::believe(std::size_t row, const Content& content)
{
    const span<const cf32> cells = cells_of(row);
    if (content.constellation != nullptr) {
        content.constellation->nearest(d_belief.symbols, cells);
    }
    d_belief.trust = d_decidable;

    const std::size_t first = row * d_columns, spacing = d_format.pilot_spacing();
    if (first < d_header_end) {
        const std::size_t count = std::min(d_header_end - first, d_columns);
        const bool known = !content.header.empty();
        std::copy_n(known ? &d_header_cells[first] : cells.data(),
                    count,
                    d_belief.symbols.begin());
        std::fill_n(d_belief.trust.begin(), count, known ? 1 : 0);
    }
    for (std::size_t pilot = (first + spacing - 1) / spacing;
         pilot * spacing < first + d_columns;
         ++pilot) {
        d_belief.symbols[pilot * spacing - first] = d_pilots[pilot];
        d_belief.trust[pilot * spacing - first] = 1;
    }
}

void GridReceiver::track(span<const cf32> baseband, const Content& content)
{
    d_phase.start(d_phase_model);
    d_lag.start(d_lag_model);
    for (std::size_t row = 0; row < d_rows; ++row) {
        const double time = row == 0 ? d_first_row_time : 1;
        const double phase = d_phase.predict(time);
        const double lag = d_lag.predict(time);
        if (row % rows_per_timing == 0) {
            const std::size_t rows = std::min(rows_per_timing, d_rows - row);
            const double limit =
                largest_clock_error * static_cast<double>(d_format.samples_of_rows(row));
            const double ahead = lag + d_lag.rate() * static_cast<double>(rows) / 2;
            const std::ptrdiff_t followed =
                d_demodulator->equalize({ values_of(row).data(), rows * d_turned.size() },
                                        baseband,
                                        row,
                                        std::min(limit, std::max(-limit, ahead)));
            std::fill_n(&d_followed[row], rows, followed);
        }
        correct_row(row, phase, lag);
        believe(row, content);
        d_demodulator->weigh(d_evidence, d_turned, d_belief);

        const float* score = d_evidence.score.data();
        const float* information = d_evidence.information.data();
        const float* lever = d_levers.data();
        d_phase.correct(sum_of(d_columns, [=](std::size_t u) { return score[u]; }),
                        sum_of(d_columns, [=](std::size_t u) { return information[u]; }));
        d_lag.correct(
            -sum_of(d_columns, [=](std::size_t u) { return lever[u] * score[u]; }),
            sum_of(d_columns,
                   [=](std::size_t u) { return lever[u] * lever[u] * information[u]; }));
    }
}

/// The least-squares slope of the phase at frequency zero, preamble included.
void GridReceiver::fit_carrier(const std::vector<double>& phases,
                               const std::vector<double>& lags)
{
    const auto row = static_cast<double>(d_format.row_samples());
    double count =
        preamble_periods * static_cast<double>(d_format.preamble().period) / row;
    double times = 0, squares = 0, products = 0;
    double angles = count * (phases[0] + d_centre * lags[0]);
    for (std::size_t i = 1; i < phases.size(); ++i) {
        const double time = d_first_row_time + static_cast<double>(i - 1);
        const double angle = phases[i] + d_centre * lags[i];
        count += 1;
        times += time;
        squares += time * time;
        angles += angle;
        products += time * angle;
    }
    const double slope =
        (count * products - times * angles) / (count * squares - times * times);
    d_carrier_error = slope / (2 * pi * row);
    d_stretch = d_lag.rate() / row;
}

/// Corrects every row by the smoothed estimates, and finds each column's weight.
void GridReceiver::settle(const Content& content)
{
    const std::vector<double>& phases = d_phase.smooth();
    const std::vector<double>& lags = d_lag.smooth();
    fit_carrier(phases, lags);
    d_errors.assign(d_columns, 0);
    for (std::size_t row = 0; row < d_rows; ++row) {
        correct_row(row, phases[row + 1], lags[row + 1]);
        if (content.constellation == nullptr) {
            continue;
        }
        believe(row, content);
        const span<const cf32> cells = cells_of(row);
        for (std::size_t u = 0; u < cells.size(); ++u) {
            d_errors[u] += power_of(cells[u] - d_belief.symbols[u]);
        }
    }
    if (d_demodulator->spreads()) {
        const float sum = std::accumulate(d_errors.begin(), d_errors.end(), 0.0F);
        d_errors.assign(d_columns, sum / static_cast<float>(d_columns));
    }

    // The errors show what the preamble could not: a relay's coloured noise, an
    // interferer, a channel that moves. Wrong decisions hide errors, so they can only
    // lower a weight.
    d_column_weights = d_demodulator->symbol_snr();
    for (std::size_t u = 0; u < d_columns; ++u) {
        const float excess = (d_errors[u] * d_column_weights[u] + noise_prior_rows) /
                             (static_cast<float>(d_rows) + noise_prior_rows);
        d_column_weights[u] /= std::max(1.0F, excess);
    }
}

/// Lists the cells between the pilots.
void GridReceiver::collect(const Content& content)
{
    const std::size_t count = FrameFormat::header_cells + content.packet_symbols;
    const std::size_t run = d_format.pilot_spacing() - 1;
    while (d_column_weights.size() < d_columns + run) { // so that a run never wraps
        d_column_weights.push_back(d_column_weights[d_column_weights.size() - d_columns]);
    }
    d_symbols.resize(count);
    d_weights.resize(count);
    for (std::size_t index = 0; index < count; index += run) {
        const std::size_t cell = d_format.cell_of(index),
                          size = std::min(run, count - index);
        std::copy_n(&d_cells[cell], size, &d_symbols[index]);
        std::copy_n(&d_column_weights[cell % d_columns], size, &d_weights[index]);
    }
}

void GridReceiver::receive(span<const cf32> baseband, const Content& content)
{
    d_rows = d_format.rows(content.packet_symbols);
    d_followed.resize(d_rows);
    d_values.resize(std::max(d_values.size(), d_rows * d_turned.size()));
    d_cells.resize(std::max(d_cells.size(), d_rows * d_columns));
    const std::size_t run = d_format.pilot_spacing() - 1;
    for (std::size_t index = 0; index < content.header.size(); index += run) {
        std::copy_n(&content.header[index],
                    std::min(run, content.header.size() - index),
                    &d_header_cells[d_format.cell_of(index)]);
    }

    const float room =
        content.constellation != nullptr ? content.constellation->half_distance() : 0;
    const std::vector<float>& snr = d_demodulator->symbol_snr();
    std::transform(snr.begin(), snr.end(), d_decidable.begin(), [room](float ratio) {
        return 2 * ratio * room * room > decision_margin * decision_margin ? 1 : 0;
    });

    track(baseband, content);
    settle(content);
    collect(content);
}

} // namespace gr::relay::kernels
