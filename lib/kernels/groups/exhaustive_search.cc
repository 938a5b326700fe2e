#include "kernels/groups/exhaustive_search.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/groups/exhaustive_search.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::relay::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Minimises s'Gs - 2 m's over the signs s of a group's bits. Bit k of a candidate's
/// number is 1 where s_k is -1. The costs are doubles, as one user may be far the weaker.
class CandidateTable
{
public:
    explicit CandidateTable(const GroupProblem& problem)
        : d_problem(problem), d_bits(problem.bits()),
          d_members(problem.precoder.group_size() / 2),
          d_rows(problem.equations * d_members),
          d_width(problem.grouping.subcarriers() / 2), d_columns(d_rows * d_bits * 2),
          d_heard(d_rows * 2)
    {
    }

    void run(span<float> llrs)
    {
        const std::size_t groups = d_problem.grouping.groups();
        for (d_first = 0; d_first < groups; d_first += hn::Lanes(Tag())) {
            d_count = std::min(hn::Lanes(Tag()), groups - d_first);
            find_columns();
            tabulate();
            for (std::size_t cycle = 0; cycle < d_problem.cycles; ++cycle) {
                match(cycle);
                minimise();
                write(&llrs[cycle * groups * d_bits]);
            }
        }
    }

private:
    static constexpr std::size_t most_lanes = 4, most_bits = most_exhaustive_bits;
    using Tag = hn::CappedTag<double, most_lanes>;
    using Vector = hn::Vec<Tag>;
    struct alignas(most_lanes * sizeof(double)) Cell {
        std::array<double, most_lanes> lanes;
    };
    using HalfTable = std::array<Cell, 1U << most_bits / 2>;

    static HWY_INLINE Vector get(const Cell& cell)
    {
        return hn::Load(Tag(), cell.lanes.data());
    }
    static HWY_INLINE void put(Cell& cell, Vector value)
    {
        hn::Store(value, Tag(), cell.lanes.data());
    }

    /// Splits the values of this batch of groups into real and imaginary lanes.
    HWY_INLINE void gather(Cell* parts, const cf32* values, std::size_t member) const
    {
        values += d_problem.grouping.position(d_first, member);
        for (std::size_t lane = 0; lane < most_lanes; ++lane) {
            const cf32 value = values[std::min(lane, d_count - 1)];
            parts[0].lanes[lane] = value.real();
            parts[1].lanes[lane] = value.imag();
        }
    }

    /// Adds a complex factor times split values to `real` and `imag`.
    static HWY_INLINE void
    add_product(Vector& real, Vector& imag, const Cell* parts, double x, double y)
    {
        const Vector re = hn::Set(Tag(), x), im = hn::Set(Tag(), y);
        real = hn::NegMulAdd(get(parts[1]), im, hn::MulAdd(get(parts[0]), re, real));
        imag = hn::MulAdd(get(parts[0]), im, hn::MulAdd(get(parts[1]), re, imag));
    }

    /// Finds what each bit adds to each of a group's values: [bits][rows][2].
    void find_columns()
    {
        const InterBlockPrecoder& precoder = d_problem.precoder;
        std::array<Cell, 4> gains;
        for (std::size_t row = 0; row < d_rows; ++row) {
            const std::size_t member = row % d_members;
            const cf32* channel =
                &d_problem.channel[row / d_members * d_problem.users * 2 * d_width];
            Cell* column = &d_columns[2 * row];
            for (std::size_t user = 0; user < d_problem.users; ++user) {
                gather(gains.data(), channel + 2 * user * d_width, member);
                gather(&gains[2], channel + (2 * user + 1) * d_width, member);
                for (std::size_t symbol = 0; symbol < 2 * d_members; ++symbol) {
                    const cf32 first = precoder.weight(member, symbol);
                    const cf32 second = precoder.weight(d_members + member, symbol);
                    Vector real = hn::Zero(Tag()), imag = real;
                    add_product(real, imag, gains.data(), first.real(), first.imag());
                    add_product(real, imag, &gains[2], second.real(), second.imag());
                    for (const cf32 rail : d_problem.rails) {
                        const Vector re = hn::Set(Tag(), rail.real());
                        const Vector im = hn::Set(Tag(), rail.imag());
                        put(column[0], hn::NegMulAdd(imag, im, hn::Mul(real, re)));
                        put(column[1], hn::MulAdd(real, im, hn::Mul(imag, re)));
                        column += 2 * d_rows;
                    }
                }
            }
        }
    }

    /// Twice the real inner product of a bit's column and another.
    HWY_INLINE Vector correlate(std::size_t bit, const Cell* other) const
    {
        const Cell* column = &d_columns[bit * 2 * d_rows];
        Vector real = hn::Zero(Tag()), imag = real;
        for (std::size_t i = 0; i < 2 * d_rows; i += 2) {
            real = hn::MulAdd(get(column[i]), get(other[i]), real);
            imag = hn::MulAdd(get(column[i + 1]), get(other[i + 1]), imag);
        }
        const Vector sum = hn::Add(real, imag);
        return hn::Add(sum, sum);
    }

    /// Writes the sum of s_k terms[k] for every candidate of so many bits.
    static HWY_INLINE void expand(Cell* sums, const Cell* terms, std::size_t bits)
    {
        put(sums[0], hn::Zero(Tag()));
        for (std::size_t bit = 0, size = 1; bit < bits; ++bit, size *= 2) {
            const Vector term = get(terms[bit]);
            for (std::size_t i = 0; i < size; ++i) {
                const Vector sum = get(sums[i]);
                put(sums[i], hn::Add(sum, term));
                put(sums[size + i], hn::Sub(sum, term));
            }
        }
    }

