#pragma once

#include "kernels/frame/grid_receiver.h"
#include "kernels/frame/header_codec.h"

namespace gr::relay::kernels {

/// Where a reader stood after a header. `found` is on the scale of `mean` and `level`.
struct BurstHead {
    Burst burst;
    Acquisition found;
    cf64 mean;
    double level;

    /// Counts from `shift` samples later.
    void move_origin(double shift);
};

/// The steps that detector and receiver share: level, preamble, header, rows.
class BurstReader
{
public:
    BurstReader(const FrameFormat& format, const EqualizerSettings& equalizer);

    /// Keeps a copy with zero mean and unit power, and zeros for clicks and NaN.
    void load(span<const cf32> samples);
    span<const cf32> samples() const { return d_samples; }

    Synchronizer& synchronizer() { return d_synchronizer; }

    /// Measures the preamble there and tries the header.
    Burst read_head(const Sighting& sighting);

    /// What read_head() saw last, for another reader to go on from.
    BurstHead head(const Burst& burst) const
    {
        return { burst, d_found, d_mean, d_level };
    }

    /// In place of read_head().
    void adopt(const BurstHead& head);

    /// Demodulates the packet of the burst that read_head() saw last.
    const GridReceiver& read_packet(const std::optional<FrameHeader>& header,
                                    const PacketFormat& packet);

    /// That burst's channel on the used subcarriers, on the scale of the input.
    void response(std::vector<cf32>& out) const;

private:
    void read_rows(const GridReceiver::Content& content);

    FrameFormat d_format;
    Synchronizer d_synchronizer;
    GridReceiver d_grid;
    HeaderCodec d_header_codec;
    std::vector<cf32> d_samples, d_baseband;
    cf64 d_mean;
    double d_level = 1; ///< the RMS of the input
    Acquisition d_found;
};

} // namespace gr::relay::kernels
