#include "kernels/frame/burst_reader.h"

#include <gnuradio/relay/kernels/alignment.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {
namespace {

constexpr float largest_part = std::numeric_limits<float>::max() / 4;

/// The mean of `term(value)` over the real parts and over the imaginary parts.
template <typename Term>
cf64 mean_of(const std::vector<cf32>& samples, Term term)
{
    const auto* parts = reinterpret_cast<const float*>(samples.data());
    const std::size_t count = 2 * samples.size();
    std::array<double, 8> sums{}; // separate sums vectorise
    std::size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) {
            sums[lane] += term(parts[i + lane]);
        }
    }
    for (; i < count; ++i) {
        sums[i % 2] += term(parts[i]);
    }
    const cf64 sum(sums[0] + sums[2] + sums[4] + sums[6],
                   sums[1] + sums[3] + sums[5] + sums[7]);
    return sum / std::max(1.0, static_cast<double>(samples.size()));
}

double mean_power(const std::vector<cf32>& samples)
{
    const cf64 squares = mean_of(samples, [](double part) { return part * part; });
    return squares.real() + squares.imag();
}

/// Zeroes the samples whose I or Q is above the limit or is NaN.
void blank_above(std::vector<cf32>& samples, float limit)
{
    for (cf32& sample : samples) {
        const bool sound =
            std::abs(sample.real()) <= limit && std::abs(sample.imag()) <= limit;
        sample = sound ? sample : 0;
    }
}

} // namespace

BurstReader::BurstReader(const FrameFormat& format, const EqualizerSettings& equalizer)
    : d_format(format), d_synchronizer(format), d_grid(format, equalizer)
{
}

void BurstReader::load(span<const cf32> samples)
{
    d_samples.assign(samples.begin(), samples.end());
    float peak = peak_component(d_samples);
    if (peak > largest_part) {
        blank_above(d_samples, largest_part);
        peak = peak_component(d_samples);
    }
    double total = mean_power(d_samples);
    // No burst has a quarter of its energy in one sample: that is a click.
    for (int round = 0; round < 4; ++round) {
        const double limit = std::sqrt(total * static_cast<double>(samples.size()) / 4);
        if (peak <= limit) {
            break;
        }
        blank_above(d_samples, static_cast<float>(limit));
        peak = peak_component(d_samples);
        total = mean_power(d_samples);
    }
    d_mean = mean_of(d_samples, [](double part) { return part; });
    d_level = std::sqrt(std::max({ total - power_of(d_mean), 1e-12 * total, 1e-70 }));
    const cf32 mean(d_mean);
    const auto gain = static_cast<float>(1 / d_level);
    for (cf32& sample : d_samples) {
        sample = (sample - mean) * gain;
    }
}

void BurstReader::read_rows(const GridReceiver::Content& content)
{
    d_baseband.resize(std::min(d_samples.size(), d_grid.samples_needed(content)));
    std::transform(d_samples.begin(),
                   d_samples.begin() + static_cast<std::ptrdiff_t>(d_baseband.size()),
                   d_baseband.begin(),
                   [dc = d_found.dc](cf32 sample) { return sample - dc; });
    align(d_baseband, d_baseband, { 0, -d_found.carrier, 0 });
    d_grid.receive(d_baseband, content);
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
