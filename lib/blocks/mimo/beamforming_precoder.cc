#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/beamforming.h>
#include <gnuradio/relay/spatial_streams.h>

namespace gr::relay {
namespace {

constexpr long most_antennas = kernels::most_beamforming_antennas;

class precoder : public slot_processor
{
public:
    precoder(const kernels::SlotFormat& format,
             int antennas,
             const std::string& variant,
             int iterations)
        : d_streams(checked("the slot's ports", long(format.ports()), 1, most_antennas)),
          d_antennas(checked("antennas", antennas, long(d_streams), most_antennas)),
          d_width(format.width()), d_beamformer(kernels::beamformer_named(variant)),
          d_iterations(int(checked("iterations", iterations, 1, 1000)))
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t row = d_streams * d_width;
        std::vector<cf32> beams(d_antennas * row);
        const bool steered = meta.has("channel");
        if (steered) {
            const std::vector<cf32> channel = take_complex(meta, "channel");
            const auto rx =
                multiples_of(d_antennas * d_width, channel.size(), "'channel'");
            kernels::design_precoders(beams,
                                      channel,
                                      { rx, d_antennas, d_streams, d_width },
                                      d_beamformer,
                                      real_number_in(meta, "noise", 1),
                                      d_iterations);
        } else {
            for (std::size_t stream = 0; stream < d_streams; ++stream) {
                std::fill_n(&beams[stream * (row + d_width)], d_width, 1);
            }
        }
        if (meta.has("amplitudes")) {
            const std::vector<float> amplitudes = take_reals(meta, "amplitudes", row);
            for (std::size_t first = 0; first < beams.size(); first += row) {
                for (std::size_t i = 0; i < row; ++i) {
                    beams[first + i] *= amplitudes[i];
                }
            }
            require(all_finite(beams), "'amplitudes' must be finite");
        }
        meta.erase("noise");
        meta.set("steered", steered);
        meta.set("precoder", vector_of(beams));
        append_copy(in.values());
    }

    const std::size_t d_streams, d_antennas, d_width;
    const kernels::Beamformer d_beamformer;
    const int d_iterations;
};

} // namespace

beamforming_precoder::sptr beamforming_precoder::make(const kernels::SlotFormat& format,
                                                      int antennas,
                                                      const std::string& variant,
                                                      int iterations,
                                                      const port_settings& ports)
{
    return make_step<beamforming_precoder, precoder>(
        "beamforming_precoder", ports, format, antennas, variant, iterations);
}

} // namespace gr::relay
