#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/af_relay.h>
#include <gnuradio/relay/kernels/cooperative_slot.h>

#include <algorithm>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t sounded_port = CooperationCycle::users;

} // namespace

CooperativeSlot::CooperativeSlot(const SlotFormat& format, CooperationCycle cycle)
    : d_modulator(format), d_cycle(std::move(cycle)), d_phases(format.cells(), 1)
{
    require(format.waveform() == Waveform::ofdm && format.width() % 4 == 0 &&
                format.ports() == CooperationCycle::users && format.sounded() <= 1,
            "slot must be OFDM on a multiple of 4 subcarriers, with 2 ports and at most "
            "one sounded port");
    for (std::size_t port = 0; port < format.training().ports; ++port) {
        std::vector<cf32>& grid = d_known.emplace_back(format.cells());
        if (port == sounded_port) {
            d_modulator.add_training(grid, port);
        } else {
            d_modulator.port_grid(grid, port, std::vector<cf32>(1));
        }
        for (std::size_t cell = 0; cell < grid.size(); ++cell) {
            if (const float size = std::abs(grid[cell]); size > 0) { // one port at most
                d_phases[cell] = grid[cell] / size;
                grid[cell] = size;
            }
        }
    }
    for (const cf32 phase : d_phases) {
        d_undo_phases.push_back(std::conj(phase));
    }
}

void CooperativeSlot::reorder(span<cf32> rows, const CycleBurst& burst) const
{
    const std::size_t half = positions();
    require(rows.size() % (2 * half) == 0, "the rows do not fit the slot");
    for (cf32* row = rows.begin(); burst.subcarrier_set != 0 && row != rows.end();
         row += 2 * half) {
        std::swap_ranges(row, row + half, row + half);
    }
}

void CooperativeSlot::modulate(span<cf32> samples,
                               const CycleBurst& burst,
                               span<const cf32> blocks,
                               span<const cf32> heard,
                               span<const cf32> loop,
                               const ForwardingWeights& weights)
{
    const std::vector<std::size_t>& rows = format().data_rows();
    const std::size_t half = positions(), wanted = 4 * rows.size() * half;
    if (!blocks.empty() && blocks.size() != wanted) {
        throw std::invalid_argument("the slot takes two blocks of " +
                                    std::to_string(wanted) + " values in all, not " +
                                    std::to_string(blocks.size()));
    }
    d_grid.assign(format().cells(), 0);
    if (!blocks.empty() && burst.block) {
        d_grid = d_known[burst.sender];
        for (std::size_t cycle = 0; cycle < 2 * rows.size(); ++cycle) {
            std::copy_n(
                &blocks[(2 * cycle + *burst.block) * half],
                half,
                &d_grid[(2 * rows[cycle % rows.size()] + cycle / rows.size()) * half]);
        }
    }
    if (!heard.empty()) {
        const auto weight = float(weights[burst.weight]);
        superimpose(d_grid, d_grid, heard, { &weight, 1 }, loop);
    }
    // The noise that was heard is already part of the unit power.
    const double power = d_cycle.symbol_power(weights[0], weights[1], 0);
    vector_ops::scale(
        d_grid.data(), d_grid.data(), float(std::sqrt(power)), d_grid.size());
    if (format().sounded() > 0) {
        sound(burst, heard);
    }
    reorder(d_grid, burst);
    vector_ops::multiply(d_grid.data(), d_grid.data(), d_phases.data(), d_grid.size());
    d_modulator.modulate(samples, d_grid);
}

/// A forwarding burst sounds the cascade, with the partner's training as it was heard.
void CooperativeSlot::sound(const CycleBurst& burst, span<const cf32> heard)
{
    const std::size_t width = format().width();
    for (const std::size_t copy : { std::size_t{ 0 }, format().training().ports }) {
        const std::size_t first = (copy + sounded_port) * width;
        if (!heard.empty()) {
            std::copy_n(&heard[(copy + burst.partner()) * width], width, &d_grid[first]);
        } else if (!burst.source) {
            std::copy_n(&d_known[sounded_port][first], width, &d_grid[first]);
        }
    }
}

void CooperativeSlot::check(const SlotRows& heard) const
{
    const std::size_t rows = format().data_rows().size(), width = format().width();
    require(heard.antennas == 1 && heard.values.size() == rows * width &&
                heard.response.size() == 2 * width && heard.tracks.size() == 2 * rows &&
                heard.covariance.size() == 1,
            "the PDU must hold the slot's data rows on one antenna");
    require(heard.covariance[0].real() > 0, "the noise must be above 0");
}

float CooperativeSlot::gain_for(const CycleBurst& burst, const SlotRows& heard) const
{
    check(heard);
    const std::size_t width = format().width();
    const double energy = energy_of(heard.response.subspan(burst.sender * width, width));
    return float(af_gain(energy / double(width), heard.covariance[0].real()));
}

void CooperativeSlot::amplify(span<cf32> grid, const CycleBurst& burst, float gain) const
{
    require(grid.size() == format().cells(), "the grid does not fit the slot");
    vector_ops::multiply(grid.data(), grid.data(), d_undo_phases.data(), grid.size());
    vector_ops::scale(grid.data(), grid.data(), gain, grid.size());
    reorder(grid, burst);
}

double CooperativeSlot::loop_gains(span<cf32> loop,
                                   const CycleBurst& burst,
                                   const SlotRows& heard,
                                   float gain) const
{
    check(heard);
    require(loop.size() == format().cells(), "the grid does not fit the slot");
    const std::vector<std::size_t>& rows = format().data_rows();
    const std::size_t width = format().width();
    std::vector<cf32> echo(width);
    vector_ops::scale(echo.data(), &heard.response[burst.partner() * width], gain, width);
    reorder(echo, burst);
    const cf32* track = &heard.tracks[burst.partner() * rows.size()];
    for (std::size_t row = 0, next = 0; row < format().rows(); ++row) {
        cf32 drift = 1; // in the training
        if (next < rows.size() && row == rows[next]) {
            drift = track[next++];
        } else if (next >
                   0) { // a pilot row lies between two data rows, or after the last
            drift = 0.5F * (track[next - 1] + track[std::min(next, rows.size() - 1)]);
        }
        std::transform(echo.begin(), echo.end(), &loop[row * width], [drift](cf32 h) {
            return h * drift;
        });
    }
    return energy_of(echo) / double(width);
}

} // namespace gr::relay::kernels
