#include <gnuradio/relay/kernels/cooperation.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace gr::relay::kernels {
namespace {

constexpr int search_steps = 100;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// s1 >= floor, multiplied out: a linear function of the shares must not be negative.
struct HalfPlane {
    double per_a, per_b, constant;

    HalfPlane(const GroupEnergies& group, double noise, double floor)
        : per_a(-floor * (group.weak_relayed + noise)),
          per_b(group.strong_relayed - floor * noise),
          constant(group.strong_direct - floor * (group.weak_direct + 3 * noise))
    {
    }

    double at(Shares shares) const
    {
        return per_a * shares.a + per_b * shares.b + constant;
    }
};

double weak_sinr(const GroupEnergies& group, double noise, Shares shares)
{
    return (group.weak_direct + shares.a * group.weak_relayed) /
           (group.strong_direct + shares.b * group.strong_relayed +
            noise * (3 + shares.a + shares.b));
}

std::optional<double> least_b(const Allocation& problem, double a)
{
    double low = 0, high = a;
    for (const auto& group : problem.groups) {
        const HalfPlane plane(group, problem.noise, problem.floor);
        const double margin = plane.at({ a, 0 });
        if (plane.per_b > 0) {
            low = std::max(low, -margin / plane.per_b);
        } else if (margin < 0) {
            return std::nullopt;
        } else if (plane.per_b < 0) {
            high = std::min(high, -margin / plane.per_b);
        }
    }
    return low <= high ? std::optional(low) : std::nullopt;
}

std::vector<Shares> clipped(const std::vector<Shares>& polygon, const HalfPlane& plane)
{
    std::vector<Shares> inside;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
        const Shares from = polygon[i], to = polygon[(i + 1) % polygon.size()];
        const double here = plane.at(from), there = plane.at(to);
        if (here >= 0) {
            inside.push_back(from);
        }
        if ((here >= 0) != (there >= 0)) {
            const double way = here / (here - there);
            inside.push_back(
                { from.a + way * (to.a - from.a), from.b + way * (to.b - from.b) });
        }
    }
    return inside;
}

void check(const Allocation& problem)
{
    require(!problem.groups.empty(), "an allocation needs at least one group");
    require(problem.noise > 0 && problem.floor >= 0,
            "the noise must be above 0, and the SINR floor 0 or more; both are linear");
}

} // namespace

std::optional<Shares> Allocation::search() const
{
    check(*this);
    std::optional<Shares> best;
    double best_sinr = -infinity;
    for (int step = 0; step <= search_steps; ++step) {
        const double a = static_cast<double>(step) / search_steps;
        const auto b = least_b(*this, a);
        if (!b) {
            continue;
        }
        double worst = infinity;
        for (const auto& group : groups) {
            worst = std::min(worst, weak_sinr(group, noise, { a, *b }));
        }
        if (worst > best_sinr) {
            best_sinr = worst;
            best = Shares{ a, *b };
        }
    }
    return best;
}

std::optional<Shares> Allocation::vertex() const
{
    check(*this);
    std::vector<Shares> polygon{ { 0, 0 }, { 1, 0 }, { 1, 1 } };
    for (const auto& group : groups) {
        polygon = clipped(polygon, HalfPlane(group, noise, floor));
    }
    if (polygon.empty()) {
        return std::nullopt;
    }
    std::optional<Shares> chosen;
    double lowest = infinity;
    for (const auto& group : groups) {
        const Shares best =
            *std::max_element(polygon.begin(), polygon.end(), [&](Shares x, Shares y) {
                return weak_sinr(group, noise, x) < weak_sinr(group, noise, y);
            });
        if (const double sinr = weak_sinr(group, noise, best); sinr < lowest) {
            lowest = sinr;
            chosen = best;
        }
    }
    return chosen;
}

WeightRule::WeightRule(const std::string& rule,
                       std::size_t group_size,
                       double eta,
                       ForwardingWeights fallback)
    : d_searches(rule == "search"), d_group_size(group_size), d_eta(eta),
      d_fallback(fallback)
{
    require(d_searches || rule == "vertex",
            "rule must be 'search' or 'vertex', not '" + rule + "'");
    require(group_size == 2 || group_size == 4, "group_size must be 2 or 4");
    require(std::isfinite(eta),
            "eta must be a linear SINR, or negative to follow the SNR");
    for (const double weight : fallback) {
        require(weight >= 0 && weight <= 1, "alpha and beta must be 0 to 1");
    }
}

ForwardingWeights WeightRule::choose(span<const GroupEnergies> groups,
                                     double subcarrier_noise,
                                     double snr_db) const
{
    const Allocation problem{ groups,
                              1.5 * double(d_group_size) * subcarrier_noise,
                              d_eta < 0 ? std::clamp(snr_db / 100, 0.1, 0.2) : d_eta };
    const auto shares = d_searches ? problem.search() : problem.vertex();
    if (!shares || std::isnan(shares->a + shares->b)) {
        return d_fallback;
    }
    return { std::sqrt(std::clamp(shares->a, 0.0, 1.0)),
             std::sqrt(std::clamp(shares->b, 0.0, 1.0)) };
}

} // namespace gr::relay::kernels
