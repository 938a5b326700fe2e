#include "blocks/processor/host.h"

#include "blocks/processor/pdu_ports.h"
#include "blocks/processor/stream_ports.h"

#include <gnuradio/io_signature.h>

namespace gr::relay {
namespace {

/// What half a buffer beside a processor holds. With GNU Radio's 32 KiB, waking the
/// threads costs more than the work. And a stock tagged stream block needs each burst to
/// fit into half the buffers on both its sides.
constexpr std::size_t endless_bytes = 1 << 18, burst_bytes = 1 << 21;

/// A power of two, which suits the pages of a buffer with any size of item.
double items_in(std::size_t bytes, const item_format& format)
{
    const double items = static_cast<double>(bytes) / double(format.item_bytes());
    return std::exp2(std::ceil(std::log2(std::max(items, 1.0))));
}

constexpr auto flooded = "dropped a PDU, as more than 256 MiB were waiting; slow the "
                         "source down, or use stream ports";

std::size_t bytes_of(const pmt::pmt_t& message)
{
    if (!pmt::is_pdu(message)) {
        return 0;
    }
    const pmt::pmt_t vector = pmt::cdr(message);
    return pmt::length(vector) * pmt::uniform_vector_itemsize(vector);
}

} // namespace

port_settings port_settings::named(const std::string& kind, const std::string& length_tag)
{
    require(kind == "stream" || kind == "pdu",
            "ports must be 'stream' or 'pdu', not '" + kind + "'");
    return kind == "pdu" ? pdus() : streams(length_tag);
}

gr::io_signature::sptr signature_of(const item_format& format, const port_settings& ports)
{
    if (ports.kind == port_settings::pdu) {
        return gr::io_signature::make(0, 0, 0);
    }
    const auto streams = static_cast<int>(format.streams);
    return gr::io_signature::make(
        streams, streams, static_cast<int>(format.item_bytes()));
}

processor_host::processor_host(std::unique_ptr<processor> worker,
                               const port_settings& ports)
    : d_worker(std::move(worker))
{
    d_outlet.block = this;
    d_outlet.report = [this](const std::string& reason) { report(reason); };
    d_worker->attach(d_outlet);
    if (ports.kind == port_settings::stream) {
        open_streams(ports.length_tag);
    } else {
        open_pdu_ports();
    }
    if (channel_state* channel = d_worker->channel()) {
        open_channel_port(*channel);
    }
}

processor_host::~processor_host() = default;

void processor_host::open_streams(const std::string& length_tag)
{
    d_streams = std::make_unique<stream_ports>(*this, *d_worker, d_outlet, length_tag);
    const processor_shape& shape = d_worker->shape();
    set_relative_rate(shape.rate);
    set_tag_propagation_policy(TPP_DONT);

    const std::size_t bytes =
        length_tag.empty() && !shape.makes_bursts ? endless_bytes : burst_bytes;
    const double outputs = items_in(bytes, shape.out);
    for (std::size_t port = 0; port < shape.out.streams; ++port) {
        set_min_output_buffer(static_cast<int>(port), std::lround(2 * outputs));
    }
    const double from_inputs = items_in(bytes, shape.in) * shape.rate;
    d_buffer_hint = static_cast<int>(std::clamp(from_inputs, 1.0, 2 * outputs));
}

/// GNU Radio sizes the buffer before a block by that block's output multiple. So it
/// states a large one while buffers are made, and from start() on takes any number.
bool processor_host::check_topology(int /*inputs*/, int outputs)
{
    long multiple = d_buffer_hint;
    for (int port = 0; port < outputs; ++port) {
        if (const long most = max_output_buffer(port); most > 0) {
            multiple = std::clamp(most / 2, 1L, multiple); // the user's limit comes first
        }
    }
    set_output_multiple(static_cast<int>(multiple));
    return true;
}

bool processor_host::start()
{
    set_output_multiple(1);
    return true;
}

void processor_host::open_pdu_ports()
{
    message_port_register_in(d_in_port);
    message_port_register_out(d_out_port);
    set_msg_handler(d_in_port, [this](const pmt::pmt_t& message) { serve(message); });
    // The scheduler can see upstream's "done" before a PDU that was sent just ahead of
    // it, and would then drop the last PDU of a stream.
    set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
        serve(delete_head_nowait(d_in_port));
        system_handler(command);
    });
}

void processor_host::open_channel_port(channel_state& channel)
{
    message_port_register_in(pmt::mp("channel"));
    set_msg_handler(pmt::mp("channel"), [this, &channel](const pmt::pmt_t& message) {
        const std::lock_guard lock(d_lock);
        try {
            channel.set_from_message(message);
        } catch (const std::logic_error& error) {
            report(error.what());
        }
    });
}

void processor_host::handle(const pmt::pmt_t& message)
{
    message_port_pub(d_out_port, answer(message));
}

pmt::pmt_t processor_host::answer(const pmt::pmt_t& message)
{
    require(!d_streams, "this block has stream ports; make it with ports='pdu'");
    const std::lock_guard lock(d_lock);
    return answer_pdu(*d_worker, d_outlet, message);
}

/// Answers all that waits on `in`. A message port cannot hold its source back, so past
/// the limit only a PDU's metadata is kept, for an answer in its turn.
void processor_host::serve(pmt::pmt_t message)
{
    std::deque<std::pair<pmt::pmt_t, bool>> waiting; // and whether it was dropped
    std::size_t backlog = 0;
    while (message || !waiting.empty()) {
        for (; message; message = delete_head_nowait(d_in_port)) {
            const std::size_t bytes = bytes_of(message);
            const bool drop = bytes > 0 && backlog > max_backlog_bytes;
            backlog += drop ? 0 : bytes;
            waiting.emplace_back(
                drop ? pmt::cons(pmt::car(message), pmt::make_c32vector(0, 0)) : message,
                drop);
        }
        const auto [next, dropped] = waiting.front();
        waiting.pop_front();
        backlog -= bytes_of(next);
        if (dropped) {
            const std::lock_guard lock(d_lock);
            message_port_pub(d_out_port, refuse_pdu(*d_worker, d_outlet, next, flooded));
        } else {
            handle(next);
        }
        message = delete_head_nowait(d_in_port);
    }
}

void processor_host::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    const std::lock_guard lock(d_lock);
    std::fill(required.begin(), required.end(), d_streams->needs_input() ? 1 : 0);
}

int processor_host::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& input_items,
                                 gr_vector_void_star& output_items)
{
    const std::lock_guard lock(d_lock);
    const int available = *std::min_element(ninput_items.begin(), ninput_items.end());
    return d_streams->work(noutput_items, available, input_items, output_items);
}

void processor_host::report(const std::string& reason)
{
    constexpr std::size_t most_lines = 16;
    ++d_failures;
    d_last_error = reason;
    if (d_logged.size() < most_lines && d_logged.insert(reason).second) {
        d_logger->error("{}", reason);
    }
}

std::uint64_t processor_host::failures() const
{
    const std::lock_guard lock(d_lock);
    return d_failures;
}

std::string processor_host::last_error() const
{
    const std::lock_guard lock(d_lock);
    return d_last_error;
}

} // namespace gr::relay
