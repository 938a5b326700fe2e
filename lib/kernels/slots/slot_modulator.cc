#include <gnuradio/relay/kernels/slot_modem.h>

#include <Eigen/Cholesky>
#include <array>
#include <utility>

namespace gr::relay::kernels {

/// Turns the imaginary leakage into a pilot row into the smallest values that cancel it.
struct SlotModulator::LeakageCanceller {
    /// The half symbols that hold those values, in a block of 4 whose second is the
    /// pilot.
    static constexpr std::array<std::size_t, 3> helpers{ 0, 2, 3 };

    explicit LeakageCanceller(const SlotFormat& format, FbmcModulator bank)
        : analysis(format.training().used, format.prototype().value())
    {
        const std::size_t width = format.width();
        Eigen::MatrixXd leakage(width, helpers.size() * width);
        std::vector<cf32> grid(4 * width), samples(bank.burst_samples(4)), row(width);
        for (std::size_t cell = 0; cell < helpers.size() * width; ++cell) {
            cf32& impulse = grid[helpers[cell / width] * width + cell % width];
            impulse = 1;
            bank.synthesize(samples, grid);
            impulse = 0;
            analysis.analyze(row, samples, 0, 1);
            for (std::size_t u = 0; u < width; ++u) {
                leakage(Eigen::Index(u), Eigen::Index(cell)) = row[u].imag();
            }
        }
        Eigen::MatrixXd gram = leakage * leakage.transpose();
        gram.diagonal().array() += 1e-6;
        to_helpers = -gram.llt().solve(leakage).transpose().cast<float>();
    }

