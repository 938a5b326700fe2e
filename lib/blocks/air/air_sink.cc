#include "blocks/air/session.h"
#include "blocks/time_tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/air_sink.h>

#include <atomic>
#include <thread>

namespace gr::relay {
namespace {

std::optional<int64_t> count_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value) || (pmt::is_integer(value) && pmt::to_long(value) >= 0)) {
        return int64_t(std::min<uint64_t>(pmt::to_uint64(value), air::wire::max_sample));
    }
    return std::nullopt;
}

class air_sink_impl : public air_sink
{
public:
    air_sink_impl(const air::ClientOptions& options,
                  int antennas,
                  const std::string& length_tag)
        : gr::sync_block("air_sink",
                         gr::io_signature::make(
                             antennas, antennas, antennas ? sizeof(gr_complex) : 0),
                         gr::io_signature::make(0, 0, 0)),
          d_session(options,
                    d_logger,
                    { "bursts",
                      "samples_sent",
                      "promises",
                      "late_bursts",
                      "underflows",
                      "dropped_samples" }),
          d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::mp(length_tag))
    {
        message_port_register_in(d_promises_port);
        message_port_register_out(d_reports_port);
        set_msg_handler(d_promises_port,
                        [this](const pmt::pmt_t& pair) { promise(pair); });
    }

    ~air_sink_impl() override { leave(); }

    std::map<std::string, int64_t> counters() const override
    {
        return d_session.counters();
    }
    std::string error() const override { return d_session.error(); }

    bool start() override
    {
        d_session.open();
        d_leaving = false;
        d_reporter = std::thread([this] {
            d_session.with_client([this](air::Client& client) { report_events(client); });
            if (!d_leaving &&
                input_signature()->max_streams() == 0) { // no work() can finish it
                _post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
            }
        });
        return true;
    }

    bool stop() override
    {
        while (const pmt::pmt_t pair = delete_head_nowait(d_promises_port)) {
            promise(pair);
        }
        leave();
        return true;
    }

    /// Returns while the air has no room, because the promises that make room come on
    /// this thread.
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
        int done = WORK_DONE;
        d_session.with_client([&](air::Client& client) {
            const std::optional<air::Welcome> radio = client.join(air_session::slice);
            if (!client.ended()) {
                done = radio ? send(client, radio->rate, inputs, count, tags) : 0;
            }
        });
        return done;
    }

