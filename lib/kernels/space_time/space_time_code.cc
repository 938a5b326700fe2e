#include <gnuradio/relay/kernels/space_time_code.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::relay::kernels {

namespace {

using Entry = SpaceTimeCode::Entry;

constexpr Entry operator-(Entry entry)
{
    return { entry.symbol, -entry.sign, entry.conjugate };
}
constexpr Entry star(Entry entry)
{
    return { entry.symbol, entry.sign, true };
}

constexpr Entry s1{ 0, 1, false }, s2{ 1, 1, false }, s3{ 2, 1, false },
    s4{ 3, 1, false };
constexpr Entry none{ 0, 0, false };

cf32 apply(Entry entry, cf32 value)
{
    return entry.sign * (entry.conjugate ? std::conj(value) : value);
}

} // namespace

SpaceTimeCode::SpaceTimeCode(Matrix matrix, std::size_t symbols, std::size_t antennas)
    : d_matrix(std::move(matrix)), d_symbols(symbols), d_antennas(antennas)
{
    require(antennas >= 1 && antennas <= 4, "a space-time code has 1 to 4 antennas");
    d_scale =
        std::sqrt(static_cast<float>(slots()) / static_cast<float>(symbols * antennas));
}

SpaceTimeCode SpaceTimeCode::quasi_orthogonal(std::size_t antennas)
{
    if (antennas <= 2) {
        return { { { s1, s2 }, { -star(s2), star(s1) } }, 2, antennas };
    }
    return { { { s1, s2, s3, s4 },
               { -star(s2), star(s1), -star(s4), star(s3) },
               { s3, s4, s1, s2 },
               { -star(s4), star(s3), -star(s2), star(s1) } },
             4,
             antennas };
}

SpaceTimeCode SpaceTimeCode::orthogonal(std::size_t antennas)
{
    if (antennas == 1) {
        return { Matrix(1, { s1 }), 1, antennas };
    }
    if (antennas == 2) {
        return quasi_orthogonal(antennas);
    }
    return { { { s1, s2, s3, none },
               { -star(s2), star(s1), none, s3 },
               { star(s3), none, -star(s1), s2 },
               { none, star(s3), -star(s2), -s1 } },
             3,
             antennas };
}

void SpaceTimeCode::encode(span<cf32> out,
                           span<const cf32> symbols,
                           std::size_t subcarriers) const
{
    require(subcarriers > 0 && symbols.size() % (d_symbols * subcarriers) == 0,
            "the symbols must fill whole code blocks on every subcarrier");
    const std::size_t blocks = symbols.size() / (d_symbols * subcarriers);
    require(out.size() == d_antennas * blocks * slots() * subcarriers,
            "the output must be [antennas, rows, subcarriers]");
    cf32* next = out.data();
    for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
        for (std::size_t block = 0; block < blocks; ++block) {
            for (const auto& slot : d_matrix) {
                const Entry entry = slot[antenna];
                const cf32* row =
                    &symbols[(block * d_symbols + entry.symbol) * subcarriers];
                next = std::transform(row, row + subcarriers, next, [&](cf32 symbol) {
                    return d_scale * apply(entry, symbol);
                });
            }
        }
    }
}

void SpaceTimeCode::combine(span<cf32> estimates,
                            span<float> gains,
                            span<const cf32> received,
                            span<const cf32> channel,
                            const ReceivedShape& shape) const
{
    const std::size_t width = shape.subcarriers;
    require(d_symbols < 4, "a quasi-orthogonal code cannot be combined symbol by symbol");
    require(shape.rows % slots() == 0, "the rows must be whole code blocks");
    require(shape.segments > 0 && received.size() == shape.values() &&
                channel.size() == shape.gains(d_antennas),
            "the channel must be [antennas, transmit antennas, segments, subcarriers]");
    require(estimates.size() == shape.rows / slots() * d_symbols * width &&
                gains.size() == estimates.size(),
            "estimates and gains must be [symbols, subcarriers]");
    std::fill(estimates.begin(), estimates.end(), cf32{});
    std::fill(gains.begin(), gains.end(), 0.0F);
    for (std::size_t row = 0; row < shape.rows; ++row) {
        const std::size_t block = row / slots();
        const std::size_t segment = shape.segment_of(block * slots());
        for (std::size_t path = 0; path < shape.antennas * d_antennas; ++path) {
            const Entry entry = d_matrix[row % slots()][path % d_antennas];
            const cf32* y = &received[(path / d_antennas * shape.rows + row) * width];
            const cf32* h = &channel[(path * shape.segments + segment) * width];
            const std::size_t first = (block * d_symbols + entry.symbol) * width;
            for (std::size_t u = 0; entry.sign != 0 && u < width; ++u) {
                estimates[first + u] += apply(entry, std::conj(h[u]) * y[u]);
                gains[first + u] += std::norm(h[u]);
            }
        }
    }
    for (std::size_t i = 0; i < gains.size(); ++i) {
        estimates[i] /= std::max(d_scale * gains[i], std::numeric_limits<float>::min());
        gains[i] *= d_scale * d_scale;
    }
}

} // namespace gr::relay::kernels
