#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/feedback.h>

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::relay::kernels {
namespace {

struct Head {
    double time;
    float delay, scale;
};
static_assert(sizeof(Head) == 16 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

/// Of the band's resolution: closer taps follow paths that lie between them.
constexpr double tap_spacing = 0.7;

/// The responses [taps][U] of delays around 0, made orthonormal by Gram and Schmidt.
std::vector<cf32> basis_for(const std::vector<int>& tones, std::size_t taps)
{
    const auto [lowest, highest] = std::minmax_element(tones.begin(), tones.end());
    const double step = tap_spacing / (*highest - *lowest + 1);
    const std::size_t width = tones.size(), middle = (taps - 1) / 2;
    std::vector<cf64> basis;
    for (std::size_t tap = 0; tap < taps; ++tap) {
        for (const int tone : tones) {
            const double turns = tone * step * (double(tap) - double(middle));
            basis.push_back(std::polar(1.0, -2 * pi * turns));
        }
        cf64* row = &basis[tap * width];
        const auto match = [&](const cf64* other) {
            return std::inner_product(
                row, row + width, other, cf64{}, std::plus<>(), [](cf64 a, cf64 b) {
                    return a * std::conj(b);
                });
        };
        for (std::size_t pass = 0; pass < 2 * tap; ++pass) { // twice, against rounding
            const cf64 *earlier = &basis[pass % tap * width], share = match(earlier);
            for (std::size_t u = 0; u < width; ++u) {
                row[u] -= share * earlier[u];
            }
        }
        const double norm = std::sqrt(match(row).real());
        std::for_each(row, row + width, [norm](cf64& value) { value /= norm; });
    }
    return { basis.begin(), basis.end() };
}

} // namespace

ReportCodec::ReportCodec(const Subcarriers& used, std::size_t taps, std::size_t responses)
    : d_fft_size(used.fft_size()), d_taps(taps), d_responses(responses),
      d_step(Subcarriers::max_fft_size)
{
    require(taps >= 1 && taps <= std::min<std::size_t>(32, used.size()) &&
                used.size() >= 2,
            "a report has 1 to 32 taps, at most one per subcarrier, not " +
                std::to_string(taps));
    require(responses >= 1 && responses <= 64, "a report holds 1 to 64 responses");
    std::vector<std::size_t> order;
    for (std::size_t column = 0; column < used.size(); ++column) {
        d_tones.push_back(used.frequency(column));
        order.push_back(column);
    }
    std::sort(order.begin(), order.end(), [this](std::size_t a, std::size_t b) {
        return d_tones[a] < d_tones[b];
    });
    for (std::size_t i = 1; i < order.size(); ++i) {
        const int step = d_tones[order[i]] - d_tones[order[i - 1]];
        if (step < d_step) {
            d_step = step;
            d_neighbours.clear();
        }
        if (step == d_step) {
            d_neighbours.emplace_back(order[i - 1], order[i]);
        }
    }
    d_basis = basis_for(d_tones, taps);
}

std::size_t ReportCodec::bytes() const
{
    return sizeof(Head) + 2 * d_taps * d_responses;
}

double ReportCodec::mean_delay(span<const cf32> response) const
{
    cf64 slope = 0;
    for (std::size_t first = 0; first < response.size(); first += d_tones.size()) {
        for (const auto& [below, above] : d_neighbours) {
            slope +=
                cf64(response[first + below]) * std::conj(cf64(response[first + above]));
        }
    }
    return std::arg(slope) * double(d_fft_size) / (2 * pi * d_step);
}

void ReportCodec::encode(span<std::uint8_t> out,
                         span<const cf32> response,
                         double time) const
{
    require(out.size() == bytes() && response.size() == values() &&
                std::isfinite(sum_samples(response).energy),
            "a report holds finite responses, as many as its format says");
    const std::size_t width = d_tones.size();
    Head head{ time, float(mean_delay(response)), 0 };
    std::vector<cf32> centred(width);
    std::vector<double> parts;
    for (std::size_t first = 0; first < response.size(); first += width) {
        const double slope = 2 * pi * head.delay / double(d_fft_size);
        rotate_tones(centred.data(), &response[first], d_tones, slope);
        for (std::size_t tap = 0; tap < d_taps; ++tap) {
            const cf64 gain = inner_product(centred, &d_basis[tap * width]);
            parts.insert(parts.end(), { gain.real(), gain.imag() });
        }
    }
    for (const double part : parts) {
        head.scale = std::max(head.scale, float(std::abs(part) / 127));
    }
    std::memcpy(out.data(), &head, sizeof head);
    std::transform(parts.begin(), parts.end(), &out[sizeof head], [&](double part) {
        return static_cast<std::uint8_t>(head.scale > 0 ? std::lround(part / head.scale)
                                                        : 0);
    });
}

std::optional<Report> ReportCodec::decode(span<const std::uint8_t> payload) const
{
    Head head{};
    if (payload.size() == bytes()) {
        std::memcpy(&head, payload.data(), sizeof head);
    }
    if (!(std::abs(head.time) < 1e10 && std::abs(head.delay) <= double(d_fft_size) &&
          head.scale > 1e-20 && head.scale < 1e12)) {
        return std::nullopt;
    }
    const std::size_t width = d_tones.size();
    Report report{ std::vector<cf32>(values()), head.time };
    const auto* level = reinterpret_cast<const std::int8_t*>(&payload[sizeof head]);
    for (std::size_t first = 0; first < values(); first += width) {
        cf32* response = &report.response[first];
        for (std::size_t tap = 0; tap < d_taps; ++tap, level += 2) {
            const cf32 gain = head.scale * cf32(level[0], level[1]);
            for (std::size_t u = 0; u < width; ++u) {
                response[u] += gain * d_basis[tap * width + u];
            }
        }
        rotate_tones(
            response, response, d_tones, -2 * pi * head.delay / double(d_fft_size));
    }
    return report;
}

} // namespace gr::relay::kernels