    /// s'Gs less G's diagonal, which all candidates share, one more bit at a time.
    void tabulate()
    {
        std::array<Cell, most_bits> couplings;
        put(d_table[0], hn::Zero(Tag()));
        for (std::size_t bit = 0, size = 1; bit < d_bits; ++bit, size *= 2) {
            for (std::size_t lower = 0; lower < bit; ++lower) {
                put(couplings[lower], correlate(bit, &d_columns[lower * 2 * d_rows]));
            }
            expand(&d_table[size], couplings.data(), bit);
            for (std::size_t i = 0; i < size; ++i) {
                const Vector cost = get(d_table[i]), term = get(d_table[size + i]);
                put(d_table[i], hn::Add(cost, term));
                put(d_table[size + i], hn::Sub(cost, term));
            }
        }
    }

    /// Tabulates -2 m's for the lower and the upper half of the bits.
    void match(std::size_t cycle)
    {
        const cf32* values = &d_problem.values[cycle * d_problem.equations * d_width];
        Cell* heard = d_heard.data();
        for (std::size_t equation = 0; equation < d_problem.equations; ++equation) {
            for (std::size_t member = 0; member < d_members; ++member, heard += 2) {
                gather(heard, values + equation * d_width, member);
            }
        }
        std::array<Cell, most_bits> terms;
        Vector all = hn::Zero(Tag());
        for (std::size_t bit = 0; bit < d_bits; ++bit) {
            put(terms[bit], hn::Neg(correlate(bit, d_heard.data())));
            all = hn::Add(all, get(terms[bit]));
        }
        put(d_check, all);
        expand(d_lower.data(), terms.data(), d_bits / 2);
        expand(d_upper.data(), &terms[d_bits / 2], d_bits / 2);
    }

    /// Finds the least cost for each value of either half, and from those each bit's
    /// margin.
    void minimise()
    {
        const std::size_t size = std::size_t{ 1 } << d_bits / 2;
        const Vector worst = hn::Set(Tag(), HUGE_VAL);
        HalfTable by_lower, by_upper;
        for (std::size_t i = 0; i < size; ++i) {
            put(by_lower[i], worst);
        }
        for (std::size_t upper = 0; upper < size; upper += 2) { // two rows hide latency
            const Cell* row = &d_table[upper * size];
            const Vector even_term = get(d_upper[upper]),
                         odd_term = get(d_upper[upper + 1]);
            Vector even_least = worst, odd_least = worst;
            for (std::size_t i = 0; i < size; ++i) {
                const Vector term = get(d_lower[i]);
                const Vector even = hn::Add(hn::Add(get(row[i]), even_term), term);
                const Vector odd = hn::Add(hn::Add(get(row[size + i]), odd_term), term);
                even_least = hn::Min(even_least, even);
                odd_least = hn::Min(odd_least, odd);
                put(by_lower[i], hn::Min(get(by_lower[i]), hn::Min(even, odd)));
            }
            put(by_upper[upper], even_least);
            put(by_upper[upper + 1], odd_least);
        }
        find_margins(d_margins.data(), by_lower);
        find_margins(&d_margins[d_bits / 2], by_upper);
    }

    HWY_INLINE void find_margins(Cell* margins, HalfTable& costs) const
    {
        for (std::size_t bit = d_bits / 2; bit-- > 0;) {
            const std::size_t size = std::size_t{ 1 } << bit;
            Vector zero = get(costs[0]), one = get(costs[size]);
            for (std::size_t i = 0; i < size; ++i) {
                zero = hn::Min(zero, get(costs[i]));
                one = hn::Min(one, get(costs[size + i]));
                put(costs[i], hn::Min(get(costs[i]), get(costs[size + i])));
            }
            const Vector margin = hn::Sub(one, zero);
            const Vector cut = hn::Min(hn::Abs(margin), hn::Set(Tag(), d_problem.limit));
            put(margins[bit], hn::CopySign(cut, margin));
        }
    }

    /// \param llrs of one cycle: [users][groups][bits of a user].
    void write(float* llrs) const
    {
        const std::size_t each = d_bits / d_problem.users;
        for (std::size_t lane = 0; lane < d_count; ++lane) {
            const bool finite = std::isfinite(d_check.lanes[lane]);
            for (std::size_t user = 0; user < d_problem.users; ++user) {
                float* out =
                    llrs + (user * d_problem.grouping.groups() + d_first + lane) * each;
                for (std::size_t bit = 0; bit < each; ++bit) {
                    out[bit] =
                        finite ? float(d_margins[user * each + bit].lanes[lane]) : 0;
                }
            }
        }
    }

    const GroupProblem& d_problem;
    const std::size_t d_bits, d_members, d_rows, d_width;
    std::size_t d_first = 0, d_count = 0; ///< the groups in the lanes
    std::vector<Cell> d_columns, d_heard;
    std::array<Cell, 1U << most_bits> d_table;
    HalfTable d_lower, d_upper;
    std::array<Cell, most_bits> d_margins;
    Cell d_check; ///< finite if all of a group's values and gains are
};

void search_all_candidates(span<float> llrs, const GroupProblem& problem)
{
    CandidateTable(problem).run(llrs);
}

} // namespace gr::relay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::relay::kernels {
namespace {

HWY_EXPORT(search_all_candidates);

} // namespace

void search_exhaustively(span<float> llrs, const GroupProblem& problem)
{
    HWY_DYNAMIC_DISPATCH(search_all_candidates)(llrs, problem);
}

} // namespace gr::relay::kernels
#endif
