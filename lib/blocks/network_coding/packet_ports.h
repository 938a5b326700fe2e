#pragma once

#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/xor_coding.h>

#include <atomic>

namespace gr::relay {

using packet_bytes = std::vector<std::uint8_t>;

/// Whether `crc_ok` is false, or 0.
inline bool failed_crc(const metadata& meta)
{
    return meta["crc_ok"] == pmt::PMT_F || meta.whole_number("crc_ok", 1) == 0;
}

/// A processor's block with further message ports for packets, which get no answer.
template <typename Interface, typename Processor>
class with_packet_ports : public hosted<Interface, Processor>
{
public:
    using hosted<Interface, Processor>::hosted;

    std::uint64_t failures() const override
    {
        return processor_host::failures() + d_left_out;
    }

    std::string last_error() const override
    {
        const std::string reason = processor_host::last_error();
        return reason.empty() && d_left_out > 0 ? no_packet : reason;
    }

protected:
    /// A message's bytes, or none if it failed its CRC or the format cannot hold it.
    packet_bytes packet_in(const pmt::pmt_t& message)
    {
        if (!pmt::is_pdu(message) || !pmt::is_u8vector(pmt::cdr(message)) ||
            pmt::length(pmt::cdr(message)) > kernels::xor_max_packet_bytes) {
            if (d_left_out++ == 0) {
                this->d_logger->error("{}", no_packet);
            }
            return {};
        }
        return failed_crc(metadata(pmt::car(message)))
                   ? packet_bytes{}
                   : pmt::u8vector_elements(pmt::cdr(message));
    }

private:
    static constexpr const char* no_packet =
        "left out a message that is no PDU of up to 65535 bytes";

    std::atomic<std::uint64_t> d_left_out = 0;
};

} // namespace gr::relay
