#pragma once

// A burst's items and metadata, whichever ports they travel through.

#include "blocks/processor/numbers.h"

#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace gr::relay {

enum class value_type { complex, real, byte };

/// One side of a processor: equal streams of items.
struct item_format {
    value_type type = value_type::complex;
    std::size_t width = 1; ///< values in an item
    std::size_t streams = 1;

    std::size_t item_bytes() const
    {
        const std::size_t real = type == value_type::byte ? 1 : sizeof(float);
        return width * (type == value_type::complex ? sizeof(cf32) : real);
    }
};

/// One stream of complex vectors. \throws std::invalid_argument, naming the parameter.
inline item_format vectors_of(int width, const char* name = "vlen")
{
    return { value_type::complex, checked(name, width, 1, 1 << 16) };
}

/// The same stretch of every input.
struct items {
    span<const void* const> starts;
    std::size_t count, width;

    template <typename T = cf32>
    span<const T> values(std::size_t stream = 0) const
    {
        return { static_cast<const T*>(starts[stream]), count * width };
    }
};

/// Metadata that holds from an item of a burst on.
struct note {
    std::uint64_t item;
    std::size_t stream;
    metadata meta;
};

/// The items of one burst that have been made and not yet passed on.
class item_queue
{
public:
    void begin(const item_format& format)
    {
        d_format = format;
        d_streams.resize(std::max(d_streams.size(), format.streams));
        d_made = d_front = d_passed = 0;
    }

    const item_format& format() const { return d_format; }
    std::uint64_t made() const { return d_made; }
    std::uint64_t passed() const { return d_passed; }
    std::size_t size() const { return d_made - d_passed; }

    /// Offers an empty queue the memory in which its next items are wanted: from item
    /// `first` of each buffer on. While they fit, they are made there and need no copy.
    void lend(span<void* const> buffers, std::size_t first, std::size_t room)
    {
        d_lent = buffers;
        d_lent_first = first;
        d_lent_room = room;
    }

    /// Makes room for more items on every stream.
    void grow(std::size_t count)
    {
        const std::size_t held = d_made - d_front, item_bytes = d_format.item_bytes();
        d_made += count;
        if (!d_lent.empty() && held + count <= d_lent_room) {
            return;
        }
        for (std::size_t stream = 0; stream < d_format.streams; ++stream) {
            std::vector<std::byte>& own = d_streams[stream];
            own.resize(std::max(own.size(), (held + count) * item_bytes));
            if (!d_lent.empty()) {
                std::copy_n(at(d_front, stream), held * item_bytes, own.data());
            }
        }
        d_lent = {};
    }

    /// Valid until the next grow().
    std::byte* at(std::uint64_t item, std::size_t stream)
    {
        if (d_lent.empty()) {
            return d_streams[stream].data() + (item - d_front) * d_format.item_bytes();
        }
        return static_cast<std::byte*>(d_lent[stream]) +
               (d_lent_first + item - d_front) * d_format.item_bytes();
    }

    /// Ends a loan too, so it must pass all that is in lent memory.
    void pass(std::size_t count)
    {
        d_passed += count;
        d_front = d_passed == d_made ? d_made : d_front;
        d_lent = {};
    }

    /// Takes back what was made from \p item on.
    void truncate(std::uint64_t item) { d_made = item; }

private:
    item_format d_format;
    std::vector<std::vector<std::byte>> d_streams; ///< they only grow
    std::uint64_t d_made = 0, d_passed = 0;
    std::uint64_t d_front = 0; ///< the item at the start of the memory
    span<void* const> d_lent;
    std::size_t d_lent_first = 0, d_lent_room = 0;
};

} // namespace gr::relay
