#pragma once

#include "blocks/frames/frame_meta.h"
#include "blocks/time_tags.h"

#include <gnuradio/relay/frame_streams.h>

namespace gr::relay {

/// A processor that finds frames in an endless stream. Tags do not pass it.
class frame_listener : public processor
{
public:
    frame_listener(const kernels::FrameFormat& format,
                   double sample_rate,
                   value_type out,
                   double rate)
        : processor({ {}, { out }, rate, false, true }),
          d_sample_rate(checked_sample_rate(sample_rate)), d_detector(format)
    {
    }

    kernels::FrameDetector& detector() { return d_detector; }

    std::optional<std::uint64_t> output_length(std::uint64_t /*samples*/) const final
    {
        return std::nullopt;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t /*sample*/,
                std::optional<std::uint64_t> /*samples*/) const final
    {
        return std::nullopt;
    }

    void read(note& next) final
    {
        const auto count = sample_of_time(next.meta["rx_time"], d_sample_rate);
        if (!count || *count < 0) {
            return;
        }
        if (*count != d_detector.position()) {
            d_detector.restart(*count, d_handler);
        }
        d_is_timed = true;
    }

    void push(const items& in) override { listen(in.values()); }
    void finish() final { d_detector.restart(d_detector.position(), d_handler); }

protected:
    void listen(span<const cf32> samples) { d_detector.push(samples, d_handler); }
    virtual void hear(const kernels::Detection& found) = 0;

    /// The count of the next sample. It is the radio's time if is_timed().
    std::int64_t now() const { return d_detector.position(); }
    bool is_timed() const { return d_is_timed; }

    const double d_sample_rate;

private:
    kernels::FrameDetector d_detector;
    const kernels::FrameDetector::Handler d_handler = [this](const auto& found) {
        hear(found);
    };
    bool d_is_timed = false;
};

} // namespace gr::relay
