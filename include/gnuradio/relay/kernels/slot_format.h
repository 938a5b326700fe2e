#pragma once

#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/kernels/prototype.h>
#include <gnuradio/relay/kernels/training.h>

#include <optional>

namespace gr::relay::kernels {

/// A slot in which several ports send at once: training, then data rows with pilots.
///
/// A grid [rows][U] is a whole burst on the subcarriers: the training's rows, then the
/// body's, which are OFDM symbols or FBMC half symbols. Whatever is linear on each
/// subcarrier may be done to grids, and a receiver measures it as part of the channel.
///
/// Port k of K owns every K-th subcarrier of a pilot row. In FBMC the three half symbols
/// around that row cancel what the sender's data would leak into it.
class SlotFormat
{
public:
    /// \param training its ports beyond \p ports are only sounded: they have no data.
    /// \param prototype for FBMC. \param cyclic_prefix for the others.
    /// \param symbols QAM symbols of each port.
    /// \param pilot_spacing symbol periods, in which a phase must turn by less than half
    /// a cycle.
    /// \throws std::invalid_argument, naming what cannot work.
    SlotFormat(Waveform waveform,
               TrainingFormat training,
               std::optional<Prototype> prototype,
               std::size_t cyclic_prefix,
               std::size_t ports,
               std::size_t symbols,
               std::size_t pilot_spacing);

    Waveform waveform() const { return d_waveform; }
    const TrainingFormat& training() const { return d_training; }
    const std::optional<Prototype>& prototype() const { return d_prototype; }
    std::size_t cyclic_prefix() const { return d_cyclic_prefix; }

    std::size_t width() const { return d_training.used.size(); }
    std::size_t ports() const { return d_ports; }
    std::size_t sounded() const { return d_training.ports - d_ports; }
    std::size_t symbols() const { return d_symbols; }
    /// Rows of QAM symbols. FBMC has two data rows for each.
    std::size_t symbol_rows() const { return (d_symbols + width() - 1) / width(); }

    std::size_t body_rows() const { return d_body_rows; }
    std::size_t rows() const { return d_training.rows() + d_body_rows; }
    std::size_t cells() const { return rows() * width(); }
    std::size_t samples() const { return d_training.samples() + d_body_samples; }

    /// Places in a grid.
    const std::vector<std::size_t>& data_rows() const { return d_data_rows; }
    const std::vector<std::size_t>& pilot_rows() const { return d_pilot_rows; }
    /// The middle of a grid's body row, in samples after the burst's first.
    double time_of(std::size_t row) const;
    /// A port's real pilots [pilot rows][U].
    span<const float> pilots(std::size_t port) const;

private:
    void place_rows(std::size_t pilot_spacing);
    void draw_pilots();

    Waveform d_waveform;
    TrainingFormat d_training;
    std::optional<Prototype> d_prototype;
    std::size_t d_cyclic_prefix, d_ports, d_symbols;
    std::size_t d_body_rows = 0, d_body_samples = 0;
    std::vector<std::size_t> d_data_rows, d_pilot_rows;
    std::vector<float> d_pilots;
};

} // namespace gr::relay::kernels
