#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/feedback.h>

#include <algorithm>

namespace gr::relay::kernels {
namespace {

/// Seconds over which a line is fitted: less is noisier, and more lags the fading.
/// One phase is measured over all subcarriers at once, so it needs less.
double baseline(Prediction prediction)
{
    return prediction == Prediction::phase ? 0.02 : 0.035;
}
/// Seconds for which a shape's line is followed, and the longest gap that it bridges.
constexpr double horizon = 0.15;

/// The gain, phase and delay [U] that best turn one set of responses into the other.
std::vector<cf32>
shared_change(span<const cf32> old, span<const cf32> now, std::size_t width)
{
    std::vector<cf32> match(width);
    for (std::size_t first = 0; first < old.size(); first += width) {
        for (std::size_t u = 0; u < width; ++u) {
            match[u] += std::conj(old[first + u]) * now[first + u];
        }
    }
    const auto turn = [&](std::size_t step) {
        return std::arg(inner_product({ &match[step], width - step }, match.data()));
    };
    // Neighbours tell the slope without ambiguity, and distant subcarriers precisely.
    const std::size_t far = std::max<std::size_t>(width / 4, 1);
    const double slope =
        turn(1) + std::remainder(turn(far) - double(far) * turn(1), 2 * pi) / double(far);
    std::vector<cf32> ramp(width, 1);
    rotate(ramp.data(), ramp, 1, std::polar(1.0, slope));
    const cf32 gain(inner_product(match, ramp.data()) / std::max(energy_of(old), 1e-30));
    std::for_each(ramp.begin(), ramp.end(), [gain](cf32& value) { value *= gain; });
    return ramp;
}

} // namespace

Prediction prediction_named(const std::string& name)
{
    const std::vector<std::string> names{ "hold", "phase", "trend", "shape" };
    const auto found = std::find(names.begin(), names.end(), name);
    require(found != names.end(),
            "prediction must be hold, phase, trend or shape, not '" + name + "'");
    return static_cast<Prediction>(found - names.begin());
}

ChannelPredictor::ChannelPredictor(Prediction prediction, std::size_t width)
    : d_prediction(prediction), d_width(width)
{
    require(width >= 2, "a response has 2 subcarriers or more");
}

std::optional<double> ChannelPredictor::last_time() const
{
    return d_history.empty() ? std::nullopt : std::optional(d_history.back().report.time);
}

void ChannelPredictor::update(Report report)
{
    require(report.response.size() % d_width == 0 &&
                (d_history.empty() ||
                 d_history.back().report.response.size() == report.response.size()),
            "every report must hold the same whole responses");
    const double gap = report.time - last_time().value_or(-HUGE_VAL);
    if (!(gap > 0)) {
        return;
    }
    if (gap > horizon || d_prediction == Prediction::hold) {
        d_history.clear();
    }
    // A shape bends sooner than a phase, so its line stays within the baseline.
    const std::size_t oldest = d_prediction == Prediction::shape ? 0 : 1;
    while (d_history.size() > 1 &&
           d_history[oldest].report.time <= report.time - baseline(d_prediction)) {
        d_history.pop_front();
    }
    double phase = 0;
    if (!d_history.empty()) {
        const Entry& last = d_history.back();
        // The last two reports say by how many whole cycles the phase has turned since.
        const Entry& before =
            d_history[d_history.size() - std::min(2UL, d_history.size())];
        const double elapsed = last.report.time - before.report.time;
        const double expected =
            elapsed > 0 ? (last.phase - before.phase) * gap / elapsed : 0;
        const double turn =
            std::arg(inner_product(report.response, last.report.response.data()));
        phase = last.phase + expected + std::remainder(turn - expected, 2 * pi);
        const std::vector<cf32> change =
            d_prediction == Prediction::shape
                ? shared_change(last.report.response, report.response, d_width)
                : std::vector<cf32>(d_width, cf32(std::polar(1.0, turn)));
        for (Entry& entry : d_history) {
            std::vector<cf32>& older = entry.report.response;
            for (std::size_t first = 0; first < older.size(); first += d_width) {
                vector_ops::multiply(
                    &older[first], &older[first], change.data(), d_width);
            }
        }
    }
    d_history.push_back({ std::move(report), phase });
}

std::vector<cf32> ChannelPredictor::predict(double time) const
{
    if (d_history.size() < 2) {
        return d_history.empty() ? std::vector<cf32>() : d_history.back().report.response;
    }
    const Entry& last = d_history.back();
    const auto count = double(d_history.size());
    double middle = 0, spread = 0, rate = 0;
    for (const Entry& entry : d_history) {
        middle += entry.report.time / count;
    }
    for (const Entry& entry : d_history) {
        const double offset = entry.report.time - middle;
        spread += offset * offset;
        rate += offset * (entry.phase - last.phase);
    }
    const double ahead = time - last.report.time;
    const cf32 turn(
        std::polar(1.0, d_prediction == Prediction::shape ? 0 : rate / spread * ahead));
    std::vector<cf32> expected(last.report.response.size());
    for (const Entry& entry : d_history) {
        double weight = &entry == &last ? 1 : 0;
        if (d_prediction != Prediction::phase) { // of the least-squares line
            const double reach =
                last.report.time + std::clamp(ahead, 0.0, horizon) - middle;
            weight = 1 / count + (entry.report.time - middle) * reach / spread;
        }
        for (std::size_t i = 0; weight != 0 && i < expected.size(); ++i) {
            expected[i] += float(weight) * turn * entry.report.response[i];
        }
    }
    return expected;
}

} // namespace gr::relay::kernels
