#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/slot_format.h>

#include <cmath>

namespace gr::relay::kernels {

SlotFormat::SlotFormat(Waveform waveform,
                       TrainingFormat training,
                       std::optional<Prototype> prototype,
                       std::size_t cyclic_prefix,
                       std::size_t ports,
                       std::size_t symbols,
                       std::size_t pilot_spacing)
    : d_waveform(waveform), d_training(std::move(training)),
      d_prototype(std::move(prototype)), d_cyclic_prefix(cyclic_prefix), d_ports(ports),
      d_symbols(symbols)
{
    require(ports >= 1 && ports <= width() && ports <= d_training.ports,
            std::to_string(width()) +
                " subcarriers carry the pilots of 1 to as many ports");
    require(symbols >= 1 && symbols <= 1 << 24 && pilot_spacing >= 4,
            "a slot needs 1 to 2^24 symbols, and a pilot spacing of 4 or more");
    require(d_prototype.has_value() == (waveform == Waveform::fbmc),
            "FBMC, and only FBMC, needs a prototype");
    d_training.check();
    place_rows(pilot_spacing);
    draw_pilots();
    d_body_samples =
        d_prototype
            ? FbmcModulator(d_training.used, *d_prototype).burst_samples(d_body_rows)
            : d_body_rows * (d_training.used.fft_size() + cyclic_prefix);
}

/// The data rows are shared out evenly among blocks, each of which ends with a pilot.
void SlotFormat::place_rows(std::size_t pilot_spacing)
{
    const bool staggered = d_waveform == Waveform::fbmc;
    const std::size_t blocks = (symbol_rows() + pilot_spacing - 1) / pilot_spacing;
    std::size_t row = d_training.rows();
    for (std::size_t block = 1; block <= blocks; ++block) {
        const std::size_t end = (staggered ? 2 : 1) * (block * symbol_rows() / blocks);
        while (d_data_rows.size() < end) {
            d_data_rows.push_back(row++);
        }
        d_pilot_rows.push_back(row + (staggered ? 1 : 0));
        row += staggered ? 4 : 1;
    }
    d_body_rows = row - d_training.rows();
}

/// The combs move from row to row, so that no port stays in a fade.
void SlotFormat::draw_pilots()
{
    constexpr double golden_ratio = 0.6180339887;
    const std::size_t cells = d_pilot_rows.size() * width();
    d_pilots.resize(d_ports * cells);
    for (std::size_t cell = 0; cell < cells; ++cell) {
        const std::size_t count = cell / width() + cell % width();
        const double turns = std::fmod(double(count * count) * golden_ratio, 2);
        d_pilots[count % d_ports * cells + cell] =
            float(std::copysign(std::sqrt(double(d_ports)), std::cos(pi * turns)));
    }
}

double SlotFormat::time_of(std::size_t row) const
{
    const auto size = double(d_training.used.fft_size());
    const double step = d_prototype ? size / 2 : size + double(d_cyclic_prefix);
    const double from_middle =
        double(row - d_training.rows()) - double(d_body_rows - 1) / 2;
    return double(d_training.samples()) + double(d_body_samples) / 2 + step * from_middle;
}

span<const float> SlotFormat::pilots(std::size_t port) const
{
    require(port < d_ports, "the slot has no such port with data");
    const std::size_t cells = d_pilot_rows.size() * width();
    return { &d_pilots[port * cells], cells };
}

} // namespace gr::relay::kernels