private:
    /// What the tags say about the samples from one offset on.
    struct Stretch {
        air::BurstPiece piece;
        int64_t left; ///< Of the burst, by its length tag, with this piece.
    };

    bool uses_lengths() const { return !pmt::is_null(d_length_key); }

    int send(air::Client& client,
             double rate,
             const gr_vector_const_void_star& inputs,
             int count,
             kernels::span<const gr::tag_t> tags)
    {
        std::vector<const gr_complex*> antennas(inputs.size());
        int done = 0;
        while (done < count) {
            const uint64_t offset = nitems_read(0) + done;
            while (!tags.empty() && tags[0].offset < offset) {
                tags = tags.subspan(1);
            }
            auto [piece, left] = next_stretch(offset, count - done, tags, rate);
            for (std::size_t i = 0; i < inputs.size(); ++i) {
                antennas[i] = static_cast<const gr_complex*>(inputs[i]) + done;
            }
            piece.antennas = antennas;
            const auto size = int64_t(piece.count);
            if (uses_lengths() && left == 0) {
                drop(size);
            } else if (client.send(piece, air_session::slice)) {
                d_left = std::max<int64_t>(left - size, 0);
                d_session.count("samples_sent", size);
                d_session.count("bursts", piece.ends);
            } else {
                break;
            }
            done += int(size);
        }
        return done;
    }

    Stretch next_stretch(uint64_t offset,
                         std::size_t count,
                         kernels::span<const gr::tag_t> tags,
                         double rate) const
    {
        Stretch next{ { {}, count, false, false, {} }, d_left };
        air::BurstPiece& piece = next.piece;
        for (const gr::tag_t& tag : tags) {
            if (tag.offset >= offset + piece.count) {
                break;
            }
            const bool is_time = pmt::eq(tag.key, d_time_key);
            const bool starts = uses_lengths() ? pmt::eq(tag.key, d_length_key)
                                               : is_time || pmt::eq(tag.key, d_start_key);
            if (starts && tag.offset > offset) {
                piece.count = tag.offset - offset;
                piece.ends = true;
            } else if (starts) {
                piece.starts = true;
                next.left = uses_lengths() ? count_in(tag.value).value_or(0) : 0;
            } else if (!uses_lengths() && pmt::eq(tag.key, d_end_key)) {
                piece.count = tag.offset + 1 - offset;
                piece.ends = true;
            }
            if (is_time && tag.offset == offset &&
                !(piece.start = sample_of_time(tag.value, rate))) {
                d_logger->error("tx_time must be a tuple (uint64 seconds, double "
                                "fraction); sending at once");
            }
        }
        if (next.left > 0 && std::size_t(next.left) <= piece.count) {
            piece.count = next.left;
            piece.ends = true;
        }
        return next;
    }

    void drop(int64_t samples)
    {
        d_left = 0;
        if (d_session.count("dropped_samples", samples) == samples) {
            d_logger->error("tag gap: dropping samples that no '{:s}' tag counts; for a "
                            "plain stream, leave the length tag empty",
                            pmt::symbol_to_string(d_length_key));
        }
    }

    void promise(const pmt::pmt_t& pair)
    {
        const auto sample = pmt::is_pair(pair) ? count_in(pmt::car(pair)) : std::nullopt;
        const auto bursts = pmt::is_pair(pair) ? count_in(pmt::cdr(pair)) : std::nullopt;
        if (!sample || !bursts) {
            d_logger->error(
                "dropped a promise that is not a pair (sample, bursts) of counts");
            return;
        }
        d_session.with_client(
            [&](air::Client& client) { client.promise(*sample, *bursts); });
        d_session.count("promises");
    }

    void report_events(air::Client& client)
    {
        for (bool last = false; !last;) {
            last = client.ended();
            while (const std::optional<air::Event> event =
                       client.next_event(air::Seconds(1))) {
                report(*event, client.join({}).value_or(air::Welcome{}).rate);
            }
        }
    }

    void report(const air::Event& event, double rate)
    {
        const char* code = "burst_ack";
        if (event.code == air::Event::Code::late) {
            code = "time_error";
            if (d_session.count("late_bursts") == 1) {
                d_logger->warn("a burst came too late and was dropped; raise "
                               "radio.turnaround or lower air.speed");
            }
        } else if (event.code == air::Event::Code::underflow) {
            code = "underflow";
            d_session.count("underflows");
        }
        const pmt::pmt_t time = time_of_sample(event.sample, rate);
        pmt::pmt_t fields =
            pmt::dict_add(pmt::make_dict(), pmt::mp("channel"), pmt::from_uint64(0));
        fields = pmt::dict_add(
            fields,
            pmt::mp("time_spec"),
            pmt::cons(pmt::from_long(long(pmt::to_uint64(pmt::tuple_ref(time, 0)))),
                      pmt::tuple_ref(time, 1)));
        fields = pmt::dict_add(fields, pmt::mp("event_code"), pmt::list1(pmt::mp(code)));
        message_port_pub(d_reports_port, pmt::cons(pmt::mp("uhd_async_msg"), fields));
    }

    void leave()
    {
        d_leaving = true;
        d_session.with_client([](air::Client& client) { client.leave(); });
        if (d_reporter.joinable()) {
            d_reporter.join();
        }
        d_session.close();
        d_left = 0;
    }

    air_session d_session;
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_time_key = pmt::mp("tx_time");
    const pmt::pmt_t d_start_key = pmt::mp("tx_sob");
    const pmt::pmt_t d_end_key = pmt::mp("tx_eob");
    const pmt::pmt_t d_promises_port = pmt::mp("promises");
    const pmt::pmt_t d_reports_port = pmt::mp("async_msgs");
    std::thread d_reporter;
    std::atomic<bool> d_leaving = false;
    int64_t d_left = 0;
};

} // namespace

air_sink::sptr air_sink::make(const std::string& address,
                              const std::string& node,
                              int antennas,
                              double sample_rate,
                              const std::string& length_tag,
                              const std::string& key_file,
                              double timeout)
{
    kernels::require(antennas >= 0 && antennas <= 16, "antennas must be from 0 to 16");
    const air::Role role = antennas > 0 ? air::Role::sink : air::Role::promiser;
    return gnuradio::make_block_sptr<air_sink_impl>(
        air::ClientOptions{
            address, node, role, std::size_t(antennas), sample_rate, key_file, timeout },
        antennas,
        length_tag);
}

} // namespace gr::relay
