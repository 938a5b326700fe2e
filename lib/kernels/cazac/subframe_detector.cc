#include <gnuradio/relay/kernels/subframe_detector.h>

#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/slot_modem.h>

#include <algorithm>
#include <numeric>

namespace gr::relay::kernels {
namespace {

float mean_of(const std::vector<std::size_t>& places)
{
    return float(std::accumulate(places.begin(), places.end(), std::size_t{ 0 })) /
           float(places.size());
}

} // namespace

SubframeDetector::SubframeDetector(PilotLayout layout, std::size_t antennas)
    : d_layout(std::move(layout)), d_field{ antennas,
                                            d_layout.senders(),
                                            1,
                                            d_layout.used().size() },
      d_pilot_time(mean_of(d_layout.pilot_symbols())),
      d_despreader(d_field.subcarriers, Fft::Direction::inverse)
{
    require(d_layout.waveform() == Waveform::scfdma,
            "the layout's waveform must be scfdma");
    require(antennas >= 1 && antennas <= largest_detector, "antennas must be 1 to 8");
    d_covariance.resize(antennas * antennas);
    d_filters.resize(d_field.size());
    d_sinrs.resize(d_field.columns * d_field.subcarriers);
}

void SubframeDetector::detect(span<cf32> symbols,
                              span<float> sinrs,
                              span<const span<const cf32>> heard,
                              const Knowledge& known,
                              Detector detector)
{
    const std::size_t width = d_field.subcarriers, users = d_field.columns;
    const std::size_t period = d_layout.symbols();
    const std::vector<std::size_t>& data = d_layout.data_symbols();
    const std::size_t subframes = sinrs.size() / (users * data.size());
    const std::size_t rows = subframes * data.size();
    require(sinrs.size() == users * rows && symbols.size() == sinrs.size() * width &&
                heard.size() == d_field.rows,
            "the detector takes every antenna, and writes every symbol of every user");
    for (const span<const cf32> values : heard) {
        require(values.size() == subframes * period * width,
                "each antenna must have heard the same whole subframes");
    }
    require(!known.estimates.empty() && known.estimates[0].first_symbol == 0,
            "the channel must be known from the first symbol on");
    require(known.turns.empty() || known.turns.size() == users,
            "each user needs a carrier offset, or none does");

    const Estimate* next = known.estimates.begin();
    for (std::size_t row = 0; row < rows; ++row) {
        const std::size_t place = data[row % data.size()];
        const std::size_t symbol = row / data.size() * period + place;
        const Estimate* newest = nullptr;
        for (; next != known.estimates.end() && next->first_symbol <= symbol; ++next) {
            newest = next;
        }
        if (newest != nullptr) {
            design(newest->channel, known.noise, detector);
        }
        for (std::size_t k = 0; k < users; ++k) {
            const float turn = known.turns.empty() ? 0 : known.turns[k];
            despread(symbols.subspan((k * rows + row) * width, width),
                     heard,
                     symbol * width,
                     k,
                     turn * (d_pilot_time - float(place)));
            sinrs[k * rows + row] = d_sinrs[k * width];
        }
    }
}

void SubframeDetector::design(span<const cf32> channel, float noise, Detector detector)
{
    const std::size_t width = d_field.subcarriers, antennas = d_field.rows;
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        d_covariance[antenna * (antennas + 1)] = noise;
    }
    design_detector(d_filters, d_sinrs, channel, d_covariance, d_field, detector);
    // Tapering the filters once spares it in every symbol. They also scale the IDFT.
    d_taper.assign(d_sinrs.size(), 1 / std::sqrt(float(width)));
    taper(d_taper, d_sinrs, width, detector);
    for (std::size_t path = 0; path < d_field.columns * antennas; ++path) {
        cf32* filter = &d_filters[path * width];
        vector_ops::multiply(filter, filter, &d_taper[path / antennas * width], width);
    }
}

void SubframeDetector::despread(span<cf32> out,
                                span<const span<const cf32>> heard,
                                std::size_t first,
                                std::size_t user,
                                float angle)
{
    const std::size_t width = out.size();
    const cf32* filters = &d_filters[user * heard.size() * width];
    cf32* sum = d_despreader.input().data();
    vector_ops::multiply(sum, &heard[0][first], filters, width);
    for (std::size_t antenna = 1; antenna < heard.size(); ++antenna) {
        vector_ops::multiply_add(
            sum, &heard[antenna][first], filters + antenna * width, width);
    }
    const cf32* symbols = d_despreader.execute().data();
    if (angle == 0) {
        std::copy_n(symbols, width, out.begin());
    } else {
        std::fill(out.begin(), out.end(), std::polar(1.0F, angle));
        vector_ops::multiply(out.data(), out.data(), symbols, width);
    }
}

std::vector<std::uint8_t> users_present(span<const float> snrs)
{
    constexpr float least_snr = 0.2F, least_share = 1e-3F;
    float threshold = least_snr;
    for (const float snr : snrs) {
        threshold = std::max(threshold, least_share * snr);
    }
    std::vector<std::uint8_t> present;
    for (const float snr : snrs) {
        present.push_back(snr > threshold ? 1 : 0);
    }
    return present;
}

} // namespace gr::relay::kernels
