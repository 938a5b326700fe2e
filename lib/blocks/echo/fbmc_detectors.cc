#include "blocks/echo/samples_in.h"
#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/echo.h>
#include <gnuradio/relay/kernels/sic_decoder.h>

#include <cmath>

namespace gr::relay {
namespace {

std::size_t port_of(const kernels::SlotFormat& format, int port)
{
    return checked("port", port, 0, long(format.ports()) - 1);
}

class one_tap : public slot_processor
{
public:
    one_tap(const kernels::SlotFormat& format, int port)
        : d_format(format), d_port(port_of(format, port)), d_kernel(format, d_port),
          d_sinrs(format.symbols())
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const slot_channel channel(meta, in.count, d_format);
        const std::uint8_t present = channel.present[d_port];
        meta.set("present", pmt::make_u8vector(1, present));
        meta.set("stage", present != 0 ? "ok" : "detection");
        meta.erase("snr_db");
        if (present == 0) {
            return;
        }
        d_kernel.detect(append(d_sinrs.size()), d_sinrs, channel.of(in.values()));
        meta.set("sinrs", vector_of(d_sinrs));
        const std::size_t width = d_format.width();
        double energy = 0;
        for (std::size_t u = 0; u < width; ++u) {
            energy += std::norm(channel.response[d_port * width + u]);
        }
        const double snr = energy / (double(width) * channel.noise(0));
        meta.set("snr_db", 10 * std::log10(std::max(snr, 1e-10)));
    }

    const kernels::SlotFormat d_format;
    const std::size_t d_port;
    kernels::OneTapDetector d_kernel;
    std::vector<float> d_sinrs;
};

class sic : public slot_processor
{
public:
    sic(const kernels::PacketFormat& packet, const kernels::SlotFormat& format, int port)
        : slot_processor(value_type::complex, value_type::byte),
          d_kernel(packet, format, port_of(format, port)), d_bytes(packet.bytes)
    {
    }

    /// A slot without the port still has vectors to use up.
    bool takes_empty_bursts() const override { return true; }

    void set_iterations(int iterations)
    {
        d_iterations = checked("iterations", iterations, 0, 32);
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const samples_in heard(meta.take("heard"), "heard");
        const samples_in own(meta.take("own_burst"), "own_burst");
        meta.erase("present");
        meta.set("detected", in.count > 0);
        if (in.count == 0) {
            meta.set("crc_ok", false);
            meta.set("stage", "detection");
            return;
        }
        require(d_iterations == 0 || !heard.values().empty(),
                "the metadata has no 'heard'; let the Slot Demodulator keep the burst");
        const auto sinrs =
            meta.has("sinrs") ? take_reals(meta, "sinrs") : std::vector<float>{ 1 };
        kernels::SicDecoder::Input input{ in.values(), sinrs, heard.values(), {}, 0 };
        const bool cancelled = meta["cancelled"] == pmt::PMT_T;
        if (cancelled) {
            constexpr std::int64_t far = 1 << 30;
            input.own = own.values();
            input.own_arrival = whole_number_in(meta, "echo_arrival", 0, -far, far) -
                                whole_number_in(meta, "start", 0, -far, far);
        }
        const auto [crc_ok, iterations] =
            d_kernel.decode(append<std::uint8_t>(d_bytes), input, d_iterations);
        meta.set("crc_ok", crc_ok);
        meta.set("stage", crc_ok ? "ok" : "payload");
        meta.set("iterations", iterations);
        meta.set("count.sic_iterations", iterations);
        meta.set("count.saved_by_sic", crc_ok && iterations > 0 ? 1 : 0);
        for (const char* key : { "echo_db", "echo_cfo_hz", "echo_arrival" }) {
            if (cancelled && meta.has(key)) {
                meta.set((std::string("mean.") + key).c_str(),
                         real_number_in(meta, key, 0));
            }
        }
    }

    kernels::SicDecoder d_kernel;
    const std::size_t d_bytes;
    std::size_t d_iterations = 0;
};

struct fbmc_sic_decoder_impl : hosted<fbmc_sic_decoder, sic> {
    using hosted::hosted;

    void set_iterations(int iterations) override { worker()->set_iterations(iterations); }
};

} // namespace

fbmc_one_tap_detector::sptr fbmc_one_tap_detector::make(const kernels::SlotFormat& format,
                                                        int port,
                                                        const port_settings& ports)
{
    return make_step<fbmc_one_tap_detector, one_tap>(
        "fbmc_one_tap_detector", ports, format, port);
}

fbmc_sic_decoder::sptr fbmc_sic_decoder::make(const kernels::PacketFormat& packet,
                                              const kernels::SlotFormat& format,
                                              int port,
                                              int iterations,
                                              const port_settings& ports)
{
    auto worker = std::make_unique<sic>(packet, format, port);
    worker->set_iterations(iterations);
    return make_hosted<fbmc_sic_decoder_impl>(
        "fbmc_sic_decoder", std::move(worker), ports);
}

} // namespace gr::relay
