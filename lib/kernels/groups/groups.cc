#include "exhaustive_search.h"
#include "sphere_decoder.h"

#include <gnuradio/relay/kernels/groups.h>

#include <cmath>

namespace gr::relay::kernels {
namespace {

using cf64 = std::complex<double>;

constexpr std::size_t max_users = 2, max_subcarriers = 65536;

std::size_t checked(std::size_t group_size)
{
    require(group_size == 2 || group_size == 4, "the group size must be 2 or 4");
    return group_size;
}

std::vector<cf32> rails_of(const std::string& modulation)
{
    require(modulation == "bpsk" || modulation == "qpsk",
            "the group decoder takes bpsk or qpsk, not " + modulation);
    const float rail = std::sqrt(0.5F);
    return modulation == "bpsk" ? std::vector<cf32>{ 1 }
                                : std::vector<cf32>{ { rail, 0 }, { 0, rail } };
}

/// One group's equations, as a real problem in the signs of its bits.
class GroupEquations
{
public:
    GroupEquations(const InterBlockPrecoder& precoder,
                   const SubcarrierGrouping& grouping,
                   span<const cf32> rails,
                   std::size_t users,
                   std::size_t equations)
        : d_precoder(precoder), d_grouping(grouping), d_rails(rails), d_users(users),
          d_bits(users * precoder.group_size() * rails.size()),
          d_rows(equations * precoder.group_size() / 2)
    {
    }

    std::size_t bits() const { return d_bits; }

    /// Finds what each bit adds to each of the group's values.
    void select(std::size_t group, span<const cf32> channel)
    {
        const std::size_t size = d_precoder.group_size(), members = size / 2;
        const std::size_t width = d_grouping.subcarriers() / 2;
        for (std::size_t i = 0; i < d_rows.size(); ++i) {
            const std::size_t equation = i / members, member = i % members;
            const std::size_t position = d_grouping.position(group, member);
            Row& row = d_rows[i];
            row.value = equation * width + position;
            std::size_t bit = 0;
            for (std::size_t user = 0; user < d_users; ++user) {
                const cf32* gains = &channel[(equation * d_users + user) * 2 * width];
                const cf64 first = gains[position], second = gains[width + position];
                for (std::size_t symbol = 0; symbol < size; ++symbol) {
                    const cf64 gain =
                        first * cf64(d_precoder.weight(member, symbol)) +
                        second * cf64(d_precoder.weight(members + member, symbol));
                    for (const cf64 rail : d_rails) {
                        row.real[bit] = (gain * rail).real();
                        row.imag[bit++] = (gain * rail).imag();
                    }
                }
            }
        }
    }

    void gram(SphereDecoder::Matrix& out) const
    {
        for (std::size_t bit = 0; bit < d_bits; ++bit) {
            correlate(out[bit],
                      [&](const Row& row) { return cf64(row.real[bit], row.imag[bit]); });
        }
    }

    void match(SphereDecoder::Vector& out, span<const cf32> values) const
    {
        correlate(out, [&](const Row& row) { return cf64(values[row.value]); });
    }

private:
    struct Row {
        std::size_t value; ///< its index among a cycle's values
        SphereDecoder::Vector real, imag;
    };

    template <typename ValueOf>
    void correlate(SphereDecoder::Vector& out, ValueOf value_of) const
    {
        out.fill(0);
        for (const Row& row : d_rows) {
            const cf64 value = value_of(row);
            for (std::size_t bit = 0; bit < d_bits; ++bit) {
                out[bit] += row.real[bit] * value.real() + row.imag[bit] * value.imag();
            }
        }
    }

