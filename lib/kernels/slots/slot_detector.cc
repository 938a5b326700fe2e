#include <gnuradio/relay/kernels/slot_modem.h>

#include "kernels/slots/steady_segments.h"

#include <algorithm>

namespace gr::relay::kernels {

SlotDetector::SlotDetector(SlotFormat format) : d_format(std::move(format))
{
    if (d_format.waveform() == Waveform::scfdma) {
        d_despreader.emplace(d_format.width(), Fft::Direction::inverse);
    }
}

void SlotDetector::detect(span<cf32> symbols,
                          span<float> sinrs,
                          span<const SlotRows> slots,
                          Detector detector)
{
    const std::size_t ports = d_format.ports(), width = d_format.width();
    const std::size_t rows = d_format.data_rows().size(), count = d_format.symbols();
    require(symbols.size() == ports * count && sinrs.size() == ports * count,
            "the detector writes every symbol of every port");
    MatrixField field{ 0, ports, d_despreader ? rows : 1, width };
    for (const SlotRows& slot : slots) {
        require(slot.antennas > 0 && slot.tracks.size() == slot.antennas * ports * rows,
                "the tracks do not fit the slot");
        field.rows += slot.antennas;
        field.segments = std::max(field.segments, steady_segments(slot.tracks, rows));
    }
    stack(slots, field);
    d_filters.resize(field.size());
    d_sinrs.resize(ports * field.cells());
    d_found.resize(ports * rows * width);
    design_detector(d_filters, d_sinrs, d_channel, d_covariance, field, detector);
    apply_matrices(
        d_found, d_filters, d_values, { ports, field.rows, field.segments, width });

    for (std::size_t port = 0; port < ports; ++port) {
        const span<cf32> found(&d_found[port * rows * width], rows * width);
        const span<float> own(&d_sinrs[port * field.cells()], field.cells());
        if (d_despreader) {
            taper(found, own, width, detector);
        }
        collect(symbols.subspan(port * count, count), found);
        for (std::size_t first = 0; first < count; first += width) {
            const std::size_t segment =
                first / width * field.segments / d_format.symbol_rows();
            std::copy_n(&own[segment * width],
                        std::min(width, count - first),
                        &sinrs[port * count + first]);
        }
    }
}

void SlotDetector::stack(span<const SlotRows> slots, const MatrixField& field)
{
    const std::size_t width = field.subcarriers, rows = d_format.data_rows().size();
    d_values.resize(field.rows * rows * width);
    d_channel.resize(field.size());
    d_covariance.assign(field.rows * field.rows, 0);
    cf32* channel = d_channel.data();
    std::size_t first = 0;
    for (const SlotRows& slot : slots) {
        const std::size_t paths = slot.antennas * field.columns;
        require(slot.values.size() == slot.antennas * rows * width &&
                    slot.response.size() == paths * width &&
                    slot.covariance.size() == slot.antennas * slot.antennas,
                "the rows and their channel do not fit the slot");
        std::copy(
            slot.values.begin(), slot.values.end(), &d_values[first * rows * width]);
        channel = channel_in_segments(
            channel, slot.response, slot.tracks, rows, field.segments);
        for (std::size_t antenna = 0; antenna < slot.antennas; ++antenna) {
            std::copy_n(&slot.covariance[antenna * slot.antennas],
                        slot.antennas,
                        &d_covariance[(first + antenna) * field.rows + first]);
        }
        first += slot.antennas;
    }
}

void taper(span<cf32> rows, span<float> sinrs, std::size_t width, Detector detector)
{
    require(width > 0 && rows.size() == sinrs.size() && rows.size() % width == 0,
            "each value needs its SINR");
    const float mmse = detector == Detector::mmse ? 1 : 0;
    for (std::size_t first = 0; first < rows.size(); first += width) {
        const span<float> row = sinrs.subspan(first, width);
        float gain = 0, error = 0;
        for (float& weight : row) {
            const float sinr = std::clamp(weight, 1e-12F, 1e12F);
            weight = sinr / (mmse + sinr);
            gain += weight;
            error += 1 / (mmse + sinr);
        }
        for (std::size_t u = 0; u < width; ++u) {
            rows[first + u] *= row[u] * float(width) / gain;
        }
        std::fill(row.begin(), row.end(), gain / error);
    }
}

void SlotDetector::collect(span<cf32> symbols, span<const cf32> rows)
{
    const std::size_t width = d_format.width();
    require(rows.size() == d_format.data_rows().size() * width &&
                symbols.size() <= d_format.symbol_rows() * width,
            "the rows do not fit the slot");
    d_row.resize(width);
    for (std::size_t first = 0; first < symbols.size(); first += width) {
        const std::size_t count = std::min(width, symbols.size() - first);
        if (d_format.waveform() == Waveform::fbmc) {
            for (std::size_t u = 0; u < count; ++u) {
                symbols[first + u] = { rows[2 * first + u].real(),
                                       rows[2 * first + width + u].real() };
            }
        } else if (d_despreader) {
            d_despreader->transform(d_row, rows.subspan(first, width));
            std::copy_n(d_row.begin(), count, &symbols[first]);
        } else {
            std::copy_n(&rows[first], count, &symbols[first]);
        }
    }
}

} // namespace gr::relay::kernels
