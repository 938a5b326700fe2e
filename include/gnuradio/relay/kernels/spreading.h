#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <vector>

/// \file
/// MC-CDMA between symbols and chips, with the equation numbers of signal_alignment.h.
///
/// C holds K codes of M chips as [M][K], and S is a number of symbol periods. A span of
/// the wrong size throws std::invalid_argument.

namespace gr::relay::kernels::mccdma {

/// Writes the sum [M][S] of symbols [n][S] on vectors [n][M].
void spread(span<cf32> chips,
            span<const cf32> vectors,
            span<const cf32> symbols,
            std::size_t periods);

/// Writes the relay's C^H y [K][S] of chips [M][S] (2).
void despread(span<cf32> sums,
              span<const cf32> codes,
              span<const cf32> chips,
              std::size_t periods);

/// Writes the relay's chips conj(C) d [M][S] of symbols [K][S] (21).
void broadcast(span<cf32> chips,
               span<const cf32> codes,
               span<const cf32> symbols,
               std::size_t periods);

/// Writes a user's unbiased w^T y / sqrt(a) [S] of chips [M][S] (22), or zeros if the
/// power gain a is 0.
void combine(span<cf32> symbols,
             span<const cf32> vector,
             double gain,
             span<const cf32> chips);

/// One set of codes, repeated on G interleaved groups of subcarriers: chip m of group g
/// is subcarrier m G + g. So a row of U = M G subcarriers carries G symbols of each pair.
/// N is a number of rows.
class GroupedCodes
{
public:
    static constexpr std::size_t max_groups = 1 << 16;

    /// \param matrix C. \param one_tap_columns as align_one_tap() takes them, or empty.
    GroupedCodes(std::size_t chips,
                 std::size_t groups,
                 std::vector<cf32> matrix,
                 std::vector<int> one_tap_columns);

    std::size_t pairs() const { return d_matrix.size() / d_chips; }
    std::size_t groups() const { return d_groups; }
    std::size_t width() const { return d_chips * d_groups; }
    /// The rows that hold so many symbols of a pair.
    std::size_t rows_for(std::size_t symbols) const
    {
        return (symbols + d_groups - 1) / d_groups;
    }

    /// A user's vector in every group.
    struct Vectors {
        std::vector<cf32> weights; ///< [U]
        std::vector<double> gains; ///< [G]: the power gains a
    };

    /// A pair's code as weights [U].
    std::vector<cf32> code(std::size_t pair) const;
    /// See align_user(). With the partner's channel [U] too, the stronger backs off.
    Vectors align(std::size_t pair,
                  bool invert,
                  span<const cf32> channel,
                  span<const cf32> partner_channel = {}) const;

    /// Symbols on weights [U] to rows [N][U]. Zeros fill the last.
    void
    spread(span<cf32> rows, span<const cf32> weights, span<const cf32> symbols) const;
    /// Rows [N][U] to each pair's sums [K][N][G].
    void despread(span<cf32> sums, span<const cf32> rows) const;
    /// Equally many symbols of each pair to rows [N][U]. Zeros fill the last.
    void broadcast(span<cf32> rows, span<const cf32> symbols) const;
    /// Rows [N][U] to one pair's symbols [N][G].
    void combine(span<cf32> symbols, const Vectors& vectors, span<const cf32> rows) const;

private:
    std::size_t d_chips, d_groups;
    std::vector<cf32> d_matrix;
    std::vector<int> d_one_tap_columns;
};

} // namespace gr::relay::kernels::mccdma
