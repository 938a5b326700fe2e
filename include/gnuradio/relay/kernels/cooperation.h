#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <array>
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

/// Alpha and beta: the amplitudes with which the users forward.
using ForwardingWeights = std::array<double, 2>;

/// The base station's choice of weights in full cooperation (section 3.5 of the paper).
class WeightRule
{
public:
    /// \param rule search or vertex. \param group_size J: 2 or 4.
    /// \param eta the floor, linear. If negative it is 0.1 up to 10 dB of SNR and 0.2
    /// from 20 dB. \param fallback for channels in which no weights keep the floor.
    /// \throws std::invalid_argument, naming what is out of range.
    WeightRule(const std::string& rule,
               std::size_t group_size,
               double eta,
               ForwardingWeights fallback);

    std::size_t group_size() const { return d_group_size; }

    /// Solves the Allocation whose `noise` is 1.5 J times that on a subcarrier.
    ForwardingWeights choose(span<const GroupEnergies> groups,
                             double subcarrier_noise,
                             double snr_db) const;

private:
    bool d_searches;
    std::size_t d_group_size;
    double d_eta;
    ForwardingWeights d_fallback;
};

} // namespace gr::relay::kernels
