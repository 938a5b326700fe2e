#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/spatial_streams.h>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr float least_gain = 1 / most_stream_noise;

/// NaN counts as the most.
float bounded(float noise)
{
    return noise < most_stream_noise ? noise : most_stream_noise;
}

/// The phasors [U] that turn H F back to being mostly real, as the precoder meant it. The
/// sum of its squares has twice the phase; the sign left open goes into the gains.
std::vector<cf32> to_real(span<const cf32> precoded, std::size_t width)
{
    std::vector<cf32> sums(width);
    for (std::size_t first = 0; first < precoded.size(); first += width) {
        vector_ops::multiply_add(sums.data(), &precoded[first], &precoded[first], width);
    }
    for (cf32& sum : sums) {
        sum = std::polar(1.0F, -std::arg(sum) / 2);
    }
    return sums;
}

/// One oscillator drives all antennas, so all pilots together give one phase to a row.
void undo_drift(span<cf32> phasors, const SlotRows& slot, std::size_t width)
{
    std::fill(phasors.begin(), phasors.end(), 0);
    for (std::size_t path = 0; path < slot.response.size() / width; ++path) {
        const auto strength =
            float(energy_of(slot.response.subspan(path * width, width)));
        for (std::size_t row = 0; row < phasors.size(); ++row) {
            phasors[row] += strength * slot.tracks[path * phasors.size() + row];
        }
    }
    for (cf32& phasor : phasors) {
        const float size = std::abs(phasor);
        phasor = size > 0 ? std::conj(phasor) / size : 1;
    }
}

void turn_rows(span<cf32> rows, span<const cf32> phasors)
{
    for (std::size_t first = 0; first < rows.size(); first += phasors.size()) {
        vector_ops::multiply(&rows[first], &rows[first], phasors.data(), phasors.size());
    }
}

} // namespace

const Streams& StreamSeparator::separate(span<const cf32> rows,
                                         span<const cf32> precoded,
                                         span<const float> amplitudes,
                                         const MimoLink& link,
                                         const Separation& how,
                                         float noise)
{
    design(precoded, amplitudes, link, how, noise);
    d_drift.clear();
    apply(rows, link, how.staggered);
    return d_streams;
}

const Streams& StreamSeparator::receive(const SlotRows& slot,
                                        std::size_t streams,
                                        const Separation& how,
                                        float data_gain,
                                        const Constellation& points)
{
    const std::size_t rx = slot.antennas, paths = rx * streams;
    require(streams >= 1 && streams <= rx, "each stream needs a receive antenna");
    const std::size_t width = slot.response.size() / paths;
    const std::size_t rows = slot.tracks.size() / paths;
    require(width > 0 && slot.response.size() == paths * width &&
                slot.values.size() == rx * rows * width &&
                slot.covariance.size() == rx * rx,
            "the rows, their channel and its tracks do not fit together");
    float noise = 0;
    for (std::size_t antenna = 0; antenna < rx; ++antenna) {
        noise += slot.covariance[antenna * (rx + 1)].real() / float(rx);
    }

    // Inversion makes only the first antennas' channels real.
    const std::size_t real_rows = how.beamformer == Beamformer::inversion ? streams : rx;
    const auto back = to_real(slot.response.first(real_rows * streams * width), width);
    // The decoders count noise against the power of all streams together.
    const float share = 1 / std::sqrt(float(streams));
    std::vector<cf32> precoded(slot.response.size());
    vector_ops::scale(
        precoded.data(), slot.response.data(), data_gain / share, precoded.size());
    turn_rows(precoded, back);
    const MimoLink link{ rx, 0, streams, width };
    design(precoded, std::vector<float>(streams * width, share), link, how, noise);

    // Both phases commute with the filters, and there are fewer values after those.
    turn_rows(d_filters, back);
    d_drift.resize(rows);
    undo_drift(d_drift, slot, width);
    apply(slot.values, link, how.staggered);
    raise_to_scatter(link, points);
    return d_streams;
}

