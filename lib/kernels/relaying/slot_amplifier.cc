#include <gnuradio/relay/kernels/slot_amplifier.h>

#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/slot_modem.h>

namespace gr::relay::kernels {

SlotAmplifier::SlotAmplifier(SlotFormat format, const std::string& gain_mode)
    : d_format(std::move(format)), d_training(d_format.training()), d_gain(gain_mode)
{
}

const SlotAmplifier::Forwarded&
SlotAmplifier::forward(span<const cf32> window, std::size_t antennas, std::size_t lead)
{
    window = plausible(window, d_plausible);
    d_result.sounding = d_training.estimate(window, antennas, lead, lead);
    const Sounding& heard = d_result.sounding;
    double earliest = HUGE_VAL, energy = 0;
    for (std::size_t port = 0; port < d_format.ports(); ++port) {
        if (heard.present[port] != 0) {
            earliest = std::min(earliest, heard.arrival[port]);
        }
    }
    if (earliest == HUGE_VAL) {
        d_result.samples.clear();
        d_result.gain = 0;
        return d_result;
    }
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        energy += double(d_format.training().used.fft_size()) * heard.noise(antenna);
        for (std::size_t port = 0; port < d_format.ports(); ++port) {
            energy += energy_of(heard.response_of(antenna, port));
        }
    }
    d_result.gain = d_gain.next(energy / double(antennas * d_format.width()), true);
    d_result.start = std::lround(earliest);

    const std::size_t length = window.size() / antennas, size = d_format.samples();
    d_result.samples.resize(antennas * size);
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        cut_burst({ &d_result.samples[antenna * size], size },
                  window.subspan(antenna * length, length),
                  d_result.start,
                  heard.dc[antenna],
                  float(d_result.gain));
    }
    return d_result;
}

} // namespace gr::relay::kernels
