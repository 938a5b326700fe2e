#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/sounding_predictor.h>

#include <algorithm>

namespace gr::relay::kernels {

void SoundingPredictor::advance(span<cf32> response, double time, double ahead)
{
    constexpr double baseline = 0.035; // seconds: less is noisier, and more lags
    const double energy = energy_of(response);
    if (energy == 0) {
        return;
    }
    if (!d_levels.empty() && time <= d_levels.back().time) {
        d_shape.forget();
        d_levels.clear();
    }
    while (d_levels.size() > 1 && d_levels[1].time <= time - baseline) {
        d_levels.pop_front();
    }
    d_levels.push_back({ time, energy });
    const Level& then = d_levels.front();
    const double growth =
        std::pow(energy / then.energy, ahead / std::max(time - then.time, baseline));
    d_shape.update({ { response.begin(), response.end() }, time });
    const std::vector<cf32> expected = d_shape.predict(time + ahead);
    const double gain =
        std::sqrt(std::clamp(growth, 0.5, 2.0) * energy / energy_of(expected));
    for (std::size_t u = 0; std::isnormal(gain) && u < response.size(); ++u) {
        response[u] = expected[u] * float(gain);
    }
}

} // namespace gr::relay::kernels