void StreamSeparator::design(span<const cf32> precoded,
                             span<const float> amplitudes,
                             const MimoLink& link,
                             const Separation& how,
                             float noise)
{
    const std::size_t width = link.subcarriers, cells = link.streams * width;
    require(!precoded.empty() && precoded.size() == link.rx * cells &&
                amplitudes.size() == cells,
            "the precoded channel and the amplitudes must have the link's sizes");
    require(noise >= 0, "noise is a linear power, 0 or more; was it given in dB?");
    std::vector<float>& gains = d_streams.gain;
    gains.resize(cells);
    d_streams.noise.resize(cells);
    d_filters.resize(precoded.size());
    if (how.mmse) {
        d_channel.resize(precoded.size());
        std::vector<cf32> covariance(link.rx * link.rx);
        for (std::size_t antenna = 0; antenna < link.rx; ++antenna) {
            covariance[antenna * (link.rx + 1)] = noise;
            for (std::size_t i = 0; i < cells; ++i) {
                d_channel[antenna * cells + i] =
                    precoded[antenna * cells + i] * amplitudes[i];
            }
        }
        const MatrixField field{ link.rx, link.streams, 1, width };
        design_detector(d_filters, gains, d_channel, covariance, field, Detector::mmse);
        for (std::size_t i = 0; i < cells; ++i) {
            const float sinr = gains[i];
            d_streams.noise[i] = bounded(1 / sinr);
            gains[i] = sinr / (1 + sinr);
        }
        return;
    }
    design_decoders(d_filters, precoded, link, how.beamformer, noise);
    for (std::size_t i = 0; i < cells; ++i) {
        cf32* filter = &d_filters[i / width * link.rx * width + i % width];
        float gain = 0, power = 0;
        for (std::size_t antenna = 0; antenna < link.rx; ++antenna) {
            gain += (filter[antenna * width] * precoded[antenna * cells + i]).real();
            power += power_of(filter[antenna * width]);
        }
        gain *= amplitudes[i];
        const bool seen = std::abs(gain) > least_gain;
        const float scale = seen ? 1 / gain : 0;
        for (std::size_t antenna = 0; antenna < link.rx; ++antenna) {
            filter[antenna * width] *= scale;
        }
        gains[i] = seen ? std::abs(gain) : 0;
        d_streams.noise[i] =
            seen ? bounded(noise * power * scale * scale) : most_stream_noise;
    }
}

void StreamSeparator::apply(span<const cf32> rows, const MimoLink& link, bool staggered)
{
    const std::size_t width = link.subcarriers, count = rows.size() / (link.rx * width);
    require(!staggered || count % 2 == 0, "FBMC needs an even number of half symbols");
    std::vector<cf32>& filtered = staggered ? d_rows : d_streams.symbols;
    filtered.resize(link.streams * count * width);
    apply_matrices(filtered, d_filters, rows, { link.streams, link.rx, 1, width });
    const auto drift = [&](std::size_t row) {
        return d_drift.empty() ? cf32(1) : d_drift[row % count];
    };
    if (!staggered) {
        for (std::size_t row = 0; !d_drift.empty() && row < link.streams * count; ++row) {
            cf32* values = &filtered[row * width];
            rotate(values, { values, width }, drift(row), 1);
        }
        return;
    }
    d_streams.symbols.resize(filtered.size() / 2);
    for (std::size_t row = 0; row < link.streams * count; row += 2) {
        const cf32 first = drift(row), second = drift(row + 1);
        const cf32* in = &filtered[row * width];
        cf32* out = &d_streams.symbols[row / 2 * width];
        for (std::size_t u = 0; u < width; ++u) {
            out[u] = { (in[u] * first).real(), (in[width + u] * second).real() };
        }
    }
}

void StreamSeparator::raise_to_scatter(const MimoLink& link, const Constellation& points)
{
    const std::vector<cf32>& symbols = d_streams.symbols;
    const std::size_t width = link.subcarriers;
    const std::size_t count = symbols.size() / (link.streams * width);
    d_rows.resize(symbols.size());
    points.nearest(d_rows, symbols);
    std::vector<float> sums(link.streams * width);
    for (std::size_t row = 0; row < link.streams * count; ++row) {
        float* sum = &sums[row / count * width];
        for (std::size_t u = 0; u < width; ++u) {
            sum[u] += power_of(symbols[row * width + u] - d_rows[row * width + u]);
        }
    }
    for (std::size_t i = 0; i < sums.size(); ++i) {
        d_streams.noise[i] =
            std::max(d_streams.noise[i], bounded(sums[i] / float(count)));
    }
}

void relay_amplitudes(span<float> amplitudes,
                      span<const float> gain,
                      span<const float> noise,
                      std::size_t streams,
                      bool per_stream)
{
    require(streams >= 1 && gain.size() % streams == 0 && noise.size() == gain.size() &&
                amplitudes.size() == gain.size(),
            "amplitudes, gains and noises are all [streams][subcarriers]");
    const std::size_t width = gain.size() / streams;
    for (std::size_t u = 0; u < width; ++u) {
        double power = double(least_gain) * least_gain;
        for (std::size_t i = u; i < gain.size(); i += width) {
            power += double(gain[i]) * gain[i] * (1 + noise[i]);
        }
        for (std::size_t i = u; i < gain.size(); i += width) {
            amplitudes[i] = per_stream ? 1 / std::sqrt(float(streams) * (1 + noise[i]))
                                       : float(gain[i] / std::sqrt(power));
        }
    }
}

} // namespace gr::relay::kernels
