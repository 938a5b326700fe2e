#pragma once

#include "blocks/processor/burst.h"

#include <gnuradio/basic_block.h>

#include <functional>
#include <optional>
#include <string>

namespace gr::relay {

class channel_state;

struct processor_shape {
    item_format in, out;
    double rate = 1; ///< output items per input item, roughly
    /// Metadata goes from input i to output i. Otherwise the first input's goes to all.
    bool parallel = false;
    /// It tags bursts by itself, so a stock tagged stream block may follow it.
    bool makes_bursts = false;
};

/// A burst and its metadata in, a burst and its metadata out. It knows nothing of ports.
///
/// For each burst its host calls begin(), then read() and push() in the order of the
/// items, then finish(). The output must not depend on how push() cuts the burst. Any of
/// these may throw std::invalid_argument with a reason that names the cure.
class processor
{
public:
    /// Where the results go.
    struct outlet {
        item_queue queue;
        std::deque<note> notes;
        std::function<void(const std::string&)> report;
        gr::basic_block* block = nullptr;
    };

    explicit processor(const processor_shape& shape) : d_shape(shape) {}
    virtual ~processor() = default;

    void attach(outlet& out) { d_out = &out; }
    const processor_shape& shape() const { return d_shape; }

    /// The shape of one PDU, which unlike a stream's may follow from its metadata.
    virtual processor_shape shape_of(const metadata& /*meta*/) { return d_shape; }
    /// The input items that count as a burst in an endless stream; 0 for all of it.
    virtual std::size_t frame_items() const { return 0; }
    /// Whether it holds a burst until the end. Then it cannot take all of a stream.
    virtual bool holds_bursts() const { return false; }
    /// Otherwise an empty PDU, which has failed earlier, passes untouched.
    virtual bool takes_empty_bursts() const { return false; }
    /// Whether a PDU of real values may stand for complex ones.
    virtual bool takes_real_values() const { return true; }
    /// The state that the host feeds from the message port `channel`, if it has one.
    virtual channel_state* channel() { return nullptr; }
    /// Once true, the block ends when its output has left.
    virtual bool has_ended() const { return false; }

    /// The output items of a burst, or nothing if only its values can tell.
    virtual std::optional<std::uint64_t> output_length(std::uint64_t input_length) const
    {
        return input_length;
    }

    /// The zeros that stand for the output of so many items on a stream, if they fail.
    virtual std::uint64_t filler_length(std::uint64_t input_length) const
    {
        return output_length(input_length).value_or(0);
    }

    /// The output item for metadata on an input item, or nothing to drop it.
    virtual std::optional<std::uint64_t>
    output_item(std::uint64_t item, std::optional<std::uint64_t> /*input_length*/) const
    {
        return item;
    }

    virtual void begin(const processor_shape& /*shape*/,
                       std::optional<std::uint64_t> /*length*/)
    {
    }
    /// Sees metadata before its item. What it leaves there goes on to the output.
    virtual void read(note& /*next*/) {}
    virtual void push(const items& in) = 0;
    virtual void finish() {}

    /// The vector of the answer to a PDU that failed; may add to its metadata.
    virtual pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector);

    /// Puts an input's metadata on the output, as output_item() and the shape say.
    void carry(note from, std::optional<std::uint64_t> input_length);

protected:
    /// Room for more items on every output; returns the first output's.
    template <typename T = cf32>
    span<T> append(std::size_t count)
    {
        d_out->queue.grow(count);
        return newest<T>(count, 0);
    }

    /// The last items that were appended.
    template <typename T = cf32>
    span<T> newest(std::size_t count, std::size_t stream)
    {
        item_queue& queue = d_out->queue;
        return { reinterpret_cast<T*>(queue.at(queue.made() - count, stream)),
                 count * queue.format().width };
    }

    template <typename T>
    void append_copy(span<const T> values)
    {
        const auto out = append<T>(values.size() / d_out->queue.format().width);
        std::copy(values.begin(), values.end(), out.begin());
    }

    /// The output items of this burst so far.
    std::uint64_t made() const { return d_out->queue.made(); }

    /// New metadata for an output item that has not been passed on.
    metadata& note_at(std::uint64_t item, std::size_t stream = 0);

    /// Reports a failure at the next output item, and goes on.
    void complain(const std::string& reason);

    /// Sends a PDU on a further message port, if anything listens there.
    void publish(const char* port, const metadata& meta, span<const cf32> values);

private:
    processor_shape d_shape;
    outlet* d_out = nullptr;
};

/// A processor that needs all of a burst at once.
class burst_processor : public processor
{
public:
    static constexpr std::size_t max_burst_bytes = std::size_t{ 1 } << 30;

    using processor::processor;

    bool holds_bursts() const final { return true; }
    void begin(const processor_shape& shape, std::optional<std::uint64_t> length) final;
    void read(note& next) final;
    void push(const items& in) final;
    void finish() final;

protected:
    struct burst : items {
        /// In order. The first is that of the first item of the first input.
        std::vector<note>& notes;

        metadata& meta() const { return notes.front().meta; }
    };

    /// What it leaves in the notes goes on to the output.
    virtual void process(const burst& in) = 0;

private:
    void run(const items& in);

    item_queue d_held;
    std::vector<note> d_notes;
    std::optional<std::uint64_t> d_length;
    bool d_done = false;
};

} // namespace gr::relay
