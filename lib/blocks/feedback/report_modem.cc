#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/feedback.h>
#include <gnuradio/relay/kernels/sender_codec.h>

namespace gr::relay {
namespace {

using kernels::PacketFormat;
using kernels::SlotFormat;

const SlotFormat& holding(const SlotFormat& format, const PacketFormat& packet)
{
    require(format.ports() == 1 && format.symbols() == packet.symbols(),
            "a feedback slot has one port, and as many symbols as its packet");
    return format;
}

class sender : public slot_processor
{
public:
    sender(const SlotFormat& format, const PacketFormat& packet)
        : d_modem(holding(format, packet)), d_codec(packet), d_symbols(packet.symbols()),
          d_grid(format.cells())
    {
    }

    bool takes_empty_bursts() const override { return true; }

private:
    void process(const burst& in) override
    {
        d_codec.encode(
            d_symbols, take_bytes(in.meta(), "report", d_codec.format().bytes), 0);
        d_modem.port_grid(d_grid, 0, d_symbols);
        d_modem.modulate(append(d_modem.format().samples()), d_grid);
        in.meta().set("antennas", 1);
    }

    kernels::SlotModulator d_modem;
    kernels::SenderCodec d_codec;
    std::vector<cf32> d_symbols, d_grid;
};

class listener : public slot_processor
{
public:
    listener(const SlotFormat& format, const PacketFormat& packet)
        : d_modem(holding(format, packet)), d_detector(format), d_codec(packet),
          d_symbols(packet.symbols()), d_sinrs(packet.symbols()), d_report(packet.bytes)
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto [antennas, lead] = window_in(meta, in.count);
        const auto& heard = d_modem.receive(in.values(), antennas, lead, lead);
        if (!describe(meta, heard.sounding, 1)) {
            return;
        }
        const kernels::SlotRows rows = heard.rows();
        d_detector.detect(d_symbols, d_sinrs, { &rows, 1 }, kernels::Detector::mmse);
        if (d_codec.decode(d_report, d_symbols, d_sinrs, 0)) {
            meta.set("report", vector_of(d_report));
        } else {
            meta.set("stage", "payload");
        }
    }

    kernels::SlotDemodulator d_modem;
    kernels::SlotDetector d_detector;
    kernels::SenderCodec d_codec;
    std::vector<cf32> d_symbols;
    std::vector<float> d_sinrs;
    std::vector<std::uint8_t> d_report;
};

} // namespace

report_modulator::sptr report_modulator::make(const SlotFormat& format,
                                              const PacketFormat& packet,
                                              const port_settings& ports)
{
    return make_step<report_modulator, sender>("report_modulator", ports, format, packet);
}

report_demodulator::sptr report_demodulator::make(const SlotFormat& format,
                                                  const PacketFormat& packet,
                                                  const port_settings& ports)
{
    return make_step<report_demodulator, listener>(
        "report_demodulator", ports, format, packet);
}

} // namespace gr::relay
