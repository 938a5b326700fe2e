#pragma once

#include <gnuradio/relay/kernels/frame_format.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::relay::kernels {

struct EqualizerSettings {
    int stages = 2;   ///< of the FBMC equaliser, 1 to 3
    bool mmse = true; ///< for SC-FDMA; else zero forcing

    /// \param equalizer zf or mmse. \throws std::invalid_argument for others.
    static EqualizerSettings named(int stages, const std::string& equalizer);
};

/// What a receiver knows of a burst before it looks.
struct Expectation {
    /// The burst starts this many samples in, give or take as many. Without it, the first
    /// burst anywhere in the samples is taken.
    std::optional<std::size_t> lead;
    /// In cycles per sample. Without it, the offset is probably within 0.5 % of a
    /// subcarrier. Either way, a preamble that can be detected may be 3 subcarriers off.
    std::optional<double> carrier_offset;
    /// Used if the header cannot be read.
    std::optional<PacketFormat> packet;
};

/// What preamble and header tell.
struct Burst {
    bool detected = false;
    std::optional<FrameHeader> header;
    std::optional<PacketFormat> packet; ///< the header's, or else the expected one
    double arrival = 0; ///< the start, in samples, on the channel's centre of energy
    double carrier_offset = 0; ///< cycles per sample
    double snr = 0;            ///< Es/N0 on a used subcarrier, linear
    double power = 0;          ///< Es + N0, on the scale of the samples
    cf32 dc;

    /// Within -40 to 70 dB.
    double snr_db() const;
};

struct Frame : Burst {
    bool crc_ok = false;
    double clock_offset = 0; ///< the sender's sample rate over ours, less one

    // These are empty without `packet`.
    std::vector<std::uint8_t> payload; ///< the likeliest bytes, right or not
    std::vector<float> llrs;           ///< for PacketCodec::decode()
    std::vector<cf32> symbols;         ///< the packet's, equalised

    std::vector<cf32> channel; ///< on the used subcarriers, timed from `arrival`

    /// ok, or where it failed: detection, header or payload.
    const char* stage() const;
};

/// All that a detector has measured of a burst.
struct BurstHead;

/// The samples of one burst to its bytes.
///
/// It never throws on what it received, and values that are not finite count as zero. A
/// result is valid until the next call. An object serves one thread at a time.
class FrameReceiver
{
public:
    /// \throws std::invalid_argument unless there are 1 to 3 stages.
    explicit FrameReceiver(const FrameFormat& format,
                           const EqualizerSettings& equalizer = {});
    ~FrameReceiver();

    const FrameFormat& format() const;

    /// Reads preamble and header only.
    const Burst& acquire(span<const cf32> samples, const Expectation& expected = {});

    /// Reads the whole frame, which also refines the carrier offset.
    const Frame& receive(span<const cf32> samples, const Expectation& expected = {});

    /// The same for a detection's samples, without measuring the preamble again.
    const Frame& resume(span<const cf32> samples, const BurstHead& head);

private:
    const Frame& read_payload();

    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::relay::kernels
