// A libFuzzer entry for what a receiver takes from the air.

#include "kernels/frame/header_codec.h"

#include <gnuradio/relay/kernels/frame_detector.h>
#include <gnuradio/relay/kernels/frame_transmitter.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>

using namespace gr::relay::kernels;

namespace {

void insist(bool condition)
{
    if (!condition) {
        std::abort();
    }
}

void check_header(span<const std::uint8_t> input)
{
    HeaderCodec::Bytes bytes{};
    std::copy_n(input.begin(), bytes.size(), bytes.begin());
    const auto header = HeaderCodec::parse(bytes);
    insist(!header || HeaderCodec::pack(*header) == bytes);
}

void check_frame(const Frame& frame)
{
    insist(std::isfinite(frame.snr_db() + frame.arrival + frame.carrier_offset));
    insist(frame.payload.size() == (frame.packet ? frame.packet->bytes : 0));
    insist(std::all_of(frame.llrs.begin(), frame.llrs.end(), [](float llr) {
        return std::isfinite(llr);
    }));
}

/// Chance never makes a preamble, so the input damages a real burst: it picks the format,
/// where its other bytes go as raw floats, and where the burst is cut off.
void check_receiver(span<const std::uint8_t> input)
{
    const int half_band = 1 + input[1] % 16;
    std::vector<int> used;
    for (int index = -half_band; index < half_band; ++index) {
        used.push_back(index);
    }
    const FrameFormat format(static_cast<Waveform>(input[0] % 3),
                             { 32, used },
                             input[2] % 40,
                             2 + input[2] % 3);
    FrameHeader header;
    header.packet = { input[3],
                      static_cast<Modulation>(input[4] % 6),
                      static_cast<Code>(input[4] / 128) };
    std::vector<cf32> samples(format.burst_samples(header.packet));
    FrameTransmitter(format).transmit(
        samples, header, std::vector<std::uint8_t>(input[3]));

    const std::size_t place = samples.size() * input[5] / 256;
    const std::size_t damage =
        std::min(input.size() - 9, (samples.size() - place) * sizeof(cf32));
    std::memcpy(reinterpret_cast<char*>(&samples[place]), input.data() + 9, damage);
    samples.resize(samples.size() * (input[6] + 1U) / 256);

    FrameReceiver receiver(format, { 1 + input[7] % 3, input[7] > 127 });
    check_frame(receiver.receive(samples, { input[8], std::nullopt, header.packet }));
    const auto decode = [&](const Detection& found) {
        check_frame(receiver.receive(found.samples));
        check_frame(receiver.resume(found.samples, *found.head));
    };
    FrameDetector detector(format);
    detector.push(samples, decode);
    detector.restart(0, decode);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    if (size >= std::tuple_size_v<HeaderCodec::Bytes>) {
        check_header({ data, size });
        check_receiver({ data, size });
    }
    return 0;
}
