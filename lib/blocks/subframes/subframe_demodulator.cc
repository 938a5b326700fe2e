#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/kernels/ofdm.h>
#include <gnuradio/relay/subframes.h>

namespace gr::relay {
namespace {

class grid_reader : public slot_processor
{
public:
    grid_reader(const kernels::PilotLayout& layout,
                int cyclic_prefix,
                int subframes,
                int burst_index,
                int early)
        : d_waveform(layout.used(), cyclic_prefix),
          d_symbols(layout.symbols() * checked("subframes", subframes, 1, 1 << 16)),
          d_start(std::ptrdiff_t(checked("burst", burst_index, 0, 255) * d_symbols *
                                 d_waveform.symbol_samples()) -
                  std::ptrdiff_t(checked("early", early, 0, cyclic_prefix)))
    {
        require(layout.waveform() != kernels::Waveform::fbmc,
                "the layout's waveform must be scfdma or ofdm");
        require(d_symbols * layout.used().size() <= 1 << 24,
                "subframes must be few enough for a burst of 2^24 values");
    }

    bool takes_real_values() const override { return false; }

private:
    void process(const burst& in) override
    {
        const auto [antennas, lead] = window_in(in.meta(), in.count);
        const std::size_t length = in.count / antennas;
        const auto window = kernels::plausible(in.values(), d_plausible);
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            d_waveform.demodulate(append(d_symbols * d_waveform.used().size()),
                                  window.subspan(antenna * length, length),
                                  {},
                                  std::ptrdiff_t(lead) + d_start);
        }
    }

    kernels::Ofdm d_waveform;
    const std::size_t d_symbols;
    const std::ptrdiff_t d_start; ///< of the first prefix, after the window's lead
    std::vector<cf32> d_plausible;
};

} // namespace

subframe_demodulator::sptr subframe_demodulator::make(const kernels::PilotLayout& layout,
                                                      int cyclic_prefix,
                                                      int subframes,
                                                      int burst,
                                                      int early,
                                                      const port_settings& ports)
{
    return make_step<subframe_demodulator, grid_reader>(
        "subframe_demodulator", ports, layout, cyclic_prefix, subframes, burst, early);
}

} // namespace gr::relay
