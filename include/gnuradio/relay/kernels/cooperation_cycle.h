#pragma once

#include <gnuradio/relay/kernels/cooperation.h>

#include <vector>

/// \file
/// The cycle in which two users forward each other's signal, after Yu, Yatawatta and
/// Petropulu, "A precoded OFDMA system with user cooperation".
///
/// Each user has two blocks to send, each on a set of M subcarriers. A position is a
/// subcarrier's place in its set. C counts channels, and S the cycles that share one. All
/// powers are linear, and a span of the wrong size throws std::invalid_argument.

namespace gr::relay::kernels {

/// What one user sends on one set of subcarriers in one slot. User 0 is the strong one.
struct CycleBurst {
    std::size_t sender, subcarrier_set;
    std::optional<std::size_t> block;  ///< which of its own two it holds
    std::optional<std::size_t> source; ///< the earlier burst that it forwards
    std::size_t weight;                ///< 0 if alpha multiplies that, 1 if beta

    std::size_t partner() const { return 1 - sender; }
};

/// One burst at the base station: values = own (x + w) + forwarded (x' + w') + n.
///
/// x is the sender's block, and w the noise that it heard and sent along. x' and w' are
/// those of the burst that it forwards. So w arrives twice, if it is forwarded in turn.
struct Observation {
    span<const cf32> values;          ///< [C][S][M]
    span<const cf32> own, forwarded;  ///< [C][M]
    span<const float> noise, carried; ///< the variances of n and w: 1, [C] or [C][M]
};

class CooperationCycle
{
public:
    static constexpr std::size_t users = 2;

    /// \param variant none, half or full: who forwards.
    /// \param exchange whether the users swap sets in slot 2.
    CooperationCycle(const std::string& variant, bool exchange);

    /// In order: two for each slot.
    const std::vector<CycleBurst>& bursts() const { return d_bursts; }
    /// The burst that one forwards, or null.
    const CycleBurst* source_of(const CycleBurst& burst) const
    {
        return burst.source ? &d_bursts[*burst.source] : nullptr;
    }

    /// The power at which a cycle costs the energy of one without cooperation. With a and
    /// b the squares of the weights, and v the noise at a user, it is
    ///
    ///     full: (2 - v (a + b + ab)) / (3 + a + b)    half: (4 - v (a + b)) / (4 + a +
    ///     b)
    double symbol_power(double alpha, double beta, double inter_noise) const;

    /// One for both users where they overlap, and otherwise one for each.
    std::size_t searches() const { return d_variant == Variant::full ? 1 : users; }
    /// R: the most bursts in a search.
    std::size_t equations() const
    {
        return d_variant == Variant::none ? 2 : d_variant == Variant::half ? 4 : 6;
    }

    /// Turns the observations of all bursts into GroupDecoder's equations, in unit noise.
    /// \param values [searches][C][S][R][M] \param channel [searches][C][R][users in a
    /// search][2][M]
    void whiten(span<cf32> values,
                span<cf32> channel,
                span<const Observation> observations,
                std::size_t positions) const;

    /// Adds up each user's direct and relayed energy in each group.
    /// \param groups [C][2 M / group_size]
    /// \param direct, cascades of each burst [C][M]: the gain of its sender's link, and
    /// through that of what it forwards, at unit power and weight. Without a source a
    /// cascade is not read.
    void group_energies(span<GroupEnergies> groups,
                        span<const span<const cf32>> direct,
                        span<const span<const cf32>> cascades,
                        std::size_t positions,
                        std::size_t group_size) const;

private:
    enum class Variant { none, half, full };

    Variant d_variant;
    std::vector<CycleBurst> d_bursts;
};

/// Equations 7 to 9: out = own + weight (heard - loop own). `out` may be `own`.
///
/// \param weights one for each of so many equal stretches.
/// \param loop the gain with which `heard` holds the user's own values again, in slot 3.
/// Otherwise it is empty.
void superimpose(span<cf32> out,
                 span<const cf32> own,
                 span<const cf32> heard,
                 span<const float> weights,
                 span<const cf32> loop);

} // namespace gr::relay::kernels