    FbmcDemodulator analysis;
    Eigen::MatrixXf to_helpers;
};

SlotModulator::SlotModulator(SlotFormat format)
    : d_format(std::move(format)), d_training(d_format.training()),
      d_ones(d_format.width(), 1)
{
    const Subcarriers& used = d_format.training().used;
    if (const auto& prototype = d_format.prototype()) {
        d_fbmc.emplace(used, *prototype);
    } else {
        d_prefixed.emplace(used, static_cast<int>(d_format.cyclic_prefix()));
    }
}

void SlotModulator::arrange(span<cf32> rows, span<const cf32> symbols)
{
    const std::size_t width = d_format.width(), room = d_format.symbol_rows() * width;
    if (symbols.empty() || symbols.size() > room) {
        throw std::invalid_argument("the slot holds 1 to " + std::to_string(room) +
                                    " symbols of a port, not " +
                                    std::to_string(symbols.size()));
    }
    require(rows.size() == d_format.data_rows().size() * width, "wrong number of rows");
    d_symbols.resize(room);
    for (std::size_t first = 0; first < room; first += symbols.size()) {
        std::copy_n(
            symbols.begin(), std::min(symbols.size(), room - first), &d_symbols[first]);
    }
    if (d_fbmc) {
        for (std::size_t first = 0; first < room; first += width) {
            for (std::size_t u = 0; u < width; ++u) {
                rows[2 * first + u] = d_symbols[first + u].real();
                rows[2 * first + width + u] = d_symbols[first + u].imag();
            }
        }
    } else if (d_prefixed && d_format.waveform() == Waveform::scfdma) {
        d_prefixed->spread(rows, d_symbols);
    } else {
        std::copy(d_symbols.begin(), d_symbols.end(), rows.begin());
    }
}

void SlotModulator::add_training(span<cf32> grid,
                                 std::size_t port,
                                 span<const cf32> weights)
{
    const std::size_t width = d_format.width();
    weights = weights.empty() ? span<const cf32>(d_ones) : weights;
    require(grid.size() == d_format.cells() && weights.size() == width,
            "a grid is [rows][subcarriers], and weights are one for each subcarrier");
    const span<const cf32> sequence = d_training.sequence(port);
    const std::size_t again = d_format.training().ports + port;
    for (std::size_t u = 0; u < width; ++u) {
        grid[port * width + u] += weights[u] * sequence[u];
        grid[again * width + u] -= weights[u] * sequence[u];
    }
}

void SlotModulator::port_grid(span<cf32> grid, std::size_t port, span<const cf32> symbols)
{
    weighted_grid(grid, port, d_ones, symbols);
}

void SlotModulator::weighted_grid(span<cf32> grid,
                                  std::size_t first_port,
                                  span<const cf32> weights,
                                  span<const cf32> symbols)
{
    const std::size_t width = d_format.width();
    require(grid.size() == d_format.cells() && weights.size() % width == 0,
            "a grid is [rows][subcarriers], and weights are [ports][subcarriers]");
    std::fill(grid.begin(), grid.end(), 0);
    d_rows.resize(d_format.data_rows().size() * width);
    arrange(d_rows, symbols);
    const cf32* next = d_rows.data();
    for (const std::size_t row : d_format.data_rows()) {
        std::copy_n(std::exchange(next, next + width), width, &grid[row * width]);
    }
    for (std::size_t index = 0; index < weights.size() / width; ++index) {
        const span<const cf32> own = weights.subspan(index * width, width);
        const float* pilot = d_format.pilots(first_port + index).data();
        add_training(grid, first_port + index, own);
        for (const std::size_t row : d_format.pilot_rows()) {
            for (std::size_t u = 0; u < width; ++u) {
                grid[row * width + u] += own[u] * *pilot++;
            }
        }
    }
    if (d_fbmc) {
        cancel_leakage(grid, *d_fbmc);
    }
}

/// Only the half symbols whose pulses overlap a pilot's are synthesised for this.
void SlotModulator::cancel_leakage(span<cf32> grid, FbmcModulator& bank)
{
    if (!d_canceller) {
        d_canceller = std::make_shared<const LeakageCanceller>(d_format, bank);
    }
    const std::size_t width = d_format.width(), head = d_format.training().rows();
    const std::size_t overlap = 1 + bank.tail_samples() * 2 / bank.used().fft_size();
    FbmcDemodulator analysis = d_canceller->analysis;
    Eigen::MatrixXf leakage(width, d_format.pilot_rows().size());
    std::vector<cf32> samples, heard(width);
    float* leaked = leakage.data();
    for (const std::size_t pilot : d_format.pilot_rows()) {
        // The bank turns row n by j^n, so the piece starts at a multiple of 4.
        const std::size_t place = pilot - head;
        const std::size_t first = (place - std::min(place, overlap)) / 4 * 4;
        const std::size_t rows =
            std::min(place + overlap + 1, d_format.body_rows()) - first;
        samples.resize(bank.burst_samples(rows));
        bank.synthesize(samples, grid.subspan((head + first) * width, rows * width));
        analysis.analyze(heard, samples, 0, place - first);
        for (const cf32 value : heard) {
            *leaked++ = value.imag();
        }
    }
    const Eigen::MatrixXf values = d_canceller->to_helpers * leakage;
    const float* value = values.data();
    for (const std::size_t pilot : d_format.pilot_rows()) {
        for (const std::size_t helper : LeakageCanceller::helpers) {
            std::copy_n(std::exchange(value, value + width),
                        width,
                        &grid[(pilot - 1 + helper) * width]);
        }
    }
}

void SlotModulator::modulate(span<cf32> burst, span<const cf32> grid)
{
    require(grid.size() == d_format.cells() && burst.size() == d_format.samples(),
            "a grid is [rows][subcarriers], and a burst as long as the slot");
    const TrainingFormat& training = d_format.training();
    const std::size_t head = training.rows() * d_format.width();
    d_training.modulate(burst.first(training.samples()), grid.first(head));
    const span<cf32> body = burst.subspan(training.samples());
    if (d_fbmc) {
        d_fbmc->synthesize(body, grid.subspan(head));
    } else if (d_prefixed) {
        d_prefixed->ofdm().modulate(body, grid.subspan(head));
    }
}

} // namespace gr::relay::kernels
