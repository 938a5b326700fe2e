#include "blocks/frames/frame_meta.h"
#include "blocks/time_tags.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/relay/frame_detector.h>

#include <mutex>

namespace gr::relay {
namespace {

/// The scheduler ends a block without a further call once its input is used up. So the
/// newest item, though processed, is left in the buffer: it buys the call that flushes
/// the last frame.
constexpr int half_buffer = 1 << 16;

class frame_detector_impl : public frame_detector
{
public:
    frame_detector_impl(const kernels::FrameFormat& format, double sample_rate, int kind)
        : gr::block("frame_detector",
                    gr::io_signature::make(1, 1, sizeof(cf32)),
                    gr::io_signature::make(0, 0, 0)),
          d_sample_rate(checked_sample_rate(sample_rate)), d_detector(format, kind)
    {
        message_port_register_out(d_out);
        message_port_register_out(d_ticks);
        set_output_multiple(half_buffer);
    }

    // GNU Radio sizes a buffer by its readers' output multiple. With the default size,
    // waking the threads costs a third of the receiver's time. So this block states a
    // large multiple while buffers are made, and then takes any number of samples.
    bool start() override
    {
        set_output_multiple(1);
        return true;
    }

    bool stop() override
    {
        set_output_multiple(half_buffer);
        return true;
    }

    void set_threshold_db(double threshold_db) override
    {
        const std::lock_guard lock(d_lock);
        d_detector.set_threshold_db(threshold_db);
    }

    void run_inline(const gr::block_sptr& decoder) override
    {
        const std::lock_guard lock(d_lock);
        d_inline = std::dynamic_pointer_cast<detection_taker>(decoder);
        kernels::require(d_inline != nullptr, "only a frame decoder can run inline");
    }

    std::map<std::string, std::uint64_t> counters() const override
    {
        const std::lock_guard lock(d_lock);
        return d_detector.counters().named();
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        required[0] = kept_items() + (items_to_end() ? 0 : 1);
    }

    int general_work(int /*outputs*/,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*none*/) override
    {
        const std::lock_guard lock(d_lock);
        const kernels::span<const cf32> samples(static_cast<const cf32*>(inputs[0]),
                                                available[0]);
        push(samples.subspan(kept_items()), nitems_read(0) + kept_items());
        d_processed = nitems_read(0) + samples.size();

        const bool ended = items_to_end() == available[0];
        if (ended) {
            d_detector.restart(d_detector.position(), d_publish);
        }
        message_port_pub(d_ticks,
                         pmt::cons(pmt::from_uint64(d_detector.position()),
                                   pmt::from_uint64(d_detector.counters().frames)));
        consume(0, ended ? available[0] : available[0] - 1);
        return ended ? WORK_DONE : 0;
    }

private:
    int kept_items() { return d_processed == nitems_read(0) + 1 ? 1 : 0; }

    /// Nothing while the stream goes on.
    std::optional<int> items_to_end() const
    {
        const gr::buffer_reader_sptr reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() ? std::optional(reader->items_available()) : std::nullopt;
    }

    void push(kernels::span<const cf32> samples, std::uint64_t first_item)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, first_item, first_item + samples.size(), d_time_key);
        std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
        std::size_t done = 0;
        for (const gr::tag_t& tag : tags) {
            const std::size_t place = tag.offset - first_item;
            d_detector.push(samples.subspan(done, place - done), d_publish);
            done = place;
            const auto count = sample_of_time(tag.value, d_sample_rate);
            if (count && *count >= 0 && *count != d_detector.position()) {
                d_detector.restart(*count, d_publish);
            }
        }
        d_detector.push(samples.subspan(done), d_publish);
    }

    void publish(const kernels::Detection& found)
    {
        metadata meta;
        meta.set("sample", found.sample);
        meta.set("end", found.end);
        meta.set("lead", found.lead());
        meta.set("carrier_hint", found.burst.carrier_offset);
        if (d_inline) {
            d_inline->take(meta, found);
            return;
        }
        describe(meta, found.burst);
        message_port_pub(d_out, pmt::cons(meta.dictionary(), vector_of(found.samples)));
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    const pmt::pmt_t d_ticks = pmt::mp("ticks");
    const pmt::pmt_t d_time_key = pmt::mp("rx_time");
    const double d_sample_rate;
    const kernels::FrameDetector::Handler d_publish = [this](const auto& found) {
        publish(found);
    };
    mutable std::mutex d_lock;
    kernels::FrameDetector d_detector;
    std::shared_ptr<detection_taker> d_inline;
    std::uint64_t d_processed = 0;
};

} // namespace

frame_detector::sptr frame_detector::make(const kernels::FrameFormat& format,
                                          double sample_rate,
                                          int kind,
                                          double threshold_db)
{
    auto block =
        gnuradio::make_block_sptr<frame_detector_impl>(format, sample_rate, kind);
    block->set_threshold_db(threshold_db);
    return block;
}

} // namespace gr::relay
