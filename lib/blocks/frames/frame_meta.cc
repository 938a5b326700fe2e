#include "blocks/frames/frame_meta.h"

#include "blocks/time_tags.h"

#include <climits>

namespace gr::relay {
namespace {

using kernels::require;

bool has(const metadata& meta, const char* key)
{
    return !pmt::is_null(meta[key]);
}

long number_in(const metadata& meta, const char* key, long otherwise, long largest)
{
    const long value = meta.whole_number(key, has(meta, key) ? -1 : otherwise);
    if (value < 0 || value > largest) {
        throw std::invalid_argument(std::string("the metadata's ") + key +
                                    " must be a whole number from 0 to " +
                                    std::to_string(largest));
    }
    return value;
}

std::optional<long> sample_in(const metadata& meta)
{
    const long sample = meta.whole_number("sample", LONG_MAX);
    return sample < LONG_MAX / 2 && sample > LONG_MIN / 2 ? std::optional(sample)
                                                          : std::nullopt;
}

std::string text_in(const metadata& meta, const char* key)
{
    return pmt::is_symbol(meta[key]) ? pmt::symbol_to_string(meta[key])
                                     : pmt::write_string(meta[key]);
}

} // namespace

double checked_sample_rate(double sample_rate)
{
    require(sample_rate > 0 && std::isfinite(sample_rate),
            "sample_rate must be positive");
    return sample_rate;
}

kernels::FrameHeader header_in(const metadata& meta, kernels::FrameHeader header)
{
    header.kind = number_in(meta, "kind", header.kind, kernels::FrameHeader::max_kind);
    header.sender = number_in(meta, "sender", header.sender, UINT8_MAX);
    header.receiver = number_in(meta, "receiver", header.receiver, UINT8_MAX);
    header.sequence = number_in(meta, "sequence", header.sequence, LONG_MAX) & UINT16_MAX;
    if (has(meta, "modulation")) {
        header.packet.modulation = kernels::modulation_named(text_in(meta, "modulation"));
    }
    if (has(meta, "code")) {
        header.packet.code = kernels::code_named(text_in(meta, "code"));
    }
    return header;
}

std::optional<kernels::PacketFormat> packet_in(const metadata& meta)
{
    if (!has(meta, "length") || !has(meta, "modulation") || !has(meta, "code")) {
        return std::nullopt;
    }
    return kernels::PacketFormat{
        static_cast<std::size_t>(
            number_in(meta, "length", 0, kernels::FrameFormat::max_bytes)),
        kernels::modulation_named(text_in(meta, "modulation")),
        kernels::code_named(text_in(meta, "code"))
    };
}

kernels::Expectation expectation_in(const metadata& meta)
{
    kernels::Expectation expected;
    expected.packet = packet_in(meta);
    if (has(meta, "lead")) {
        expected.lead = number_in(meta, "lead", 0, INT_MAX);
    }
    if (pmt::is_real(meta["carrier_hint"])) {
        expected.carrier_offset = pmt::to_double(meta["carrier_hint"]);
    }
    return expected;
}

void describe(metadata& meta, const kernels::Burst& burst)
{
    meta.set("detected", burst.detected);
    meta.set("header_ok", burst.header.has_value());
    meta.set("snr_db", burst.snr_db());
    meta.set("arrival", burst.arrival);
    if (const auto& header = burst.header) {
        meta.set("kind", header->kind);
        meta.set("sender", header->sender);
        meta.set("receiver", header->receiver);
        meta.set("sequence", header->sequence);
        meta.set("length", header->packet.bytes);
        meta.set("modulation", name_of(header->packet.modulation));
        meta.set("code", name_of(header->packet.code));
    }
}

void describe(metadata& meta, const kernels::Frame& frame, double sample_rate)
{
    describe(meta, frame);
    meta.set("crc_ok", frame.crc_ok);
    meta.set("stage", frame.stage());
    meta.set("cfo_hz", frame.carrier_offset * sample_rate);
    meta.set("clock_ppm", frame.clock_offset * 1e6);
    if (const auto first = sample_in(meta)) {
        meta.set("rx_time",
                 time_of_sample(*first + std::lround(frame.arrival), sample_rate));
    }
}

void describe_forwarding(metadata& meta, bool forward, long start)
{
    meta.set("forward", forward);
    meta.erase("lead");
    meta.erase("carrier_hint");
    if (const auto first = sample_in(meta)) {
        meta.set("sample", *first + start);
    }
}

void describe_nothing(metadata& meta)
{
    describe(meta, kernels::Frame{}, 1);
    meta.erase("rx_time");
}

} // namespace gr::relay
