#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/slot_modem.h>

#include <cmath>

namespace gr::relay {
namespace {

class modulator : public slot_processor
{
public:
    modulator(const kernels::SlotFormat& format, const slot_modulator::settings& chosen)
        : d_kernel(format),
          d_port(checked("port", chosen.port, 0, long(format.ports()) - 1)),
          d_streams(checked("streams", chosen.streams, 1, long(format.ports() - d_port))),
          d_antennas(checked("antennas", chosen.antennas, 1, 16)), d_chosen(chosen)
    {
        require(
            chosen.sounded >= -1 &&
                (chosen.sounded < 0 || chosen.sounded + d_antennas <= format.sounded()),
            "sounded must be -1, or the first of as many of the slot's sounded ports as "
            "there are antennas");
        for (const float gain : { chosen.data_gain, chosen.training_gain }) {
            require(gain > 0 && std::isfinite(gain),
                    "data_gain and training_gain must be above 0");
        }
    }

    bool takes_empty_bursts() const override { return d_chosen.sounded >= 0; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (meta.take("amplified") == pmt::PMT_T) {
            return append_copy(in.values());
        }
        const kernels::SlotFormat& format = d_kernel.format();
        d_symbols.assign(in.values().begin(), in.values().end());
        for (cf32& symbol : d_symbols) {
            symbol *= d_chosen.data_gain;
        }
        d_grids.assign(d_antennas * format.cells(), 0);
        if (in.count > 0) {
            meta.has("weights") ? weigh(meta) : precode(meta);
        }
        for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
            if (d_chosen.sounded >= 0) {
                d_kernel.add_training(grid_of(d_grids, antenna),
                                      format.ports() + d_chosen.sounded + antenna);
            }
            d_kernel.modulate(append(format.samples()), grid_of(d_grids, antenna));
        }
        for (const char* key : { "channel", "precoder", "weights" }) {
            meta.erase(key);
        }
        meta.set("antennas", d_antennas);
    }

    void weigh(metadata& meta)
    {
        const std::size_t each = multiples_of(d_antennas, d_symbols.size(), "the PDU");
        const std::size_t row = d_streams * d_kernel.format().width();
        std::vector<cf32> weights = take_complex(meta, "weights", d_antennas * row);
        for (cf32& weight : weights) {
            weight *= d_chosen.training_gain;
        }
        for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
            d_kernel.weighted_grid(grid_of(d_grids, antenna),
                                   d_port,
                                   { &weights[antenna * row], row },
                                   { &d_symbols[antenna * each], each });
        }
    }

    void precode(metadata& meta)
    {
        const std::size_t each = multiples_of(d_streams, d_symbols.size(), "the PDU");
        const kernels::MatrixField field{
            d_antennas, d_streams, 1, d_kernel.format().width()
        };
        const bool precodes = meta.has("precoder");
        require(precodes || d_streams <= d_antennas,
                "more streams than antennas need the metadata 'precoder'");
        std::vector<cf32>& grids = precodes ? d_unprecoded : d_grids;
        d_unprecoded.resize(precodes ? d_streams * d_kernel.format().cells() : 0);
        const std::vector<cf32> level(field.subcarriers, d_chosen.training_gain);
        for (std::size_t stream = 0; stream < d_streams; ++stream) {
            d_kernel.weighted_grid(grid_of(grids, stream),
                                   d_port + stream,
                                   level,
                                   { &d_symbols[stream * each], each });
        }
        if (precodes) {
            kernels::apply_matrices(
                d_grids, take_complex(meta, "precoder", field.size()), grids, field);
        }
    }

    span<cf32> grid_of(std::vector<cf32>& grids, std::size_t index) const
    {
        return { &grids[index * d_kernel.format().cells()], d_kernel.format().cells() };
    }

    kernels::SlotModulator d_kernel;
    const std::size_t d_port, d_streams, d_antennas;
    const slot_modulator::settings d_chosen;
    std::vector<cf32> d_symbols, d_unprecoded, d_grids;
};

} // namespace

slot_modulator::sptr slot_modulator::make(const kernels::SlotFormat& format,
                                          const settings& chosen,
                                          const port_settings& ports)
{
    return make_step<slot_modulator, modulator>("slot_modulator", ports, format, chosen);
}

} // namespace gr::relay
