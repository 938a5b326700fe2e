#include "blocks/slots/slot_keys.h"
#include "blocks/space_time/grid_processor.h"

#include <gnuradio/relay/kernels/code_block_channel.h>
#include <gnuradio/relay/kernels/interference_canceller.h>
#include <gnuradio/relay/space_time.h>

#include <cmath>

namespace gr::relay {
namespace {

/// Sets `channel` to a new vector, and returns that to be filled.
span<cf32> new_channel(metadata& meta, std::size_t size)
{
    const pmt::pmt_t vector = pmt::make_c32vector(size, 0);
    meta.set("channel", vector);
    return { pmt::c32vector_writable_elements(vector, size), size };
}

class block_channel : public slot_processor
{
public:
    block_channel(const kernels::SlotFormat& format, int senders, int block_rows)
        : d_format(format), d_kernel(format,
                                     checked("senders", senders, 1, 64),
                                     checked("block_rows", block_rows, 1, 1 << 24))
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const slot_channel known(meta, in.count, d_format);
        d_kernel.convert(append(in.count),
                         new_channel(meta, known.response.size() * d_kernel.blocks()),
                         known.of(in.values()));

        std::vector<std::uint8_t> present(d_kernel.senders());
        for (std::size_t port = 0; port < d_format.ports(); ++port) {
            present[port * present.size() / d_format.ports()] |=
                known.present[port] != 0 ? 1 : 0;
        }
        meta.set("present", vector_of(present));

        const std::size_t each = d_format.ports() * d_format.width();
        double snr = 0;
        for (std::size_t i = 0; i < known.response.size(); ++i) {
            snr += std::norm(known.response[i]) / known.noise(i / each);
        }
        const auto senders =
            std::max<long>(std::count(present.begin(), present.end(), 1), 1);
        snr /= double(known.antennas * d_format.width()) * double(senders);
        meta.set("snr_db", 10 * std::log10(std::max(1e-10, snr)));
    }

    const kernels::SlotFormat d_format;
    const kernels::CodeBlockChannel d_kernel;
};

class canceller : public grid_processor
{
public:
    canceller(int sources, int source_antennas, int antennas, int subcarriers)
        : grid_processor(subcarriers),
          d_source_antennas(antenna_count("source_antennas", source_antennas)),
          d_antennas(antenna_count("antennas", antennas)),
          d_kernel(antenna_count("sources", sources), d_source_antennas, d_antennas)
    {
    }

    void set_cancel(bool cancel) { d_kernel.set_enabled(cancel); }

private:
    void process_grid(const burst& in, metadata& given) override
    {
        const span<const cf32> channel = channel_in(given);
        const std::size_t sources = d_kernel.sources();
        const auto sizes = received_shape(in.count,
                                          { d_antennas },
                                          channel.size(),
                                          { sources, d_antennas, d_source_antennas });
        const std::size_t left =
            sources * d_kernel.antennas_left() * sizes.rows * d_width;
        d_kernel.cancel(
            append(left), new_channel(in.meta(), left), values_of(in), channel, sizes);
    }

    const std::size_t d_source_antennas, d_antennas;
    kernels::InterferenceCanceller d_kernel;
};

struct canceller_block : hosted<interference_canceller, canceller> {
    using hosted::hosted;

    void set_cancel(bool cancel) override { worker()->set_cancel(cancel); }
};

class combiner : public grid_processor
{
public:
    combiner(int sources, int antennas, int subcarriers)
        : grid_processor(subcarriers), d_sources(checked("sources", sources, 1, 1 << 16)),
          d_antennas(checked("antennas", antennas, 1, 1 << 16))
    {
    }

private:
    void process_grid(const burst& in, metadata& given) override
    {
        const span<const cf32> channel = channel_in(given), values = values_of(in);
        const auto sizes = received_shape(in.count,
                                          { d_sources, d_antennas },
                                          channel.size(),
                                          { d_sources, d_antennas, 2 });
        const float noise = noise_in(in.meta());
        const std::size_t cells = sizes.rows * d_width;
        d_snrs.resize(d_sources * cells);
        for (std::size_t source = 0; source < d_sources; ++source) {
            d_code.combine(append(cells),
                           { &d_snrs[source * cells], cells },
                           values.subspan(source * sizes.values(), sizes.values()),
                           channel.subspan(source * sizes.gains(2), sizes.gains(2)),
                           sizes);
        }
        for (float& snr : d_snrs) {
            snr /= noise;
        }
        in.meta().set("weights", vector_of(d_snrs));
    }

    const std::size_t d_sources, d_antennas;
    const kernels::SpaceTimeCode d_code = kernels::SpaceTimeCode::orthogonal(2);
    std::vector<float> d_snrs;
};

} // namespace

code_block_channel::sptr code_block_channel::make(const kernels::SlotFormat& format,
                                                  int senders,
                                                  int block_rows,
                                                  const port_settings& ports)
{
    return make_step<code_block_channel, block_channel>(
        "code_block_channel", ports, format, senders, block_rows);
}

interference_canceller::sptr interference_canceller::make(int sources,
                                                          int source_antennas,
                                                          int antennas,
                                                          int subcarriers,
                                                          bool cancel,
                                                          const port_settings& ports)
{
    auto worker =
        std::make_unique<canceller>(sources, source_antennas, antennas, subcarriers);
    worker->set_cancel(cancel);
    return make_hosted<canceller_block>(
        "interference_canceller", std::move(worker), ports);
}

alamouti_combiner::sptr alamouti_combiner::make(int sources,
                                                int antennas,
                                                int subcarriers,
                                                const port_settings& ports)
{
    return make_step<alamouti_combiner, combiner>(
        "alamouti_combiner", ports, sources, antennas, subcarriers);
}

} // namespace gr::relay
