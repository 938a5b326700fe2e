#include "blocks/processor/stream_ports.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <cstring>
#include <map>

namespace gr::relay {
namespace {

/// Input items per push: few enough that they and their output stay in the cache.
std::size_t step_of(const processor_shape& shape)
{
    constexpr double step_bytes = 1 << 16;
    const double bytes =
        std::max(static_cast<double>(shape.in.item_bytes()),
                 static_cast<double>(shape.out.item_bytes()) * shape.rate);
    return static_cast<std::size_t>(std::ceil(step_bytes / bytes));
}

/// The value of a length tag, or 0 if it is no count.
std::uint64_t count_of(const pmt::pmt_t& value)
{
    constexpr long longest = 1L << 48; // output lengths must not overflow
    const long count = whole_number_of(value, 0);
    return count > 0 && count <= longest ? count : 0;
}

/// GNU Radio ends a source behind a block that is done only once its buffer is full. One
/// that has fallen silent, such as a socket's, must be told.
void end_sources_of(gr::block& block)
{
    const gr::block_detail_sptr detail = block.detail();
    for (int port = 0; port < detail->ninputs(); ++port) {
        end_sources_of(*detail->input(port)->buffer()->link());
    }
    if (detail->ninputs() == 0) {
        block._post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    }
}

} // namespace

stream_ports::stream_ports(gr::block& block,
                           processor& worker,
                           processor::outlet& out,
                           const std::string& length_tag)
    : d_block(block), d_worker(worker), d_out(out),
      d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::intern(length_tag)),
      d_step(step_of(worker.shape())), d_starts(worker.shape().in.streams)
{
    require(!length_tag.empty() || !worker.holds_bursts() || worker.frame_items() > 0,
            "with stream ports this block needs length_tag: the tag that starts each "
            "burst and counts its items, such as packet_len");
}

bool stream_ports::input_has_ended() const
{
    for (unsigned port = 0; port < d_starts.size(); ++port) {
        const auto reader = d_block.detail()->input(port);
        const gr::thread::scoped_lock lock(*reader->mutex());
        if (reader->done() && reader->items_available() == 0) {
            return true;
        }
    }
    return false;
}

bool stream_ports::must_finish() const
{
    const bool empty_burst = !d_begun && pmt::is_null(d_length_key) &&
                             d_worker.takes_empty_bursts() && !d_worker.holds_bursts();
    return (d_burst || empty_burst) && input_has_ended();
}

bool stream_ports::needs_input() const
{
    return d_out.queue.size() == 0 && !d_worker.has_ended() && !must_finish();
}

int stream_ports::work(std::size_t room,
                       std::size_t available,
                       const gr_vector_const_void_star& inputs,
                       const gr_vector_void_star& outputs)
{
    if (d_worker.has_ended() && d_out.queue.size() == 0) {
        end_sources_of(d_block);
        return gr::block::WORK_DONE;
    }
    if (must_finish()) {
        if (!d_burst) {
            begin_burst(std::nullopt);
        }
        end_burst();
    }
    std::size_t consumed = 0;
    std::size_t produced = give(outputs, 0, room);
    while (produced < room && consumed < available && !d_worker.has_ended()) {
        d_out.queue.lend(outputs, produced, room - produced);
        consumed += take(inputs, consumed, std::min(d_step, available - consumed));
        produced += give(outputs, produced, room);
    }
    d_block.consume_each(static_cast<int>(consumed));
    return static_cast<int>(produced);
}

/// Consumes up to `count` items, never across the start or the end of a burst.
std::size_t stream_ports::take(const gr_vector_const_void_star& inputs,
                               std::size_t skipped,
                               std::size_t count)
{
    const std::uint64_t first = d_block.nitems_read(0) + skipped;
    if (!d_burst) {
        return seek_burst(first, count);
    }
    const std::uint64_t start = d_burst->taken;
    const std::optional<std::uint64_t> length = d_burst->length;
    count = std::min<std::uint64_t>(count, length.value_or(UINT64_MAX) - start);

    const item_format& format = d_worker.shape().in;
    const auto push_until = [&](std::uint64_t end) {
        const std::uint64_t from = std::exchange(d_burst->taken, end);
        for (std::size_t port = 0; port < d_starts.size(); ++port) {
            d_starts[port] = static_cast<const std::byte*>(inputs[port]) +
                             (skipped + from - start) * format.item_bytes();
        }
        if (end > from && attempt([&] {
                d_worker.push({ d_starts, end - from, format.width });
            })) {
            d_failing = false;
        }
    };
    for (note& next : notes_in(first, count)) {
        next.item += start;
        push_until(next.item);
        attempt([&] { d_worker.read(next); }, false);
        d_worker.carry(std::move(next), length);
    }
    push_until(start + count);
    if (start + count == length) {
        end_burst();
    }
    return count;
}

