#include <gnuradio/relay/kernels/cooperation.h>

#include <algorithm>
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

} // namespace gr::relay::kernels
