// liquid-dsp's OFDM framing with gr-relay's numerology: 72 of 128 subcarriers, prefix 32,
// uncoded QPSK and a CRC-32.

#include <array>
#include <complex>
#include <cstdlib>

#include <liquid/liquid.h>

namespace {

constexpr int fft_size = 128, half_band = 36, prefix = 32;

/// Every eighth subcarrier is a pilot and DC is empty, as in liquid-dsp's default.
std::array<unsigned char, fft_size> allocation()
{
    std::array<unsigned char, fft_size> kinds{};
    for (int m = -half_band; m <= half_band; ++m) {
        kinds[(m + fft_size) % fft_size] = m == 0                 ? OFDMFRAME_SCTYPE_NULL
                                           : std::abs(m) % 8 == 4 ? OFDMFRAME_SCTYPE_PILOT
                                                                  : OFDMFRAME_SCTYPE_DATA;
    }
    return kinds;
}

int count_whole(unsigned char*,
                int header_ok,
                unsigned char*,
                unsigned,
                int crc_ok,
                framesyncstats_s,
                void* whole)
{
    *static_cast<int*>(whole) += header_ok && crc_ok;
    return 0;
}

} // namespace

struct Link {
    ofdmflexframegen transmitter;
    ofdmflexframesync receiver;
    int whole;
};

extern "C" {

Link* link_create()
{
    auto* link = new Link{};
    auto kinds = allocation();
    ofdmflexframegenprops_s packet{
        LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE, LIQUID_MODEM_QPSK
    };
    link->transmitter =
        ofdmflexframegen_create(fft_size, prefix, 0, kinds.data(), &packet);
    link->receiver = ofdmflexframesync_create(
        fft_size, prefix, 0, kinds.data(), count_whole, &link->whole);
    return link;
}

void link_destroy(Link* link)
{
    ofdmflexframegen_destroy(link->transmitter);
    ofdmflexframesync_destroy(link->receiver);
    delete link;
}

/// Returns the number of samples written, whole symbols up to `room`.
int link_transmit(Link* link,
                  std::complex<float>* out,
                  int room,
                  const unsigned char* payload,
                  int bytes)
{
    constexpr int symbol = fft_size + prefix;
    const unsigned char header[8] = {};
    ofdmflexframegen_assemble(link->transmitter, header, payload, bytes);
    int written = 0;
    for (bool done = false; !done && written + symbol <= room; written += symbol) {
        done = ofdmflexframegen_write(link->transmitter, out + written, symbol) != 0;
    }
    return written;
}

/// Returns the number of packets that arrived whole.
int link_receive(Link* link, std::complex<float>* samples, int count)
{
    link->whole = 0;
    ofdmflexframesync_execute(link->receiver, samples, count);
    return link->whole;
}
}
