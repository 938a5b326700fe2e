#include "kernels/frame/burst_reader.h"

#include <algorithm>

#include <cmath>
#include <limits>

namespace gr::relay::kernels {
namespace {

constexpr float largest_part = std::numeric_limits<float>::max() / 4;

/// Zeroes the samples whose I or Q is above the limit or is NaN.
void blank_above(span<cf32> out, span<const cf32> in, float limit)
{
    std::transform(in.begin(), in.end(), out.begin(), [limit](cf32 sample) {
        const bool sound =
            std::abs(sample.real()) <= limit && std::abs(sample.imag()) <= limit;
        return sound ? sample : 0;
    });
}

} // namespace

BurstReader::BurstReader(const FrameFormat& format, const EqualizerSettings& equalizer)
    : d_format(format), d_synchronizer(format), d_grid(format, equalizer)
{
}

void BurstReader::load(span<const cf32> samples)
{
    d_samples.resize(samples.size());
    SampleSums sums = sum_samples(samples);
    // No burst has a quarter of its energy in one sample: that is a click.
    for (int round = 0; round < 5; ++round) {
        const double largest = std::pow(largest_part, 2.0);
        const double limit = sums.energy < 4 * largest ? sums.energy / 4 : largest;
        if (std::isfinite(sums.energy) && sums.peak <= limit) {
            break;
        }
        blank_above(d_samples, samples, static_cast<float>(std::sqrt(limit)));
        samples = d_samples;
        sums = sum_samples(samples);
    }
    const double count = std::max(1.0, static_cast<double>(samples.size()));
    const double total = sums.energy / count;
    d_mean = sums.sum / count;
    d_level = std::sqrt(std::max({ total - power_of(d_mean), 1e-12 * total, 1e-70 }));
    rotate(d_samples.data(), samples, 1 / d_level, 1, cf32(d_mean));
}

void BurstReader::read_rows(const GridReceiver::Content& content)
{
    const std::size_t count = std::min(d_samples.size(), d_grid.samples_needed(content));
    d_baseband.resize(std::max(d_baseband.size(), count));
    const cf64 step = std::polar(1.0, -2 * pi * d_found.carrier);
    rotate(d_baseband.data(), samples().first(count), 1, step, d_found.dc);
    d_grid.receive({ d_baseband.data(), count }, content);
}

Burst BurstReader::read_head(const Sighting& sighting)
{
    d_found = d_synchronizer.measure(d_samples, sighting);
    d_grid.prepare(d_found);
    read_rows({});

    Burst burst;
    burst.header = d_header_codec.decode(d_grid.symbols(), d_grid.weights());
    // One header in 2^18 passes by chance, so an empty slot needs its preamble's word
    // too.
    if (burst.header && d_found.detected && d_format.carries(burst.header->packet)) {
        burst.packet = burst.header->packet;
    } else {
        burst.header.reset();
    }
    burst.detected = d_found.detected;
    burst.arrival = d_found.arrival;
    burst.carrier_offset = d_found.carrier;
    burst.snr = d_found.signal / d_found.noise;
    burst.power = d_found.power * d_level * d_level;
    burst.dc = cf32(d_mean + cf64(d_found.dc) * d_level);
    return burst;
}

void BurstHead::move_origin(double shift)
{
    const cf64 turn = std::polar(1.0, 2 * pi * found.carrier * shift);
    for (Path& path : found.paths) {
        path = { path.delay - shift, path.gain * turn };
    }
    found.arrival -= shift;
    burst.arrival -= shift;
}

void BurstReader::adopt(const BurstHead& head)
{
    const double scale = head.level / d_level;
    d_found = head.found;
    for (Path& path : d_found.paths) {
        path.gain *= scale;
    }
    d_found.dc = cf32((head.mean - d_mean) / d_level + cf64(d_found.dc) * scale);
    for (double* power : { &d_found.signal, &d_found.noise, &d_found.power }) {
        *power *= scale * scale;
    }
    d_grid.prepare(d_found);
}

const GridReceiver& BurstReader::read_packet(const std::optional<FrameHeader>& header,
                                             const PacketFormat& packet)
{
    GridReceiver::Content content{ {},
                                   &Constellation::of(packet.modulation),
                                   packet.symbols() };
    HeaderCodec::Symbols known;
    if (header) {
        known = d_header_codec.encode(*header);
        content.header = known;
    }
    read_rows(content);
    return d_grid;
}

void BurstReader::response(std::vector<cf32>& out) const
{
    out.resize(d_format.used().size());
    path_moments(out,
                 d_found.paths,
                 d_format.frequencies(),
                 d_format.used().fft_size(),
                 d_found.arrival);
    for (cf32& gain : out) {
        gain *= static_cast<float>(d_level);
    }
}

} // namespace gr::relay::kernels
