#include <gnuradio/relay/kernels/diamond_timing.h>

#include "kernels/diamond/circle.h"

namespace gr::relay::kernels {

std::vector<std::int64_t> DiamondCuts::starts(std::int64_t blocks) const
{
    require(blocks >= 1, "blocks must be 1 or more");
    std::vector<std::int64_t> all;
    for (std::int64_t row = 0; row < blocks + row_delay(blocks); ++row) {
        all.push_back(kind == 2 && row >= blocks
                          ? firsts[1 - early] + (row - blocks) * period
                          : firsts[early] + row * period);
    }
    return all;
}

DiamondTiming::DiamondTiming(int subcarriers,
                             int prefix_samples,
                             int largest_lag,
                             bool duplex)
    : size(subcarriers), prefix(prefix_samples), spread(largest_lag), full_duplex(duplex)
{
    require(size >= 4 && size <= 2048, "subcarriers must be 4 to 2048");
    require(spread >= 0 && spread <= 2048, "spread must be 0 to 2048 samples");
    require(prefix >= size + 2 * spread && prefix <= 16384,
            "prefix must be from subcarriers + 2 spread to 16384 samples");
}

std::int64_t DiamondTiming::window(std::int64_t arrival_a, std::int64_t arrival_b) const
{
    const bool b_is_close =
        circle::place(arrival_b - arrival_a, period()) < size + spread;
    return arrival_a + (b_is_close ? prefix : spread);
}

DiamondCuts DiamondTiming::cuts(std::int64_t first, std::int64_t second) const
{
    const std::int64_t burst = size + spread, apart = std::abs(second - first);
    const std::int64_t rest = apart % period();
    std::int64_t start = std::min(first, second);
    DiamondCuts cuts{ 0, apart / period(), second < first ? 1 : 0, {}, size, period() };
    if (full_duplex) {
        const bool near = 2 * rest < period();
        start += near ? prefix : 2 * spread;
        cuts.block_delay += near ? 0 : 1;
    } else if (rest < burst) {
        cuts.kind = 1;
        cuts.length = burst + rest;
    } else if (rest <= period() - burst) {
        cuts.kind = 2;
        cuts.length = burst;
        cuts.firsts = { first, second };
        return cuts;
    } else {
        cuts.kind = 3;
        cuts.length = burst + period() - rest;
        start -= period() - rest;
        ++cuts.block_delay;
    }
    if (cuts.block_delay == 0) {
        cuts.early = 0;
    }
    cuts.firsts[cuts.early] = start;
    cuts.firsts[1 - cuts.early] = start + cuts.block_delay * period();
    return cuts;
}

void DiamondTiming::forward(span<cf32> sent,
                            span<const cf32> heard,
                            const Gate& gate) const
{
    require(sent.size() == heard.size(), "a relay sends as many samples as it heard");
    const auto count = std::int64_t(heard.size());
    if (full_duplex) {
        const std::int64_t time = gate.time.value_or(0);
        return circle::retune(sent.data(), heard, gate.gain, gate.shift, time, size);
    }
    std::fill(sent.begin(), sent.end(), cf32{});
    std::int64_t start = circle::place(gate.window, period()) - period();
    for (; start < count; start += period()) {
        const std::int64_t first = std::max<std::int64_t>(start, 0);
        const std::int64_t end = std::min(start + size, count);
        if (first < end) {
            circle::retune(&sent[first],
                           heard.subspan(first, end - first),
                           gate.gain,
                           gate.shift,
                           first + gate.time.value_or(-start),
                           size);
        }
    }
}

LongPrefixOfdm::LongPrefixOfdm(std::size_t size, std::size_t prefix)
    : d_inverse(size, Fft::Direction::inverse), d_prefix(prefix)
{
}

void LongPrefixOfdm::modulate(span<cf32> blocks, span<const cf32> symbols)
{
    const std::size_t size = d_inverse.size(), period = d_prefix + size;
    const std::size_t count = symbols.size() / size;
    require(symbols.size() == count * size && blocks.size() == count * period,
            "each row of symbols makes one block with its prefix");
    for (std::size_t block = 0; block < count; ++block) {
        const span<cf32> body = blocks.subspan(block * period + d_prefix, size);
        d_inverse.transform(body, symbols.subspan(block * size, size));
        circle::unroll(
            blocks.subspan(block * period, d_prefix), body, -std::int64_t(d_prefix));
    }
}

} // namespace gr::relay::kernels
