#include "blocks/processor/pdu_ports.h"

#include "blocks/processor/channel_state.h"

#include <array>
#include <cmath>
#include <map>

namespace gr::relay {
namespace {

struct changing_key {
    const char *name, *from;
    bool complex;
};

constexpr std::array<changing_key, 2> changing_keys{
    { { "channel", "channel_from", true }, { "noise", "noise_from", false } }
};

pmt::pmt_t vector_for(const changing_key& key, span<const cf32> values)
{
    if (key.complex) {
        return vector_of(values);
    }
    std::vector<float> reals(values.size());
    std::transform(values.begin(), values.end(), reals.begin(), [](cf32 value) {
        return value.real();
    });
    return vector_of(reals);
}

/// A dictionary as the metadata of each item that has any.
std::map<std::uint64_t, metadata> split(metadata meta, std::size_t length)
{
    std::map<std::uint64_t, metadata> parts;
    metadata& first = parts[0] = std::move(meta);
    for (const changing_key& key : changing_keys) {
        if (!first.has(key.from) || !first.has(key.name)) {
            continue;
        }
        const auto starts = whole_numbers(first.take(key.from), key.from);
        const auto values = complex_numbers(first.take(key.name), key.name);
        require(!starts.empty() && values.size() % starts.size() == 0,
                std::string("'") + key.name + "' needs an equal part for each item in '" +
                    key.from + "'");
        const std::size_t size = values.size() / starts.size();
        for (std::size_t i = 0; i < starts.size(); ++i) {
            const auto item = static_cast<std::uint64_t>(starts[i]);
            require(item < length,
                    std::string("'") + key.from + "' must count items of this PDU");
            parts[item].set(key.name,
                            vector_for(key, { values.data() + i * size, size }));
        }
    }
    return parts;
}

/// The reverse: [item][stream] for what changes, and the last value of all else.
metadata join(std::deque<note>& notes)
{
    if (notes.size() == 1 && notes.front().item == 0) {
        return std::move(notes.front().meta);
    }
    metadata joined;
    for (const note& each : notes) {
        for (const auto& entry : each.meta.entries()) {
            joined.set(entry);
        }
    }
    for (const changing_key& key : changing_keys) {
        std::map<std::pair<std::uint64_t, std::size_t>, pmt::pmt_t> parts;
        for (const note& each : notes) {
            if (each.meta.has(key.name)) {
                parts[{ each.item, each.stream }] = each.meta[key.name];
            }
        }
        if (parts.empty() || (parts.size() == 1 && parts.begin()->first.first == 0)) {
            continue;
        }
        std::vector<cf32> values;
        std::vector<std::uint64_t> starts;
        for (const auto& [place, part] : parts) {
            const auto numbers = complex_numbers(part, key.name);
            values.insert(values.end(), numbers.begin(), numbers.end());
            if (starts.empty() || starts.back() != place.first) {
                starts.push_back(place.first);
            }
        }
        joined.set(key.name, vector_for(key, values));
        if (starts.back() > 0) {
            joined.set(key.from,
                       vector_of(std::vector<float>(starts.begin(), starts.end())));
        }
    }
    return joined;
}

pmt::pmt_t as_bytes(const pmt::pmt_t& vector)
{
    std::vector<std::uint8_t> bytes;
    for (const cf32 value : complex_numbers(vector, "the PDU")) {
        require(value.real() >= 0 && value.real() <= 255 &&
                    value == std::floor(value.real()),
                "the PDU must hold bytes");
        bytes.push_back(static_cast<std::uint8_t>(value.real()));
    }
    return vector_of(bytes);
}

/// The PDU's vector, converted if it holds samples in another precision.
pmt::pmt_t as_input(const pmt::pmt_t& vector, const processor& worker)
{
    if (pmt::length(vector) == 0) {
        return vector;
    }
    if (worker.shape().in.type == value_type::byte) {
        return pmt::is_u8vector(vector) ? vector : as_bytes(vector);
    }
    if (worker.shape().in.type == value_type::real) {
        require(pmt::is_f32vector(vector) || pmt::is_f64vector(vector),
                "expected a PDU of floats");
        metadata holder;
        holder.set("the PDU", vector);
        return pmt::is_f32vector(vector) ? vector
                                         : vector_of(take_reals(holder, "the PDU"));
    }
    if (pmt::is_c32vector(vector)) {
        return vector;
    }
    const bool real = pmt::is_f32vector(vector) || pmt::is_f64vector(vector);
    require(pmt::is_c64vector(vector) || (real && worker.takes_real_values()),
            "expected a PDU of complex samples");
    return vector_of(complex_numbers(vector, "the PDU"));
}

pmt::pmt_t as_output(item_queue& queue)
{
    const item_format& format = queue.format();
    const std::size_t size = queue.size() * format.width;
    const auto join_streams = [&](auto value) {
        using T = decltype(value);
        const auto stream = [&](std::size_t index) {
            return span<const T>(reinterpret_cast<const T*>(queue.at(0, index)), size);
        };
        if (format.streams == 1) {
            return vector_of(stream(0));
        }
        std::vector<T> all;
        for (std::size_t index = 0; index < format.streams; ++index) {
            all.insert(all.end(), stream(index).begin(), stream(index).end());
        }
        return vector_of(all);
    };
    if (format.type == value_type::complex) {
        return join_streams(cf32{});
    }
    return format.type == value_type::real ? join_streams(float{})
                                           : join_streams(std::uint8_t{});
}

pmt::pmt_t run(processor& worker, processor::outlet& out, const pmt::pmt_t& pdu)
{
    metadata meta(pmt::car(pdu));
    const processor_shape shape = worker.shape_of(meta);
    const pmt::pmt_t vector = as_input(pmt::cdr(pdu), worker);
    const std::size_t row = shape.in.width * shape.in.streams;
    if (pmt::length(vector) % row != 0) {
        throw std::invalid_argument("the PDU must hold a multiple of " +
                                    std::to_string(row) + " values, not " +
                                    std::to_string(pmt::length(vector)));
    }
    const std::size_t length = pmt::length(vector) / row;
    std::size_t bytes = 0;
    const auto* data =
        static_cast<const std::byte*>(pmt::uniform_vector_elements(vector, bytes));

    out.queue.begin(shape.out);
    out.notes.clear();
    if (channel_state* channel = worker.channel()) {
        channel->forget();
    }
    worker.begin(shape, length);
    auto parts = split(std::move(meta), length);
    std::vector<const void*> starts(shape.in.streams);
    for (auto part = parts.begin(); part != parts.end();) {
        note next{ part->first, 0, std::move(part->second) };
        const std::uint64_t first = next.item;
        const std::uint64_t end = ++part == parts.end() ? length : part->first;
        worker.read(next);
        if (first == 0) { // a PDU keeps its keys even if no item comes of it
            out.notes.push_front(std::move(next));
        } else {
            worker.carry(std::move(next), length);
        }
        for (std::size_t stream = 0; stream < starts.size(); ++stream) {
            starts[stream] = data + (stream * length + first) * shape.in.item_bytes();
        }
        worker.push({ starts, end - first, shape.in.width });
    }
    worker.finish();
    const auto is_empty = [](const note& each) { return each.meta.entries().empty(); };
    out.notes.erase(std::remove_if(out.notes.begin(), out.notes.end(), is_empty),
                    out.notes.end());
    return pmt::cons(join(out.notes).dictionary(), as_output(out.queue));
}

} // namespace

pmt::pmt_t
answer_pdu(processor& worker, processor::outlet& out, const pmt::pmt_t& message)
{
    if (!pmt::is_pdu(message)) {
        return refuse_pdu(
            worker, out, message, "the message is not a PDU (a dictionary and a vector)");
    }
    if (pmt::length(pmt::cdr(message)) == 0 && !worker.takes_empty_bursts()) {
        metadata unused;
        return pmt::cons(pmt::car(message), worker.processor::refuse(unused, message));
    }
    try {
        return run(worker, out, message);
    } catch (const std::logic_error& error) { // PMT's exceptions are these too
        return refuse_pdu(worker, out, message, error.what());
    }
}

pmt::pmt_t refuse_pdu(processor& worker,
                      processor::outlet& out,
                      const pmt::pmt_t& message,
                      const std::string& reason)
{
    const bool is_pdu = pmt::is_pdu(message);
    metadata meta(is_pdu ? pmt::car(message) : pmt::make_dict());
    const pmt::pmt_t vector = is_pdu ? pmt::cdr(message) : pmt::make_c32vector(0, 0);
    if (!meta.has("error") || pmt::length(vector) > 0) { // else keep the first reason
        out.report(reason);
        meta.set("error", reason);
    }
    const pmt::pmt_t answer = worker.refuse(meta, vector);
    return pmt::cons(meta.dictionary(), answer);
}

} // namespace gr::relay
