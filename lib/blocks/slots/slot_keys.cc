#include "blocks/slots/slot_keys.h"

#include <cmath>

namespace gr::relay {

window_shape window_in(const metadata& meta, std::size_t samples)
{
    const window_shape shape{ std::size_t(whole_number_in(meta, "antennas", 1, 1, 16)),
                              std::size_t(whole_number_in(meta, "lead", 0, 0, 1 << 16)) };
    multiples_of(shape.antennas, samples, "the window");
    return shape;
}

bool describe(metadata& meta, const kernels::Sounding& sounding, std::size_t data_ports)
{
    const auto mean_snr = [&](std::size_t first, std::size_t end) {
        double sum = 0, count = 0;
        for (std::size_t port = first; port < end; ++port) {
            sum += sounding.snr(port);
            count += sounding.present[port];
        }
        return count > 0 ? std::optional(sum / count) : std::nullopt;
    };
    auto snr = mean_snr(data_ports, sounding.ports);
    snr = snr ? snr : mean_snr(0, data_ports);
    meta.set("stage", snr ? "ok" : "detection");
    if (snr) {
        meta.set("snr_db", 10 * std::log10(std::max(*snr, 1e-10)));
    }
    return snr.has_value();
}

slot_channel::slot_channel(metadata& meta,
                           std::size_t values,
                           const kernels::SlotFormat& format)
{
    const std::size_t rows = format.data_rows().size(), ports = format.ports();
    antennas = multiples_of(rows * format.width(), values, "the PDU");
    response = take_complex(meta, "channel", antennas * ports * format.width());
    tracks = meta.has("tracks") ? take_complex(meta, "tracks", antennas * ports * rows)
                                : std::vector<cf32>(antennas * ports * rows, 1);
    if (meta.has("covariance")) {
        covariance = take_complex(meta, "covariance", antennas * antennas);
        meta.erase("noise");
    } else {
        const std::vector<float> noise = take_reals(meta, "noise");
        require(noise.size() == 1 || noise.size() == antennas,
                "'noise' needs one value, or one for each antenna");
        covariance.resize(antennas * antennas);
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            covariance[antenna * (antennas + 1)] = noise[antenna % noise.size()];
        }
    }
    present.assign(ports, 1);
    if (meta.has("present")) {
        present = take_bytes(meta, "present", ports);
        meta.set("present", vector_of(present));
    }
}

} // namespace gr::relay
