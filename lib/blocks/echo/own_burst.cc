#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/echo.h>
#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/slot_modem.h>

namespace gr::relay {
namespace {

class rebuilder : public slot_processor
{
public:
    rebuilder(const kernels::PacketFormat& packet,
              const kernels::SlotFormat& format,
              int port)
        : d_codec(packet), d_modulator(format),
          d_port(checked("port", port, 0, long(format.ports()) - 1)),
          d_symbols(packet.symbols()), d_grid(format.cells()), d_burst(format.samples())
    {
        require(packet.symbols() <= format.symbols(),
                "slot must have room for the codec's symbols");
    }

    bool takes_real_values() const override { return false; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (meta.has("own")) {
            d_codec.encode(
                d_symbols, take_bytes(meta, "own", d_codec.format().bytes), d_port);
            d_modulator.port_grid(d_grid, d_port, d_symbols);
            d_modulator.modulate(d_burst, d_grid);
            const pmt::pmt_t samples = vector_of(d_burst);
            meta.set("own", samples);
            meta.set("own_burst", samples);
        }
        append_copy(in.values());
    }

    kernels::SenderCodec d_codec;
    kernels::SlotModulator d_modulator;
    const std::size_t d_port;
    std::vector<cf32> d_symbols, d_grid, d_burst;
};

} // namespace

own_burst::sptr own_burst::make(const kernels::PacketFormat& packet,
                                const kernels::SlotFormat& format,
                                int port,
                                const port_settings& ports)
{
    return make_step<own_burst, rebuilder>("own_burst", ports, packet, format, port);
}

} // namespace gr::relay
