#include "blocks/processor/slot_processor.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/successive_access.h>
#include <gnuradio/relay/multitap.h>

namespace gr::relay {
namespace {

using kernels::SlotFormat;

/// Takes \p count numbers, or any count for 0, with zeros for NaN and absurd ones.
std::vector<cf32> take_plausible(metadata& meta, const char* key, std::size_t count = 0)
{
    std::vector<cf32> values = take_complex(meta, key, count), spare;
    return kernels::plausible(values, spare).data() == values.data() ? std::move(values)
                                                                     : std::move(spare);
}

/// What a Slot Demodulator knows of a burst on one antenna. Reading uses the keys up.
struct heard_burst {
    std::vector<cf32> samples;
    double noise;
    std::vector<kernels::Paths> paths; ///< of each port; none if its channel is 0

    heard_burst(metadata& meta, const SlotFormat& format, kernels::PathFitter& fitter)
    {
        require(
            meta.has("heard"),
            "the metadata 'heard' is missing: let the Slot Demodulator keep the burst");
        samples = take_plausible(meta, "heard", format.samples());
        noise = take_reals(meta, "noise", 1).front();
        require(noise > 0 && std::isfinite(noise), "'noise' must be above 0");
        const std::size_t width = format.width();
        const auto channel = take_plausible(meta, "channel", format.ports() * width);
        const auto copies = double(format.training().rows()) / double(format.ports());
        for (std::size_t first = 0; first < channel.size(); first += width) {
            const span<const cf32> response(&channel[first], width);
            paths.push_back(kernels::energy_of(response) > 0
                                ? fitter.fit(response, noise / copies)
                                : kernels::Paths());
        }
        meta.erase("tracks");
        meta.erase("covariance");
    }
};

class modulator : public slot_processor
{
public:
    modulator(const SlotFormat& format, int port)
        : d_kernel(format), d_port(checked("port", port, 0, long(format.ports()) - 1))
    {
        require(format.sounded() == 0 || format.sounded() == format.ports(),
                "the slot must sound all of its ports, or none");
    }

    bool takes_empty_bursts() const override { return d_kernel.format().sounded() > 0; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto optional = [&](const char* key) {
            return meta.has(key) ? take_plausible(meta, key) : std::vector<cf32>();
        };
        const auto precoder = optional("precoder"), signature = optional("signature");
        d_kernel.modulate(append(d_kernel.format().samples()),
                          d_port,
                          in.values(),
                          precoder,
                          signature);
        meta.set("antennas", 1);
    }

    kernels::MultitapModulator d_kernel;
    const std::size_t d_port;
};

class equalizer : public slot_processor
{
public:
    equalizer(const SlotFormat& format, int taps)
        : d_kernel(format, checked("taps", taps, 1, 15)), d_fitter(format.training())
    {
        require(format.training().ports == 1, "the slot must have one port");
    }

private:
    void process(const burst& in) override
    {
        const SlotFormat& format = d_kernel.format();
        const heard_burst heard(in.meta(), format, d_fitter);
        const std::vector<double> noise(format.width(), heard.noise);
        d_kernel.equalize(d_found, heard.samples, 0, heard.paths[0], noise);
        append_copy<cf32>({ d_found.symbols.data(), format.symbols() });
        in.meta().set("sinrs", vector_of(d_found.sinrs));
    }

    kernels::MultitapEqualizer d_kernel;
    kernels::PathFitter d_fitter;
    kernels::Equalized d_found;
};

class decoder : public slot_processor
{
public:
    decoder(const SlotFormat& format, const kernels::PacketFormat& packet, int taps)
        : slot_processor(value_type::complex, value_type::byte),
          d_kernel(format, packet, checked("taps", taps, 1, 15)),
          d_fitter(format.training())
    {
    }

    void set_cancels(bool cancels) { d_kernel.set_cancels(cancels); }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t width = d_kernel.format().width();
        const heard_burst heard(meta, d_kernel.format(), d_fitter);
        const auto precoders = meta.has("precoder") ? take_plausible(meta, "precoder")
                                                    : std::vector<cf32>(2 * width, 1);
        const std::size_t taps = multiples_of(2 * width, precoders.size(), "'precoder'");
        require(taps % 2 == 1 && taps <= kernels::MultitapDesigner::max_taps,
                "'precoder' must have an odd number of taps, up to 15");
        std::array<kernels::SuccessiveDecoder::Sender, 2> senders;
        for (std::size_t port = 0; port < 2; ++port) {
            const span<const cf32> own(&precoders[port * taps * width], taps * width);
            senders[port] = { heard.paths[port],
                              kernels::energy_of(own) > 0 ? own : span<const cf32>() };
        }
        const auto& results = d_kernel.decode(heard.samples, heard.noise, senders);
        std::vector<std::uint8_t> detected, crc_ok;
        bool unknown = false;
        for (std::size_t port = 0; port < 2; ++port) {
            append_copy<std::uint8_t>(results[port].packet);
            detected.push_back(results[port].detected ? 1 : 0);
            crc_ok.push_back(results[port].crc_ok ? 1 : 0);
            unknown = unknown || (!results[port].detected && !heard.paths[port].empty());
        }
        const bool any = results[0].detected || results[1].detected;
        const bool all = detected == crc_ok;
        meta.erase("present");
        meta.set("senders_detected", vector_of(detected));
        meta.set("senders_ok", vector_of(crc_ok));
        meta.set("detected", any);
        meta.set("crc_ok", any && all);
        const char* verdict = all ? "ok" : "payload";
        meta.set("stage", unknown ? "header" : any ? verdict : "detection");
        publish("stronger", {}, results[d_kernel.stronger()].equalized.symbols);
        publish("weaker", {}, results[1 - d_kernel.stronger()].equalized.symbols);
        publish("rest",
                {},
                d_kernel.rest().empty() ? span<const cf32>(heard.samples)
                                        : d_kernel.rest());
    }

    kernels::SuccessiveDecoder d_kernel;
    kernels::PathFitter d_fitter;
};

struct successive_decoder_impl : hosted<successive_decoder, decoder> {
    successive_decoder_impl(std::unique_ptr<decoder> worker, const port_settings& ports)
        : hosted(std::move(worker), ports)
    {
        for (const char* port : { "stronger", "weaker", "rest" }) {
            message_port_register_out(pmt::mp(port));
        }
    }

    void set_cancels(bool cancels) override { worker()->set_cancels(cancels); }
};

} // namespace

multitap_modulator::sptr
multitap_modulator::make(const SlotFormat& format, int port, const port_settings& ports)
{
    return make_step<multitap_modulator, modulator>(
        "multitap_modulator", ports, format, port);
}

multitap_equalizer::sptr
multitap_equalizer::make(const SlotFormat& format, int taps, const port_settings& ports)
{
    return make_step<multitap_equalizer, equalizer>(
        "multitap_equalizer", ports, format, taps);
}

successive_decoder::sptr successive_decoder::make(const SlotFormat& format,
                                                  const kernels::PacketFormat& packet,
                                                  int taps,
                                                  bool cancels,
                                                  const port_settings& ports)
{
    auto worker = std::make_unique<decoder>(format, packet, taps);
    worker->set_cancels(cancels);
    return make_hosted<successive_decoder_impl>(
        "successive_decoder", std::move(worker), ports);
}

} // namespace gr::relay
