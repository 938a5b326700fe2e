#pragma once

#include "blocks/processor/processor.h"

namespace gr::relay {

/// Runs one PDU through a processor as a burst, and returns the answer.
///
/// A `channel` or `noise` that changes within the burst holds its values one after the
/// other, and `channel_from` or `noise_from` has the item from which each holds.
pmt::pmt_t
answer_pdu(processor& worker, processor::outlet& out, const pmt::pmt_t& message);

/// The answer to a message that is not processed.
pmt::pmt_t refuse_pdu(processor& worker,
                      processor::outlet& out,
                      const pmt::pmt_t& message,
                      const std::string& reason);

} // namespace gr::relay
