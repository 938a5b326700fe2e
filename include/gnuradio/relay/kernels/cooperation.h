#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <optional>

namespace gr::relay::kernels {

/// The powers with which two users forward each other's signal, relative to their own.
struct Shares {
    double a; ///< the strong user's: alpha squared
    double b; ///< the weak user's: beta squared
};

/// One group's channel energies, on each user's own link and through its partner.
struct GroupEnergies {
    double strong_direct, strong_relayed, weak_direct, weak_relayed;
};

/// The power allocation of Yu, Yatawatta and Petropulu, "A precoded OFDMA system with
/// user cooperation", equation 46. In each group
///
///     E1 = strong_direct + b strong_relayed      s1 = E1 / (E2 + noise (3 + a + b))
///     E2 = weak_direct + a weak_relayed          s2 = E2 / (E1 + noise (3 + a + b))
///
/// The least s2 is to be as large as it can, with every s1 >= floor and 0 <= b <= a <= 1.
/// Both rules return nothing if no shares meet that.
struct Allocation {
    span<const GroupEnergies> groups;
    double noise;
    double floor;

    /// Steps a by 0.01, each time with the least b that keeps the floor.
    std::optional<Shares> search() const;

    /// The paper's rule: each group picks its best vertex of the feasible polygon, and
    /// the group that is worst off decides. The optimum need not be a vertex.
    std::optional<Shares> vertex() const;
};

} // namespace gr::relay::kernels
