#include "burst_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <cmath>

namespace gr::relay {
namespace {

/// Output per conversion, in complex values: small enough to stay in the cache.
constexpr double step_values = 4096;

std::size_t width(const gr::io_signature::sptr& port)
{
    return port->sizeof_stream_item(0) / sizeof(gr_complex);
}

/// The value of a length tag, or 0 if it is no count.
uint64_t count_of(const pmt::pmt_t& value)
{
    if (pmt::is_integer(value)) {
        return std::max(pmt::to_long(value), 0L);
    }
    return pmt::is_uint64(value) ? pmt::to_uint64(value) : 0;
}

} // namespace

burst_block::burst_block(const std::string& length_tag)
    : d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::intern(length_tag)),
      d_in_width(width(input_signature())), d_out_width(width(output_signature()))
{
    set_tag_propagation_policy(TPP_DONT);
}

bool burst_block::input_has_ended()
{
    const auto reader = detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

void burst_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    const bool has_output = d_given < d_queued || (d_burst && input_has_ended());
    required[0] = has_output ? 0 : 1;
}

int burst_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const gr_complex*>(input_items[0]);
    auto* out = static_cast<gr_complex*>(output_items[0]);
    const auto available = static_cast<std::size_t>(ninput_items[0]);
    const auto room = static_cast<std::size_t>(noutput_items);
    const auto step =
        static_cast<std::size_t>(std::ceil(step_values / d_out_width / relative_rate()));

    if (d_burst && input_has_ended()) {
        end_burst();
    }
    std::size_t consumed = 0;
    std::size_t produced = give(out, room);
    while (produced < room && consumed < available) {
        d_next_out = nitems_written(0) + produced; // the queue is empty here
        consumed += take(in + consumed * d_in_width,
                         nitems_read(0) + consumed,
                         std::min(step, available - consumed));
        produced += give(out + produced * d_out_width, room - produced);
    }
    consume_each(static_cast<int>(consumed));
    return static_cast<int>(produced);
}

/// Consumes up to `count` items, never across the start or the end of a burst.
std::size_t burst_block::take(const gr_complex* in, uint64_t first, std::size_t count)
{
    if (!d_burst) {
        return seek_burst(first, count);
    }
    const uint64_t left = d_burst->length.value_or(UINT64_MAX) - d_burst->taken;
    count = std::min<uint64_t>(count, left);
    carry_tags(first, count);
    convert({ in, count * d_in_width });
    d_burst->taken += count;
    if (count == left) {
        end_burst();
    }
    return count;
}

/// Opens the first burst that starts among these items, and returns how many lie before
/// it.
std::size_t burst_block::seek_burst(uint64_t first, std::size_t count)
{
    if (pmt::is_null(d_length_key)) {
        d_burst = burst{ std::nullopt };
        return 0;
    }
    std::vector<gr::tag_t> tags;
    get_tags_in_range(tags, 0, first, first + count, d_length_key);
    const auto start = std::find_if(tags.begin(), tags.end(), [](const gr::tag_t& tag) {
        return count_of(tag.value) > 0;
    });
    if (start != tags.end()) {
        d_burst = burst{ count_of(start->value) };
        if (const uint64_t length = output_length(count_of(start->value))) {
            add_item_tag(
                0, d_next_out, d_length_key, pmt::from_long(static_cast<long>(length)));
        }
        count = start->offset - first;
    }
    if (count > 0 && !d_warned) {
        d_warned = true;
        d_logger->warn("dropping items outside any burst: item {} has no tag '{}' with a "
                       "positive count",
                       first,
                       pmt::symbol_to_string(d_length_key));
    }
    return count;
}

void burst_block::carry_tags(uint64_t first, std::size_t count)
{
    std::vector<gr::tag_t> tags;
    get_tags_in_range(tags, 0, first, first + count);
    for (auto& tag : tags) {
        const auto position =
            tag_position(d_burst->taken + (tag.offset - first), d_burst->length);
        if (position && !pmt::eq(tag.key, d_length_key)) {
            on_tag(tag, *position);
            tag.offset = d_next_out + (*position - d_burst->made);
            add_item_tag(0, tag);
        }
    }
}

void burst_block::end_burst()
{
    finish();
    d_burst.reset();
}

kernels::span<gr_complex> burst_block::append(std::size_t items)
{
    const std::size_t first = d_queued * d_out_width;
    d_queued += items;
    d_burst->made += items;
    d_queue.resize(std::max(d_queue.size(), d_queued * d_out_width));
    return { d_queue.data() + first, items * d_out_width };
}

std::size_t burst_block::give(gr_complex* out, std::size_t room)
{
    const std::size_t count = std::min(room, d_queued - d_given);
    std::copy_n(d_queue.data() + d_given * d_out_width, count * d_out_width, out);
    d_given += count;
    if (d_given == d_queued) {
        d_given = d_queued = 0;
    }
    return count;
}

} // namespace gr::relay
