#include <gnuradio/relay/kernels/diamond_slot.h>

#include "kernels/diamond/circle.h"

#include <random>

namespace gr::relay::kernels {
namespace {

constexpr std::int64_t reach_grain = 64; // keeps the training's FFT fast
constexpr int longest_delay = 100'000;

std::int64_t parts_for(std::int64_t whole, std::int64_t part)
{
    return (whole + part - 1) / part;
}

} // namespace

DiamondSlot::DiamondSlot(const DiamondTiming& timing, const Settings& settings)
    : d_timing(timing), d_shift(settings.shift), d_lead(settings.guard / 2)
{
    require(settings.symbols >= 1 && settings.symbols <= 1 << 24,
            "symbols must be 1 to 2^24");
    require(settings.used >= 1 && settings.used <= timing.size,
            "used must be from 1 to subcarriers");
    require(d_shift == 0 || d_shift == 1, "shift must be 0 or 1");
    require(settings.blocks >= 1, "blocks must be 1 or more");
    for (const int samples : { settings.up_delay, settings.down_delay, settings.guard }) {
        require(samples >= 0 && samples <= longest_delay,
                "up_delay, down_delay and guard must be 0 to 100000 samples");
    }
    for (int i = 0; i < settings.used; ++i) {
        d_bins.push_back(circle::place(i - settings.used / 2, timing.size));
    }
    const std::int64_t needed = parts_for(settings.symbols, settings.used);
    d_frames = parts_for(needed, settings.blocks);
    d_blocks = parts_for(needed, d_frames);

    const std::int64_t latest_block = settings.up_delay + 2 * timing.spread;
    const std::int64_t latest_mark =
        timing.full_duplex ? 0 : timing.period() + timing.spread;
    const std::int64_t room = settings.guard + settings.down_delay + timing.latency();
    const std::int64_t latest =
        std::max<std::int64_t>(room, 1) + std::max(latest_block, latest_mark);
    d_reach = reach_grain * parts_for(latest, reach_grain);
}

void DiamondSlot::check_length() const
{
    require(samples() <= 1 << 24, "the slot must have 2^24 samples or fewer");
}

std::vector<cf32> DiamondSlot::training_spectrum() const
{
    check_length();
    // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): all nodes need the same sequence
    std::mt19937 random(1); // the standard fixes its output
    std::vector<cf32> spectrum(sources * d_reach);
    for (cf32& value : spectrum) {
        value = cf32(circle::phasor(std::int64_t(random()), std::int64_t{ 1 } << 32));
    }
    return spectrum;
}

std::vector<cf32> DiamondSlot::training() const
{
    std::vector<cf32> sequence = training_spectrum();
    Fft(sequence.size(), Fft::Direction::inverse).transform(sequence, sequence);
    return sequence;
}

std::vector<cf32> DiamondSlot::grid_of(span<const cf32> symbols) const
{
    if (symbols.empty() || std::int64_t(symbols.size()) > capacity()) {
        throw std::invalid_argument("the slot takes 1 to " + std::to_string(capacity()) +
                                    " symbols, not " + std::to_string(symbols.size()));
    }
    std::vector<cf32> grid(d_frames * d_blocks * d_timing.size);
    std::size_t next = 0;
    for (std::size_t row = 0; row < grid.size(); row += d_timing.size) {
        for (const std::int64_t bin : d_bins) {
            grid[row + bin] = symbols[next];
            next = next + 1 == symbols.size() ? 0 : next + 1;
        }
    }
    return grid;
}

DiamondModulator::DiamondModulator(const DiamondSlot& slot, int terminal)
    : d_slot(slot), d_ofdm(slot.timing().size, slot.timing().prefix), d_half(slot.half())
{
    require(terminal == 0 || terminal == 1, "terminal must be 0 or 1");
    circle::unroll(d_half, slot.training(), -(terminal + 1) * slot.reach());
}

void DiamondModulator::modulate(span<cf32> burst, span<const cf32> symbols)
{
    require(std::int64_t(burst.size()) == d_slot.burst_samples(),
            "the burst has another length");
    const std::vector<cf32> grid = d_slot.grid_of(symbols);
    const std::size_t cells = grid.size() / d_slot.frames();
    for (std::int64_t training = 0; training <= d_slot.frames(); ++training) {
        circle::unroll(
            burst.subspan(d_slot.half_start(training, 0), 2 * d_half.size()), d_half, 0);
    }
    for (std::int64_t frame = 0; frame < d_slot.frames(); ++frame) {
        const auto blocks =
            burst.subspan(d_slot.frame_start(frame), d_slot.frame_samples());
        std::fill_n(blocks.begin() - d_slot.reach(), d_slot.reach(), cf32{});
        d_ofdm.modulate(blocks, { &grid[frame * cells], cells });
        std::fill_n(blocks.end(), d_slot.reach(), cf32{});
    }
}

} // namespace gr::relay::kernels
