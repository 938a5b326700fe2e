#pragma once

// Frames as PDU metadata. docs/frames.md lists the keys.

#include "blocks/processor/processor.h"

#include <gnuradio/relay/kernels/frame_detector.h>
#include <gnuradio/relay/kernels/frame_transmitter.h>

#include <atomic>
#include <map>

namespace gr::relay {

/// \throws std::invalid_argument unless it is finite and above 0.
double checked_sample_rate(double sample_rate);

/// `header`, with the fields that `meta` has put in. The packet's size is left alone.
/// \throws std::invalid_argument if a header cannot hold one of them.
kernels::FrameHeader header_in(const metadata& meta, kernels::FrameHeader header);

/// `length`, `modulation` and `code`, if all three are there.
std::optional<kernels::PacketFormat> packet_in(const metadata& meta);

kernels::Expectation expectation_in(const metadata& meta);

void describe(metadata& meta, const kernels::Burst& burst);
void describe(metadata& meta, const kernels::Frame& frame, double sample_rate);
/// A relay's answer begins `start` samples after what it heard, and with the burst.
void describe_forwarding(metadata& meta, bool forward, long start);
/// What describe() says of a frame of which nothing was found.
void describe_nothing(metadata& meta);

/// A processor whose bursts are frames, or their bytes. Only a frame can tell the length
/// of its answer, and an empty slot is one more in which nothing was found.
class frame_processor : public burst_processor
{
public:
    frame_processor(value_type in, value_type out, double rate)
        : burst_processor({ { in }, { out }, rate })
    {
    }

    bool takes_empty_bursts() const final { return true; }
    bool takes_real_values() const final { return false; }

    std::optional<std::uint64_t> output_length(std::uint64_t /*input*/) const final
    {
        return std::nullopt;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t /*item*/,
                std::optional<std::uint64_t> /*length*/) const final
    {
        return 0;
    }
};

/// Roughly, for the scheduler.
inline constexpr double samples_per_byte = 16;

/// A block that a detector can call with a frame, in place of sending it a PDU.
class detection_taker
{
public:
    virtual ~detection_taker() = default;
    virtual void take(metadata& meta, const kernels::Detection& found) = 0;
};

/// How many frames ended at each stage. Any thread may read it.
class stage_counters
{
public:
    void count(const char* stage) { ++d_counts.at(stage); }

    std::map<std::string, std::uint64_t> read() const
    {
        return { d_counts.begin(), d_counts.end() };
    }

    stage_counters()
    {
        for (const char* stage : { "ok", "detection", "header", "payload" }) {
            d_counts[stage] = 0;
        }
    }

private:
    std::map<std::string, std::atomic<std::uint64_t>> d_counts;
};

/// One that answers a frame with a frame.
class frame_forwarder : public frame_processor
{
public:
    frame_forwarder() : frame_processor(value_type::complex, value_type::complex, 1) {}

    const stage_counters& stages() const { return d_stages; }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) final
    {
        describe_nothing(meta);
        describe_forwarding(meta, false, 0);
        return processor::refuse(meta, vector);
    }

protected:
    stage_counters d_stages;
};

} // namespace gr::relay
