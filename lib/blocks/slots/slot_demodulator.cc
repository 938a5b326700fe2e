#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/slot_modem.h>

namespace gr::relay {
namespace {

class demodulator : public slot_processor
{
public:
    demodulator(const kernels::SlotFormat& format, std::string keeps, bool nominal)
        : d_kernel(format), d_keeps(std::move(keeps)), d_nominal(nominal)
    {
        require(d_keeps == "nothing" || d_keeps == "burst" || d_keeps == "grid",
                "keeps must be 'nothing', 'burst' or 'grid', not '" + d_keeps + "'");
    }

    bool takes_real_values() const override { return false; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const kernels::SlotFormat& format = d_kernel.format();
        const auto [antennas, lead] = window_in(meta, in.count);
        const auto window = kernels::plausible(in.values(), d_plausible);
        const kernels::SlotReception& heard =
            d_kernel.receive(window, antennas, lead, lead);
        const kernels::Sounding& sounding = heard.sounding;
        const span<const std::uint8_t> present(sounding.present.data(), format.ports());
        meta.set("present", vector_of(present));
        if (!describe(meta, sounding, format.ports())) {
            return;
        }
        std::vector<float> noise(antennas);
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            noise[antenna] = sounding.noise(antenna);
        }
        meta.set("noise", vector_of(noise));
        meta.set("start", sounding.start);
        const double late = double(sounding.start) - double(lead);
        if (format.sounded() > 0) {
            meta.set("sounded", delayed(sounded(sounding), late));
        }
        if (std::count(present.begin(), present.end(), 1) == 0) {
            return;
        }
        const double delay = d_nominal ? late : 0;
        meta.set("channel", delayed(heard.response, delay));
        meta.set("tracks", vector_of(heard.tracks));
        meta.set("covariance", vector_of(sounding.covariance));
        if (d_keeps == "grid") {
            meta.set("grid", delayed(heard.grid, delay));
        } else if (d_keeps == "burst") {
            std::vector<cf32> samples(format.samples());
            kernels::cut_burst(samples,
                               window.first(in.count / antennas),
                               sounding.start,
                               sounding.dc[0],
                               1);
            meta.set("heard", vector_of(samples));
        }
        append_copy<cf32>(heard.values);
        if (delay != 0) {
            d_kernel.training().delay(newest(heard.values.size(), 0), delay);
        }
    }

    /// A bare channel is smooth, whatever the precoders do to the others.
    std::vector<cf32> sounded(const kernels::Sounding& sounding)
    {
        const kernels::SlotFormat& format = d_kernel.format();
        std::vector<cf32> responses;
        for (std::size_t antenna = 0; antenna < sounding.antennas; ++antenna) {
            for (std::size_t port = format.ports(); port < sounding.ports; ++port) {
                const span<const cf32> found = sounding.response_of(antenna, port);
                responses.insert(responses.end(), found.begin(), found.end());
                if (!format.training().smooth && sounding.present[port] != 0) {
                    d_kernel.training().smooth(
                        span<cf32>(responses).subspan(responses.size() - found.size()),
                        found,
                        sounding.noise(antenna) / 2);
                }
            }
        }
        return responses;
    }

    pmt::pmt_t delayed(span<const cf32> rows, double samples)
    {
        pmt::pmt_t vector = vector_of(rows);
        if (samples != 0) {
            std::size_t size = 0;
            cf32* values = pmt::c32vector_writable_elements(vector, size);
            d_kernel.training().delay({ values, size }, samples);
        }
        return vector;
    }

    kernels::SlotDemodulator d_kernel;
    const std::string d_keeps;
    const bool d_nominal;
    std::vector<cf32> d_plausible;
};

} // namespace

slot_demodulator::sptr slot_demodulator::make(const kernels::SlotFormat& format,
                                              const std::string& keeps,
                                              bool nominal,
                                              const port_settings& ports)
{
    return make_step<slot_demodulator, demodulator>(
        "slot_demodulator", ports, format, keeps, nominal);
}

} // namespace gr::relay
