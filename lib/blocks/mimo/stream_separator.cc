#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/kernels/spatial_streams.h>
#include <gnuradio/relay/spatial_streams.h>

#include <cmath>

namespace gr::relay {
namespace {

using kernels::Constellation;
using kernels::Waveform;

class separator : public slot_processor
{
public:
    separator(const kernels::SlotFormat& format,
              const std::string& modulation,
              const std::string& variant,
              float data_gain)
        : d_format(format),
          d_points(Constellation::of(kernels::modulation_named(modulation))),
          d_how{ kernels::beamformer_named(variant),
                 false,
                 format.waveform() == Waveform::fbmc },
          d_data_gain(data_gain)
    {
        require(format.ports() <= kernels::most_beamforming_antennas &&
                    format.waveform() != Waveform::scfdma,
                "the slot must be FBMC or OFDM, with 8 ports with data at most");
        require(data_gain > 0 && std::isfinite(data_gain), "data_gain must be above 0");
    }

    void set_decoder(const std::string& decoder)
    {
        require(decoder == "paper" || decoder == "mmse",
                "decoder must be 'paper' or 'mmse', not '" + decoder + "'");
        d_how.mmse = decoder == "mmse";
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const slot_channel channel(meta, in.count, d_format);
        const std::size_t streams = d_format.ports(), width = d_format.width();
        const kernels::Streams& found = d_kernel.receive(
            channel.of(in.values()), streams, d_how, d_data_gain, d_points);
        const std::size_t each = d_format.symbols(),
                          room = found.symbols.size() / streams;
        d_sinrs.resize(streams * each);
        for (std::size_t stream = 0; stream < streams; ++stream) {
            const span<const cf32> symbols(&found.symbols[stream * room], each);
            if (all_finite(symbols)) {
                append_copy(symbols);
            } else {
                append_copy<cf32>(cleaned(symbols));
            }
            float* sinrs = &d_sinrs[stream * each];
            for (std::size_t u = 0; u < std::min(width, each); ++u) {
                sinrs[u] = std::min(1 / found.noise[stream * width + u], most_sinr);
            }
            for (std::size_t first = width; first < each; first += width) {
                std::copy_n(sinrs, std::min(width, each - first), sinrs + first);
            }
        }
        meta.erase("present"); // of ports, where a decoder would take it for packets
        meta.set("sinrs", vector_of(d_sinrs));
        meta.set("stream_gains", vector_of(found.gain));
    }

    static constexpr float most_sinr = 1e12F;

    const kernels::SlotFormat d_format;
    const Constellation& d_points;
    kernels::Separation d_how;
    const float d_data_gain;
    kernels::StreamSeparator d_kernel;
    std::vector<float> d_sinrs;
};

struct stream_separator_impl : hosted<stream_separator, separator> {
    using hosted::hosted;

    void set_decoder(const std::string& decoder) override
    {
        worker()->set_decoder(decoder);
    }
};

} // namespace

stream_separator::sptr stream_separator::make(const kernels::SlotFormat& format,
                                              const std::string& modulation,
                                              const std::string& variant,
                                              const std::string& decoder,
                                              float data_gain,
                                              const port_settings& ports)
{
    auto worker = std::make_unique<separator>(format, modulation, variant, data_gain);
    worker->set_decoder(decoder);
    return make_hosted<stream_separator_impl>(
        "stream_separator", std::move(worker), ports);
}

} // namespace gr::relay
