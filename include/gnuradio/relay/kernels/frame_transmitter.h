#pragma once

#include <gnuradio/relay/kernels/frame_format.h>

#include <memory>

namespace gr::relay::kernels {

/// Bytes to a burst of samples, whose symbols have unit energy. An object serves one
/// thread at a time.
class FrameTransmitter
{
public:
    explicit FrameTransmitter(const FrameFormat& format);
    ~FrameTransmitter();

    const FrameFormat& format() const;

    /// Writes format().burst_samples(header.packet) samples.
    ///
    /// \throws std::invalid_argument if `out` or `payload` has another size than the
    /// header says, or the format cannot carry the packet.
    void
    transmit(span<cf32> out, const FrameHeader& header, span<const std::uint8_t> payload);

private:
    struct State;
    std::unique_ptr<State> d_state;
};

} // namespace gr::relay::kernels
