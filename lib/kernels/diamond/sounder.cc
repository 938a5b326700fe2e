#include <gnuradio/relay/kernels/diamond_sounder.h>

#include "kernels/diamond/circle.h"

#include <numeric>

namespace gr::relay::kernels {
namespace {

/// The least ratio of a response's taps to the noise taps. Noise alone stays near 1.
constexpr double present = 1.6;
/// The share of a response's energy that does not count when its arrival is chosen.
constexpr double negligible = 2e-3;
constexpr double dynamic_range = 1e-5;

/// 1 on the used subcarriers, and a raised cosine down to 0 at the edge of the band.
double taper(std::size_t bin, std::size_t bins, const DiamondSlot& slot)
{
    const std::size_t outermost = slot.bins().size() / 2 + 1;
    const double flat = double(outermost) / double(slot.timing().size);
    const double frequency = double(std::min(bin, bins - bin)) / double(bins);
    if (frequency <= flat) {
        return 1;
    }
    return std::pow(std::cos(pi / 2 * (frequency - flat) / (0.5 - flat)), 2);
}

/// Most taps are noise. The median of means of 16 is close to their mean.
double noise_floor(span<const float> profile)
{
    constexpr std::size_t group = 16;
    std::vector<double> means;
    for (std::size_t i = 0; i < profile.size(); i += group) {
        means.push_back(std::accumulate(&profile[i], &profile[i] + group, 0.0) / group);
    }
    const double total = std::accumulate(means.begin(), means.end(), 0.0);
    const auto middle = means.begin() + std::ptrdiff_t(means.size() / 2);
    std::nth_element(means.begin(), middle, means.end());
    const double median = (*middle + *std::max_element(means.begin(), middle)) / 2;
    return median + dynamic_range * total / double(means.size());
}

/// Returns where \p lags taps hold the response in their middle.
std::size_t arrival_in(span<const float> profile, std::size_t lags, double floor)
{
    // Only clear paths count, or noise would decide among equal places.
    const bool any = *std::max_element(profile.begin(), profile.end()) > 6 * floor;
    const double least = any ? 6 * floor : 0;
    std::vector<double> sums(profile.size() + 1);
    for (std::size_t i = 0; i < profile.size(); ++i) {
        sums[i + 1] = sums[i] + (profile[i] > least ? profile[i] : 0);
    }
    double most = 0;
    for (std::size_t i = 0; i + lags < sums.size(); ++i) {
        most = std::max(most, sums[i + lags] - sums[i]);
    }
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i + lags < sums.size(); ++i) {
        if (sums[i + lags] - sums[i] >= (1 - negligible) * most) {
            places.push_back(i);
        }
    }
    return places.empty() ? 0 : places[places.size() / 2];
}

} // namespace

DiamondSounder::DiamondSounder(const DiamondSlot& slot)
    : d_slot(slot), d_matched(slot.training_spectrum()),
      d_forward(d_matched.size(), Fft::Direction::forward),
      d_inverse(d_matched.size(), Fft::Direction::inverse),
      d_responses((slot.frames() + 1) * d_matched.size()), d_profile(d_matched.size())
{
    const auto bins = double(d_matched.size());
    for (std::size_t bin = 0; bin < d_matched.size(); ++bin) {
        const double gain = taper(bin, d_matched.size(), slot);
        d_matched[bin] = std::conj(d_matched[bin]) * float(gain / std::pow(bins, 1.5));
        d_passed += gain * gain / bins;
    }
}

DiamondSounding DiamondSounder::at_relay(span<const cf32> window, int relay)
{
    correlate(window, relay, 0);
    return find_paths(std::array{ 1, 1 });
}

DiamondSounding DiamondSounder::at_terminal(span<const cf32> window, int relay)
{
    correlate(window, relay, d_slot.shift_of(relay));
    DiamondSounding found = find_paths(std::array{ 2, 2, 1 });
    const std::int64_t lags = DiamondSounding::lags(d_slot), reach = d_slot.reach();
    for (int terminal = 0; terminal < DiamondSlot::terminals; ++terminal) {
        const std::int64_t first = found.arrivals.at(terminal) - DiamondSounding::skirt;
        for (std::size_t row = 0; row < d_responses.size(); row += d_matched.size()) {
            const cf32* response = &d_responses[row + terminal * reach];
            for (std::int64_t lag = first; lag < first + lags; ++lag) {
                const bool known = found.heard(terminal) && lag >= 0 && lag < reach;
                found.taps.push_back(known ? response[lag] : cf32{});
            }
        }
    }
    return found;
}

void DiamondSounder::correlate(span<const cf32> window, int relay, int shift)
{
    require(relay == 0 || relay == 1, "relay must be 0 or 1");
    const std::size_t period = d_matched.size();
    const float share = 1 / float(d_slot.frames() + 1);
    std::fill(d_profile.begin(), d_profile.end(), 0);
    for (std::int64_t training = 0; training <= d_slot.frames(); ++training) {
        const std::int64_t start = d_slot.half_start(training, relay) + d_slot.reach();
        const auto rest = window.subspan(std::min<std::size_t>(start, window.size()));
        const auto heard = rest.first(std::min(period, rest.size()));
        const span<cf32> input = d_forward.input();
        circle::retune(input.data(), heard, 1, -shift, start, d_slot.timing().size);
        std::fill(input.begin() + heard.size(), input.end(), cf32{});
        vector_ops::multiply(d_inverse.input().data(),
                             d_forward.execute().data(),
                             d_matched.data(),
                             period);
        const span<const cf32> response = d_inverse.execute();
        std::copy(response.begin(), response.end(), &d_responses[training * period]);
        for (std::size_t lag = 0; lag < period; ++lag) {
            d_profile[lag] += share * power_of(response[lag]);
        }
    }
}

DiamondSounding DiamondSounder::find_paths(span<const int> hops) const
{
    const double floor = noise_floor(d_profile);
    DiamondSounding found;
    found.noise = float(floor * double(d_profile.size()) / d_passed);
    for (std::size_t source = 0; source < hops.size(); ++source) {
        const auto own = profile().subspan(source * d_slot.reach(), d_slot.reach());
        const std::size_t lags = hops[source] * d_slot.timing().spread + 1;
        const std::size_t arrival = arrival_in(own, lags, floor);
        const double captured = std::accumulate(&own[arrival], &own[arrival] + lags, 0.0);
        const auto count = double(lags);
        if (captured > floor * std::max(present * count, count + 8 * std::sqrt(count))) {
            found.arrivals.at(source) = std::int64_t(arrival);
            found.energies.at(source) = float((captured - count * floor) / d_passed);
        }
    }
    return found;
}

} // namespace gr::relay::kernels
