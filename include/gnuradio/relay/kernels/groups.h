#pragma once

// Precoding over small groups of subcarriers, after Yu, Yatawatta and Petropulu, "A
// precoded OFDMA system with user cooperation", section 3.4.
//
// In a cycle a user sends N symbols as two blocks, each on N/2 subcarriers. A position is
// a subcarrier's place in its block. Threads may share every object here, and a span of
// the wrong size throws std::invalid_argument.

#include <gnuradio/relay/kernels/types.h>

#include <string>
#include <vector>

namespace gr::relay::kernels {

/// Spreads each J symbols over both blocks with a unitary Vandermonde matrix:
///
///     U[i, m] = exp(j pi (4 i + 1) m / (2 J)) / sqrt(J)
class InterBlockPrecoder
{
public:
    /// \param group_size J: 2 or 4. \param enabled if false, U is the identity.
    InterBlockPrecoder(std::size_t group_size, bool enabled);

    std::size_t group_size() const { return d_size; }
    cf32 weight(std::size_t output, std::size_t symbol) const
    {
        return d_matrix[output * d_size + symbol];
    }

    /// Both spans are [groups][J], and do not overlap.
    void precode(span<cf32> out, span<const cf32> symbols) const;

private:
    std::size_t d_size;
    std::vector<cf32> d_matrix;
};

/// Puts the values of a group as far apart as they can be. The first J/2 of group k go to
/// the positions k, k + N/J, ... of block 1, and the others to the same in block 2.
class SubcarrierGrouping
{
public:
    /// \param subcarriers N, a multiple of J. \param group_size J: 2 or 4.
    SubcarrierGrouping(std::size_t subcarriers, std::size_t group_size);

    std::size_t subcarriers() const { return d_groups * d_size; }
    std::size_t groups() const { return d_groups; }
    std::size_t position(std::size_t group, std::size_t member) const
    {
        return group + member * d_groups;
    }

    /// Turns one cycle's [groups][J] into [2][N/2].
    void scatter(span<cf32> blocks, span<const cf32> groups) const;

private:
    std::size_t d_size, d_groups;
};

/// Finds the most likely bits of each group, for one user or two together.
///
/// Every position gives R equations y = H x + n in the users' precoded values, with white
/// noise of variance 1. The search is a sphere decoder, so its result is that of trying
/// every candidate.
class GroupDecoder
{
public:
    /// \param modulation bpsk or qpsk.
    GroupDecoder(std::size_t subcarriers,
                 std::size_t group_size,
                 bool precoded,
                 const std::string& modulation);

    std::size_t subcarriers() const { return d_grouping.subcarriers(); }
    std::size_t bits_per_cycle() const { return subcarriers() * d_rails.size(); }

    /// \param llrs [cycles][users][bits_per_cycle()]: max-log ln P(0)/P(1), cut off at
    /// `limit`. The sign bit is the decision even where the value is 0, and a limit of 0
    /// is the fastest. A group with a value that is not finite gives zeros.
    /// \param values [cycles][R][N/2]
    /// \param channel [R][users][2 blocks][N/2], the same in all these cycles
    void decode(span<float> llrs,
                span<const cf32> values,
                span<const cf32> channel,
                std::size_t users,
                double limit) const;

private:
    InterBlockPrecoder d_precoder;
    SubcarrierGrouping d_grouping;
    std::vector<cf32> d_rails; ///< what each bit of a symbol adds to it when it is 0
};

} // namespace gr::relay::kernels
