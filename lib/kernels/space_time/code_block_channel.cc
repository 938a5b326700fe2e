#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/code_block_channel.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::relay::kernels {

CodeBlockChannel::CodeBlockChannel(const SlotFormat& format,
                                   std::size_t senders,
                                   std::size_t block_rows)
    : d_ports(format.ports()), d_each(senders > 0 ? d_ports / senders : 0),
      d_rows(format.data_rows().size()), d_block_rows(block_rows), d_width(format.width())
{
    require(d_each * senders == d_ports,
            "senders must divide the slot's " + std::to_string(d_ports) + " ports");
    require(block_rows > 0 && d_rows % block_rows == 0,
            "block_rows must divide the slot's " + std::to_string(d_rows) + " data rows");
}

void CodeBlockChannel::convert(span<cf32> values,
                               span<cf32> channel,
                               const SlotRows& heard) const
{
    const std::size_t antennas = heard.antennas, paths = antennas * d_ports;
    const std::size_t cells = d_rows * d_width;
    require(heard.values.size() == antennas * cells &&
                heard.response.size() == paths * d_width &&
                heard.tracks.size() == paths * d_rows &&
                heard.covariance.size() == antennas * antennas &&
                values.size() == heard.values.size() &&
                channel.size() == paths * blocks() * d_width,
            "the rows and their channel do not fit the slot");
    std::vector<cf32> factors(d_width);
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        const float noise = heard.covariance[antenna * (antennas + 1)].real();
        require(noise > 0, "the noise must be above 0");
        const float whiten = 1 / std::sqrt(noise);
        vector_ops::scale(
            &values[antenna * cells], &heard.values[antenna * cells], whiten, cells);
        const float scale = whiten * std::sqrt(float(d_each)) / float(d_block_rows);
        for (std::size_t port = 0; port < d_ports; ++port) {
            const std::size_t from = antenna * d_ports + port;
            const std::size_t to =
                (port / d_each * antennas + antenna) * d_each + port % d_each;
            for (std::size_t block = 0; block < blocks(); ++block) {
                const cf32* track = &heard.tracks[from * d_rows + block * d_block_rows];
                std::fill(factors.begin(),
                          factors.end(),
                          scale * std::accumulate(track, track + d_block_rows, cf32{}));
                vector_ops::multiply(&channel[(to * blocks() + block) * d_width],
                                     &heard.response[from * d_width],
                                     factors.data(),
                                     d_width);
            }
        }
    }
}

} // namespace gr::relay::kernels
