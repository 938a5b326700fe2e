#include "blocks/processor/processor.h"

#include <cstring>

namespace gr::relay {

pmt::pmt_t processor::refuse(metadata& /*meta*/, const pmt::pmt_t& /*vector*/)
{
    switch (d_shape.out.type) {
    case value_type::byte:
        return pmt::make_u8vector(0, 0);
    case value_type::real:
        return pmt::make_f32vector(0, 0);
    default:
        return pmt::make_c32vector(0, 0);
    }
}

void processor::carry(note from, std::optional<std::uint64_t> input_length)
{
    const auto item = output_item(from.item, input_length);
    if (!item || from.meta.entries().empty() || (from.stream > 0 && !d_shape.parallel)) {
        return;
    }
    const std::size_t streams = d_shape.parallel ? 1 : d_out->queue.format().streams;
    for (std::size_t stream = 1; stream < streams; ++stream) {
        note_at(*item, stream) = from.meta;
    }
    note_at(*item, from.stream) = std::move(from.meta);
}

metadata& processor::note_at(std::uint64_t item, std::size_t stream)
{
    return d_out->notes.emplace_back(note{ item, stream, {} }).meta;
}

void processor::complain(const std::string& reason)
{
    d_out->report(reason);
    note_at(made()).set("error", reason);
}

void processor::publish(const char* port, const metadata& meta, span<const cf32> values)
{
    const pmt::pmt_t name = pmt::mp(port);
    if (!values.empty() && !pmt::is_null(d_out->block->message_subscribers(name))) {
        d_out->block->message_port_pub(name,
                                       pmt::cons(meta.dictionary(), vector_of(values)));
    }
}

void burst_processor::begin(const processor_shape& shape,
                            std::optional<std::uint64_t> length)
{
    d_held.begin(shape.in);
    d_notes.assign(1, { 0, 0, {} });
    d_length = length;
    d_done = false;
}

void burst_processor::read(note& next)
{
    if (next.item > 0 || next.stream > 0) {
        d_notes.push_back({ next.item, next.stream, {} });
    }
    std::swap(d_notes.back().meta, next.meta);
}

void burst_processor::push(const items& in)
{
    if (d_held.made() == 0 && in.count == d_length) {
        return run(in); // without a copy
    }
    const std::size_t item_bytes = d_held.format().item_bytes();
    if (d_length > max_burst_bytes / item_bytes) {
        d_done = true;
        d_notes.resize(1);
        throw std::invalid_argument("a burst of more than 1 GiB cannot be held; check "
                                    "the length tag, or send shorter bursts");
    }
    const std::uint64_t first = d_held.made();
    d_held.grow(in.count);
    for (std::size_t stream = 0; stream < in.starts.size(); ++stream) {
        std::memcpy(d_held.at(first, stream), in.starts[stream], in.count * item_bytes);
    }
}

void burst_processor::finish()
{
    if (d_done) {
        return;
    }
    std::vector<const void*> starts(d_held.format().streams);
    for (std::size_t stream = 0; stream < starts.size(); ++stream) {
        starts[stream] = d_held.at(0, stream);
    }
    run({ starts, d_held.size(), d_held.format().width });
}

void burst_processor::run(const items& in)
{
    d_done = true;
    const auto carry_notes = [&] {
        for (note& each : d_notes) {
            carry(std::move(each), in.count);
        }
    };
    try {
        process({ in, d_notes });
    } catch (const std::logic_error&) {
        carry_notes();
        throw;
    }
    carry_notes();
}

} // namespace gr::relay
