#include <gnuradio/relay/kernels/signal_alignment.h>
#include <gnuradio/relay/kernels/spreading.h>

#include <algorithm>

namespace gr::relay::kernels::mccdma {
namespace {

/// out[i] = in[first + i stride], or 0 beyond its end.
void gather(span<cf32> out, span<const cf32> in, std::size_t first, std::size_t stride)
{
    for (cf32& value : out) {
        value = first < in.size() ? in[first] : cf32{};
        first += stride;
    }
}

/// out[first + i stride] = in[i]
void scatter(span<cf32> out, span<const cf32> in, std::size_t first, std::size_t stride)
{
    for (const cf32 value : in) {
        out[first] = value;
        first += stride;
    }
}

} // namespace

GroupedCodes::GroupedCodes(std::size_t chips,
                           std::size_t groups,
                           std::vector<cf32> matrix,
                           std::vector<int> one_tap_columns)
    : d_chips(chips), d_groups(groups), d_matrix(std::move(matrix)),
      d_one_tap_columns(std::move(one_tap_columns))
{
    require(chips > 0 && !d_matrix.empty() && d_matrix.size() % chips == 0 &&
                pairs() <= chips,
            "codes must be a matrix [chips][pairs], with no more pairs than chips");
    require(groups >= 1 && groups <= max_groups, "codes must have 1 to 65536 groups");
}

std::vector<cf32> GroupedCodes::code(std::size_t pair) const
{
    require(pair < pairs(), "there is no code for that pair");
    std::vector<cf32> weights(width());
    for (std::size_t m = 0; m < d_chips; ++m) {
        std::fill_n(&weights[m * d_groups], d_groups, d_matrix[m * pairs() + pair]);
    }
    return weights;
}

GroupedCodes::Vectors GroupedCodes::align(std::size_t pair,
                                          bool invert,
                                          span<const cf32> channel,
                                          span<const cf32> partner_channel) const
{
    require(channel.size() == width() &&
                (partner_channel.empty() || partner_channel.size() == width()),
            "a channel has one value for each subcarrier");
    Vectors found{ std::vector<cf32>(width()), std::vector<double>(d_groups) };
    std::vector<cf32> part(d_chips), own(d_chips), partners(d_chips);
    for (std::size_t group = 0; group < d_groups; ++group) {
        const auto align_for = [&](span<cf32> vector, span<const cf32> whole) {
            gather(part, whole, group, d_groups);
            return align_user(vector, part, d_matrix, pair, invert, d_one_tap_columns);
        };
        const double gain = align_for(own, channel);
        found.gains[group] =
            partner_channel.empty()
                ? gain
                : back_off(own, gain, align_for(partners, partner_channel));
        scatter(found.weights, own, group, d_groups);
    }
    return found;
}

void GroupedCodes::spread(span<cf32> rows,
                          span<const cf32> weights,
                          span<const cf32> symbols) const
{
    const std::size_t count = rows_for(symbols.size());
    require(rows.size() == count * width() && weights.size() == width(),
            "the rows or the weights do not fit the codes");
    std::vector<cf32> vector(d_chips), own(count), chips(d_chips * count);
    for (std::size_t group = 0; group < d_groups; ++group) {
        gather(vector, weights, group, d_groups);
        gather(own, symbols, group, d_groups);
        mccdma::spread(chips, vector, own, count);
        for (std::size_t m = 0; m < d_chips; ++m) {
            scatter(
                rows, { chips.data() + m * count, count }, m * d_groups + group, width());
        }
    }
}

// All groups have the same codes, so a row's groups can stand in for symbol periods.

void GroupedCodes::despread(span<cf32> sums, span<const cf32> rows) const
{
    const std::size_t count = rows.size() / width();
    require(rows.size() == count * width() && sums.size() == pairs() * count * d_groups,
            "the rows or the sums do not fit the codes");
    std::vector<cf32> found(pairs() * d_groups);
    for (std::size_t row = 0; row < count; ++row) {
        mccdma::despread(found, d_matrix, rows.subspan(row * width(), width()), d_groups);
        for (std::size_t pair = 0; pair < pairs(); ++pair) {
            std::copy_n(&found[pair * d_groups],
                        d_groups,
                        &sums[(pair * count + row) * d_groups]);
        }
    }
}

void GroupedCodes::broadcast(span<cf32> rows, span<const cf32> symbols) const
{
    const std::size_t each = symbols.size() / pairs(), count = rows_for(each);
    require(symbols.size() == each * pairs() && rows.size() == count * width(),
            "the rows or the symbols do not fit the codes");
    std::vector<cf32> sent(pairs() * d_groups);
    for (std::size_t row = 0; row < count; ++row) {
        for (std::size_t pair = 0; pair < pairs(); ++pair) {
            gather({ &sent[pair * d_groups], d_groups },
                   symbols.subspan(pair * each, each),
                   row * d_groups,
                   1);
        }
        mccdma::broadcast(rows.subspan(row * width(), width()), d_matrix, sent, d_groups);
    }
}

void GroupedCodes::combine(span<cf32> symbols,
                           const Vectors& vectors,
                           span<const cf32> rows) const
{
    const std::size_t count = rows.size() / width();
    require(rows.size() == count * width() && symbols.size() == count * d_groups &&
                vectors.weights.size() == width() && vectors.gains.size() == d_groups,
            "the rows, the symbols or the vectors do not fit the codes");
    std::vector<cf32> vector(d_chips), own(count), chips(d_chips * count);
    for (std::size_t group = 0; group < d_groups; ++group) {
        gather(vector, vectors.weights, group, d_groups);
        for (std::size_t m = 0; m < d_chips; ++m) {
            gather(
                { chips.data() + m * count, count }, rows, m * d_groups + group, width());
        }
        mccdma::combine(own, vector, vectors.gains[group], chips);
        scatter(symbols, own, group, d_groups);
    }
}

} // namespace gr::relay::kernels::mccdma
