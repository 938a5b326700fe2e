#pragma once

#include <gnuradio/relay/kernels/labelled_points.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::relay::kernels {

/// Counts the errors in a stream of bits against the stream that was sent, and finds the
/// delay between the two by itself.
///
/// It compares blocks. A block that agrees no better than chance starts a search for
/// another delay, which is taken only if chance cannot explain its agreement. A block is
/// never left out for being bad, so fades count in full. Only bits that came before any
/// were sent are skipped. The counts do not depend on how calls cut the streams.
class ErrorCounter
{
public:
    static constexpr std::size_t block_bits = 4096;

    struct Counts {
        std::uint64_t bits = 0, errors = 0;
        double signal = 0, distortion = 0; ///< sums of |sent|^2 and |received - sent|^2
    };

    /// \param max_delay how many bits, either way, a search moves the delay at most.
    /// \param constellation for push_symbols(). \param limit of the bits to count; 0:
    /// none.
    ErrorCounter(std::size_t max_delay,
                 std::optional<LabelledPoints> constellation,
                 std::uint64_t limit = 0);

    /// Bits travel one to a byte.
    void push_sent(span<const std::uint8_t> bits);
    void push_received(span<const std::uint8_t> bits);
    void push_symbols(span<const cf32> symbols);

    /// Counts one block if it can, and returns whether it did. With `ended` it waits for
    /// no more bits.
    bool count_block(bool ended = false);

    const Counts& counts() const { return d_counts; }
    bool has_reached_limit() const { return d_limit > 0 && d_counts.bits >= d_limit; }
    /// The place of a bit among those received less its place among those sent. Nothing
    /// while no block has agreed with any delay.
    std::optional<std::int64_t> delay() const;

    /// The bits that are held and not yet counted.
    std::size_t sent_waiting() const;
    std::size_t received_waiting() const { return d_received.end() - d_position; }

private:
    /// The recent part of a stream.
    template <typename T>
    struct Window {
        std::int64_t first = 0;
        std::vector<T> items;

        std::int64_t end() const { return first + std::int64_t(items.size()); }
        const T* at(std::int64_t place) const { return &items[place - first]; }
        void forget_before(std::int64_t place);
    };

    Counts compare(std::int64_t first, std::int64_t end) const;
    std::optional<std::int64_t> search(std::int64_t first, std::int64_t end) const;
    bool align(std::int64_t first, std::int64_t end);

    std::int64_t d_max_delay;
    std::optional<LabelledPoints> d_constellation;
    std::uint64_t d_limit;
    std::int64_t d_symbol_bits, d_block;
    Window<std::uint8_t> d_sent, d_received;
    Window<cf32> d_symbols;
    std::int64_t d_position = 0; ///< the first received bit that is not counted
    std::int64_t d_searched = 0; ///< and, before the first match, that is not searched
    std::int64_t d_delay = 0;
    bool d_matched = false;
    Counts d_counts;
};

} // namespace gr::relay::kernels
