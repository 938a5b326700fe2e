#include <gnuradio/relay/kernels/error_counter.h>

#include <algorithm>
#include <bitset>
#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr std::int64_t word_bits = 64;

/// Whether so few errors lie 7 standard deviations below chance: one in 10^12 tries.
bool beats_chance(std::uint64_t errors, std::uint64_t bits)
{
    return double(errors) < double(bits) / 2 - 3.5 * std::sqrt(double(bits));
}

std::vector<std::uint64_t> packed(const std::uint8_t* bits, std::int64_t count)
{
    std::vector<std::uint64_t> words(count / word_bits);
    for (std::size_t i = 0; i < words.size() * word_bits; ++i) {
        words[i / word_bits] |= std::uint64_t{ bits[i] } << (i % word_bits);
    }
    return words;
}

void append_bits(std::vector<std::uint8_t>& out, span<const std::uint8_t> bits)
{
    out.resize(out.size() + bits.size());
    std::transform(bits.begin(), bits.end(), out.end() - bits.size(), [](auto bit) {
        return bit & 1U;
    });
}

} // namespace

template <typename T>
void ErrorCounter::Window<T>::forget_before(std::int64_t place)
{
    const std::int64_t old = std::min(place, end()) - first;
    if (2 * old > std::int64_t(items.size())) { // so that each item moves about once
        items.erase(items.begin(), items.begin() + old);
        first += old;
    }
}

ErrorCounter::ErrorCounter(std::size_t max_delay,
                           std::optional<LabelledPoints> constellation,
                           std::uint64_t limit)
    : d_max_delay(max_delay), d_constellation(std::move(constellation)), d_limit(limit),
      d_symbol_bits(d_constellation ? d_constellation->bits_per_symbol() : 1),
      d_block(block_bits - block_bits % d_symbol_bits)
{
}

void ErrorCounter::push_sent(span<const std::uint8_t> bits)
{
    append_bits(d_sent.items, bits);
}

void ErrorCounter::push_received(span<const std::uint8_t> bits)
{
    require(!d_constellation, "this counter takes symbols");
    append_bits(d_received.items, bits);
}

void ErrorCounter::push_symbols(span<const cf32> symbols)
{
    if (!d_constellation) {
        throw std::invalid_argument("this counter takes bits");
    }
    std::vector<std::uint8_t>& bits = d_received.items;
    const std::size_t count = symbols.size() * d_symbol_bits;
    bits.resize(bits.size() + count);
    d_constellation->slice_bits({ bits.data() + bits.size() - count, count }, symbols);
    d_symbols.items.insert(d_symbols.items.end(), symbols.begin(), symbols.end());
}

std::optional<std::int64_t> ErrorCounter::delay() const
{
    return d_matched ? std::optional(d_delay) : std::nullopt;
}

std::size_t ErrorCounter::sent_waiting() const
{
    return std::max<std::int64_t>(d_sent.end() - (d_position - d_delay), 0);
}

/// Compares those of these received bits that have a partner at the present delay.
ErrorCounter::Counts ErrorCounter::compare(std::int64_t first, std::int64_t end) const
{
    Counts counts;
    first = std::max(first, d_sent.first + d_delay);
    end = std::min(end, d_sent.end() + d_delay);
    if (d_limit > 0) {
        end = std::min(end, first + std::int64_t(d_limit - d_counts.bits));
    }
    if (first >= end) {
        return counts;
    }
    counts.bits = end - first;
    const std::uint8_t *received = d_received.at(first),
                       *sent = d_sent.at(first - d_delay);
    for (std::size_t i = 0; i < counts.bits; ++i) {
        counts.errors += received[i] ^ sent[i];
    }
    const std::int64_t symbol = (first + d_symbol_bits - 1) / d_symbol_bits;
    if (const std::int64_t count = end / d_symbol_bits - symbol;
        d_constellation && count > 0) {
        std::vector<cf32> points(count);
        d_constellation->map_bits(points,
                                  { d_sent.at(symbol * d_symbol_bits - d_delay),
                                    points.size() * d_symbol_bits });
        for (std::int64_t i = 0; i < count; ++i) {
            const float error = std::norm(*d_symbols.at(symbol + i) - points[i]);
            counts.signal += std::norm(points[i]);
            counts.distortion += std::isfinite(error) ? error : std::norm(points[i]);
        }
    }
    return counts;
}

/// The delay at which these received bits have the fewest errors, if that beats chance.
std::optional<std::int64_t> ErrorCounter::search(std::int64_t first,
                                                 std::int64_t end) const
{
    const std::int64_t length = std::min(end - first, d_sent.end() - d_sent.first);
    const auto pattern = packed(d_received.at(first), length);
    const std::int64_t bits = std::int64_t(pattern.size()) * word_bits;
    const std::int64_t from = std::max(first - d_delay - d_max_delay, d_sent.first);
    const std::int64_t to = std::min(first - d_delay + d_max_delay + bits, d_sent.end());
    std::pair<std::uint64_t, std::int64_t> best{ bits, 0 }; // errors, and distance
    std::int64_t found = 0;
    for (std::int64_t start = from; start < from + word_bits && start + bits <= to;
         ++start) {
        const auto words = packed(d_sent.at(start), to - start);
        for (std::size_t skip = 0; skip + pattern.size() <= words.size(); ++skip) {
            std::uint64_t errors = 0;
            for (std::size_t i = 0; i < pattern.size(); ++i) {
                errors += std::bitset<word_bits>(pattern[i] ^ words[skip + i]).count();
            }
            const std::int64_t delay = first - start - std::int64_t(skip) * word_bits;
            if (const std::pair tried(errors, std::abs(delay - d_delay)); tried < best) {
                best = tried;
                found = delay;
            }
        }
    }
    return beats_chance(best.first, bits) ? std::optional(found) : std::nullopt;
}

/// Returns whether the block agrees with the delay, which may be a new one.
bool ErrorCounter::align(std::int64_t first, std::int64_t end)
{
    const Counts counts = compare(first, end);
    if (beats_chance(counts.errors, counts.bits)) {
        return true;
    }
    const auto found = search(first, end);
    d_delay = found.value_or(d_delay);
    return found.has_value();
}

bool ErrorCounter::count_block(bool ended)
{
    const auto block_from = [&](std::int64_t first) -> std::optional<std::int64_t> {
        const std::int64_t end = std::min(first + d_block, d_received.end());
        const bool whole =
            end - first == d_block && d_sent.end() >= end - d_delay + d_max_delay;
        return whole || (ended && end > first) ? std::optional(end) : std::nullopt;
    };
    // Until the first match, bits wait: they may be filling, or the first to be counted.
    const std::int64_t patience = d_position + d_max_delay + 2 * d_block;
    while (!d_matched && d_searched < patience) {
        const auto end = block_from(d_searched);
        if (!end && !ended) {
            return false;
        }
        if (!end) {
            break;
        }
        d_matched = align(d_searched, *end);
        d_searched = *end;
    }
    const auto end = block_from(d_position);
    if (!end || has_reached_limit()) {
        return false;
    }
    if (d_matched && d_position >= d_searched) {
        align(d_position, *end);
    }
    const Counts block = compare(d_position, *end);
    d_counts.bits += block.bits;
    d_counts.errors += block.errors;
    d_counts.signal += block.signal;
    d_counts.distortion += block.distortion;
    d_position = *end;
    d_received.forget_before(d_position);
    d_symbols.forget_before(d_position / d_symbol_bits);
    d_sent.forget_before(d_position - d_delay - d_max_delay);
    return true;
}

} // namespace gr::relay::kernels