/// Opens the first burst that starts among these items, and returns how many lie before
/// it.
std::size_t stream_ports::seek_burst(std::uint64_t first, std::size_t count)
{
    if (pmt::is_null(d_length_key)) {
        const std::uint64_t frame = d_worker.frame_items();
        begin_burst(frame > 0 ? std::optional(frame) : std::nullopt);
        return 0;
    }
    d_block.detail()->get_tags_in_range(
        d_tags, 0, first, first + count, d_length_key, d_block.unique_id());
    const auto start = std::find_if(d_tags.begin(), d_tags.end(), [](const auto& tag) {
        return count_of(tag.value) > 0;
    });
    const std::size_t outside = start == d_tags.end() ? count : start->offset - first;
    if (outside > 0 && !std::exchange(d_dropping, true)) {
        d_out.report("dropping items outside any burst: there is no tag '" +
                     pmt::symbol_to_string(d_length_key) +
                     "' with a positive count; tag the bursts, or clear length_tag");
    }
    if (start != d_tags.end()) {
        d_dropping = false;
        begin_burst(count_of(start->value));
    }
    return outside;
}

void stream_ports::begin_burst(std::optional<std::uint64_t> length)
{
    d_burst = open_burst{ length };
    d_begun = true;
    d_failing = false;
    d_out.queue.begin(d_worker.shape().out);
    d_out.notes.clear();
    d_worker.begin(d_worker.shape(), length);
    if (const auto promised = length ? d_worker.output_length(*length) : std::nullopt) {
        tag_length(*promised);
    }
}

void stream_ports::end_burst()
{
    attempt([&] { d_worker.finish(); });
    if (!d_worker.output_length(d_burst->taken)) {
        tag_length(d_out.queue.made());
    }
    d_burst.reset();
}

void stream_ports::tag_length(std::uint64_t length)
{
    if (pmt::is_null(d_length_key)) {
        return;
    }
    metadata meta;
    meta.set({ d_length_key, pmt::from_long(static_cast<long>(length)) });
    for (std::size_t port = 0; port < d_worker.shape().out.streams; ++port) {
        d_out.notes.push_front({ 0, port, meta });
    }
}

/// The tags on these items in order, counted from the first.
std::vector<note> stream_ports::notes_in(std::uint64_t first, std::size_t count)
{
    std::map<std::pair<std::uint64_t, std::size_t>, metadata> found;
    for (unsigned port = 0; port < d_starts.size(); ++port) {
        d_block.detail()->get_tags_in_range(
            d_tags, port, first, first + count, d_block.unique_id());
        for (const gr::tag_t& tag : d_tags) {
            if (!pmt::eq(tag.key, d_length_key)) {
                found[{ tag.offset - first, port }].set(
                    { tag.key, tag.value, tag.srcid });
            }
        }
    }
    std::vector<note> notes;
    notes.reserve(found.size());
    for (auto& [place, meta] : found) {
        notes.push_back({ place.first, place.second, std::move(meta) });
    }
    return notes;
}

/// If the step fails, zeros stand for its output, so that what follows keeps its place.
template <typename Step>
bool stream_ports::attempt(Step step, bool makes_output)
{
    item_queue& queue = d_out.queue;
    const std::uint64_t first = queue.made();
    try {
        step();
        return true;
    } catch (const std::logic_error& error) { // PMT's exceptions are these too
        const bool is_news = !std::exchange(d_failing, true);
        if (is_news) {
            d_out.report(error.what());
        }
        const std::uint64_t due =
            makes_output ? d_worker.filler_length(d_burst->taken) : 0;
        const std::size_t missing = due - std::min(due, first);
        queue.truncate(first);
        queue.grow(missing);
        for (std::size_t port = 0; port < queue.format().streams; ++port) {
            std::fill_n(queue.at(first, port),
                        missing * queue.format().item_bytes(),
                        std::byte{});
            if (is_news) {
                d_out.notes.push_back({ first, port, {} });
                d_out.notes.back().meta.set("error", error.what());
            }
        }
        return false;
    }
}

/// Moves what fits of the queue behind the `given` items of this call, with its tags.
std::size_t stream_ports::give(const gr_vector_void_star& outputs,
                               std::size_t given,
                               std::size_t room)
{
    item_queue& queue = d_out.queue;
    const std::size_t count = std::min(room - given, queue.size());
    const std::size_t item_bytes = queue.format().item_bytes();
    const std::uint64_t first = queue.passed();
    for (std::size_t port = 0; count > 0 && port < outputs.size(); ++port) {
        std::byte* place = static_cast<std::byte*>(outputs[port]) + given * item_bytes;
        if (place != queue.at(first, port)) {
            std::memcpy(place, queue.at(first, port), count * item_bytes);
        }
    }
    const auto is_due = [&](const note& each) {
        return count > 0 && each.item < first + count;
    };
    for (const note& each : d_out.notes) {
        if (!is_due(each) || each.stream >= outputs.size()) {
            continue;
        }
        gr::tag_t tag;
        tag.offset =
            d_block.nitems_written(0) + given + std::max(each.item, first) - first;
        for (const auto& [key, value, source] : each.meta.entries()) {
            std::tie(tag.key, tag.value, tag.srcid) = std::tie(key, value, source);
            d_block.detail()->add_item_tag(each.stream, tag);
        }
    }
    d_out.notes.erase(std::remove_if(d_out.notes.begin(), d_out.notes.end(), is_due),
                      d_out.notes.end());
    queue.pass(count);
    return count;
}

} // namespace gr::relay
