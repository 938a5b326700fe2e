#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/slot_modem.h>

#include <algorithm>
#include <numeric>

namespace gr::relay::kernels {

void cut_burst(
    span<cf32> burst, span<const cf32> samples, std::ptrdiff_t start, cf32 dc, float gain)
{
    const auto size = std::ptrdiff_t(burst.size());
    const auto first = std::clamp<std::ptrdiff_t>(-start, 0, size);
    const auto end = std::clamp(std::ptrdiff_t(samples.size()) - start, first, size);
    std::fill_n(burst.begin(), first, 0);
    if (first < end) {
        rotate(&burst[first], samples.subspan(start + first, end - first), gain, 1, dc);
    }
    std::fill(burst.begin() + end, burst.end(), 0);
}

SlotDemodulator::SlotDemodulator(SlotFormat format)
    : d_format(std::move(format)), d_training(d_format.training())
{
    const Subcarriers& used = d_format.training().used;
    if (const auto& prototype = d_format.prototype()) {
        d_fbmc.emplace(used, *prototype);
    } else {
        d_ofdm.emplace(used, static_cast<int>(d_format.cyclic_prefix()));
    }
}

const SlotReception& SlotDemodulator::receive(span<const cf32> window,
                                              std::size_t antennas,
                                              std::size_t lead,
                                              std::size_t reach)
{
    window = plausible(window, d_plausible);
    SlotReception& heard = d_reception;
    heard.sounding = d_training.estimate(window, antennas, lead, reach);

    const std::size_t length = window.size() / antennas, width = d_format.width();
    heard.grid.resize(antennas * d_format.cells());
    heard.values.resize(antennas * d_format.data_rows().size() * width);
    heard.response.resize(antennas * d_format.ports() * width);
    cf32 *values = heard.values.data(), *responses = heard.response.data();
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        span<const cf32> samples = window.subspan(antenna * length, length);
        if (const cf32 dc = heard.sounding.dc[antenna]; dc != cf32{}) {
            d_without_dc.resize(length);
            cut_burst(d_without_dc, samples, 0, dc, 1);
            samples = d_without_dc;
        }
        const span<cf32> grid(&heard.grid[antenna * d_format.cells()], d_format.cells());
        demodulate(grid, samples);
        for (const std::size_t row : d_format.data_rows()) {
            values = std::copy_n(&grid[row * width], width, values);
        }
        responses = std::copy_n(heard.sounding.response_of(antenna, 0).data(),
                                d_format.ports() * width,
                                responses);
    }
    heard.tracks.resize(antennas * d_format.ports() * d_format.data_rows().size());
    heard.offset.resize(d_format.ports());
    for (std::size_t port = 0; port < d_format.ports(); ++port) {
        track(port);
    }
    return heard;
}

void SlotDemodulator::demodulate(span<cf32> grid, span<const cf32> samples)
{
    const Sounding& sounding = d_reception.sounding;
    const std::size_t head = d_format.training().rows() * d_format.width();
    d_training.demodulate(grid.first(head), samples, sounding.start);
    const auto start = sounding.start + std::ptrdiff_t(d_format.training().samples());
    if (d_fbmc) {
        d_fbmc->analyze(grid.subspan(head), samples, start);
    } else if (d_ofdm) {
        // The prefix is shared out: a quarter of what the arrivals leave goes before
        // them.
        const auto [first, last] =
            std::minmax_element(sounding.arrival.begin(), sounding.arrival.end());
        const double spare =
            std::max(0.0, double(d_format.cyclic_prefix()) - (*last - *first));
        const long early = std::lround(spare / 4 - (*first - double(sounding.start)));
        std::vector<cf32> undo(d_format.width(), 1);
        d_training.delay(undo, -double(early));
        d_ofdm->demodulate(grid.subspan(head), samples, undo, start - early);
    }
}

/// All antennas together give the port's phase at each pilot row, and each its own gain
/// around that. Between the training and those rows both follow straight lines.
void SlotDemodulator::track(std::size_t port)
{
    constexpr double fading_share =
        0.01; // the variance expected of an antenna's own gain
    const Sounding& sounding = d_reception.sounding;
    const std::size_t antennas = sounding.antennas, width = d_format.width();
    std::vector<double> times{ double(d_format.training().samples()) / 2 }, phases{ 0 };
    std::vector<cf64> gains(antennas, 1), matches(antennas); // [knots][A]
    std::vector<double> energies(antennas);
    std::vector<cf32> expected(width);
    const float* pilots = d_format.pilots(port).data();
    for (const std::size_t row : d_format.pilot_rows()) {
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            const span<const cf32> response = sounding.response_of(antenna, port);
            for (std::size_t u = 0; u < width; ++u) {
                expected[u] = response[u] * pilots[u];
            }
            const cf32* heard =
                &d_reception.grid[antenna * d_format.cells() + row * width];
            const double noise = sounding.noise(antenna);
            matches[antenna] = inner_product({ heard, width }, expected.data()) / noise;
            energies[antenna] = energy_of(expected) / noise;
        }
        pilots += width;
        const double angle =
            std::arg(std::accumulate(matches.begin(), matches.end(), cf64{}));
        phases.push_back(phases.back() + std::remainder(angle - phases.back(), 2 * pi));
        times.push_back(d_format.time_of(row));
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            const cf64 error =
                matches[antenna] * std::polar(1.0, -angle) - energies[antenna];
            gains.push_back(1.0 + error / (energies[antenna] + 1 / fading_share));
        }
    }

    const std::size_t rows = d_format.data_rows().size();
    for (std::size_t row = 0, next = 1; row < rows; ++row) {
        const double time = d_format.time_of(d_format.data_rows()[row]);
        next += time > times[next] ? 1 : 0;
        const double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        const auto between = [share](auto a, auto b) { return a + share * (b - a); };
        const cf64 turn = std::polar(1.0, between(phases[next - 1], phases[next]));
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            const cf64* after = &gains[next * antennas + antenna];
            d_reception.tracks[(antenna * d_format.ports() + port) * rows + row] =
                cf32(turn * between(*(after - antennas), *after));
        }
    }

    const double middle =
        std::accumulate(times.begin(), times.end(), 0.0) / double(times.size());
    double moment = 0, spread = 0;
    for (std::size_t knot = 0; knot < times.size(); ++knot) {
        moment += phases[knot] * (times[knot] - middle);
        spread += (times[knot] - middle) * (times[knot] - middle);
    }
    d_reception.offset[port] = moment / (2 * pi * spread);
}

} // namespace gr::relay::kernels