    const InterBlockPrecoder& d_precoder;
    const SubcarrierGrouping& d_grouping;
    span<const cf32> d_rails;
    std::size_t d_users, d_bits;
    std::vector<Row> d_rows;
};

} // namespace

InterBlockPrecoder::InterBlockPrecoder(std::size_t group_size, bool enabled)
    : d_size(checked(group_size))
{
    const auto size = static_cast<double>(d_size);
    for (std::size_t i = 0; i < d_size; ++i) {
        for (std::size_t m = 0; m < d_size; ++m) {
            const double angle = pi * static_cast<double>((4 * i + 1) * m) / (2 * size);
            d_matrix.emplace_back(enabled ? std::polar(1 / std::sqrt(size), angle)
                                          : cf64(i == m ? 1 : 0));
        }
    }
}

void InterBlockPrecoder::precode(span<cf32> out, span<const cf32> symbols) const
{
    require(out.size() == symbols.size() && symbols.size() % d_size == 0,
            "the precoder takes whole groups of symbols");
    for (std::size_t first = 0; first < symbols.size(); first += d_size) {
        for (std::size_t i = 0; i < d_size; ++i) {
            cf32 sum = 0;
            for (std::size_t m = 0; m < d_size; ++m) {
                sum += weight(i, m) * symbols[first + m];
            }
            out[first + i] = sum;
        }
    }
}

SubcarrierGrouping::SubcarrierGrouping(std::size_t subcarriers, std::size_t group_size)
    : d_size(checked(group_size)), d_groups(subcarriers / d_size)
{
    require(subcarriers > 0 && subcarriers <= max_subcarriers &&
                subcarriers % d_size == 0,
            "the subcarriers must be a multiple of the group size, up to 65536");
}

void SubcarrierGrouping::scatter(span<cf32> blocks, span<const cf32> groups) const
{
    require(blocks.size() == subcarriers() && groups.size() == subcarriers(),
            "a cycle has as many values as there are subcarriers");
    for (std::size_t group = 0; group < d_groups; ++group) {
        for (std::size_t member = 0; member < d_size; ++member) {
            blocks[position(group, member)] = groups[group * d_size + member];
        }
    }
}

GroupDecoder::GroupDecoder(std::size_t subcarriers,
                           std::size_t group_size,
                           bool precoded,
                           const std::string& modulation)
    : d_precoder(group_size, precoded), d_grouping(subcarriers, group_size),
      d_rails(rails_of(modulation))
{
}

void GroupDecoder::decode(span<float> llrs,
                          span<const cf32> values,
                          span<const cf32> channel,
                          std::size_t users,
                          double limit) const
{
    require(users >= 1 && users <= max_users, "a group has 1 or 2 users");
    require(limit >= 0, "the limit of the LLRs must be 0 or more");
    const std::size_t equations = channel.size() / (users * subcarriers());
    const std::size_t cycles = llrs.size() / (users * bits_per_cycle());
    const std::size_t per_cycle = equations * subcarriers() / 2;
    require(equations > 0 && channel.size() == equations * users * subcarriers() &&
                llrs.size() == cycles * users * bits_per_cycle() &&
                values.size() == cycles * per_cycle,
            "the sizes of values, channel and LLRs do not fit each other");

    const GroupProblem problem{ d_precoder, d_grouping, d_rails, values, channel,
                                users,      equations,  cycles,  limit };
    if (problem.bits() <= most_exhaustive_bits) {
        return search_exhaustively(llrs, problem);
    }
    GroupEquations system(d_precoder, d_grouping, d_rails, users, equations);
    const std::size_t per_user = system.bits() / users;
    SphereDecoder search;
    SphereDecoder::Matrix gram;
    SphereDecoder::Vector match, margins;
    for (std::size_t group = 0; group < d_grouping.groups(); ++group) {
        system.select(group, channel);
        system.gram(gram);
        search.factor(gram, system.bits());
        for (std::size_t cycle = 0; cycle < cycles; ++cycle) {
            system.match(match, values.subspan(cycle * per_cycle, per_cycle));
            search.solve(margins, match, limit);
            for (std::size_t user = 0; user < users; ++user) {
                float* out = &llrs[(cycle * users + user) * bits_per_cycle()];
                for (std::size_t bit = 0; bit < per_user; ++bit) {
                    out[group * per_user + bit] =
                        static_cast<float>(margins[user * per_user + bit]);
                }
            }
        }
    }
}

} // namespace gr::relay::kernels
