#pragma once

#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/channel_estimator.h>
#include <gnuradio/relay/kernels/frame_format.h>

#include <optional>

namespace gr::relay::kernels {

/// Where a preamble seems to be. Carrier offsets are in cycles per sample.
struct Sighting {
    std::ptrdiff_t start; ///< of the burst on its strongest path
    double carrier;
    double carrier_spread; ///< the standard deviation of `carrier`; infinite if unknown
};

/// All that a preamble tells. Times count samples from the first of the span, where the
/// carrier has phase zero.
struct Acquisition {
    bool detected = false;
    std::vector<Path> paths; ///< each delay is the time at which the burst starts
    double arrival = 0;      ///< their centre of energy
    double carrier = 0;
    double carrier_variance = 0;
    cf32 dc;
    double signal = 0; ///< mean |H|^2
    double noise = 0;  ///< per sample, and so per subcarrier
    double power = 0;  ///< signal plus noise as measured, without a fit
};

/// Finds timing, carrier, DC, channel and noise from the preamble.
///
/// Samples must be finite, of zero mean and of unit power. Those outside the span count
/// as zero.
class Synchronizer
{
public:
    explicit Synchronizer(const FrameFormat& format);

    /// Tests a RepetitionScanner's find, whose periods begin at `first`, against the
    /// known tones at every whole carrier offset.
    std::optional<Sighting>
    search(span<const cf32> samples, std::ptrdiff_t first, double offset_in_tones);

    /// The likeliest start within `reach` samples of the expected one. Where the preamble
    /// is too weak to tell, that is the expected one.
    Sighting locate(span<const cf32> samples, const Sighting& expected, double reach);

    Acquisition measure(span<const cf32> samples, const Sighting& sighting);

private:
    static constexpr std::size_t periods = FrameFormat::Preamble::periods;

    static void take_baseband(span<cf32> out,
                              span<const cf32> samples,
                              std::ptrdiff_t first,
                              double carrier);
    span<const cf32> fold(span<const cf32> samples, std::ptrdiff_t first, double carrier);
    span<const cf32> shifted_profile(span<const cf32> spectrum, int offset_in_tones);
    double surprise(double distance) const;
    double match(span<const cf32> samples, std::ptrdiff_t start, double carrier);
    void sound(std::vector<cf32>& out,
               span<const cf32> samples,
               std::ptrdiff_t first,
               double carrier);
    void refine_carrier(Acquisition& found, const Sighting& sighting) const;
    Acquisition
    measure_from(span<const cf32> samples, Sighting sighting, std::ptrdiff_t early);
    double centre_of_energy(const std::vector<Path>& paths);

    FrameFormat::Preamble d_shape;
    int d_searched_tones;
    double d_tone_noise;  ///< of one tone in one period, for unit noise per sample
    double d_resolution;  ///< in samples: one over the bandwidth
    double d_dc_variance; ///< what a burst leaves in its own mean, times its length
    double d_folded_power = 1;
    std::vector<cf32> d_inverse_tones;
    std::vector<cf32> d_preamble;
    std::vector<cf32> d_ones;
    Fft d_fft;
    ChannelEstimator d_estimator;
    std::vector<cf32> d_window, d_response, d_periods, d_dc_periods, d_dc_shape;
};

} // namespace gr::relay::kernels
