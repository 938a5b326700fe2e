#pragma once

#include "blocks/processor/processor.h"

#include <gnuradio/block.h>

namespace gr::relay {

/// Runs a block's streams through a processor, burst by burst.
///
/// Unlike a tagged stream block it takes and gives any number of items per call, so no
/// burst is too long for the scheduler's buffers. It takes no input while output waits.
class stream_ports
{
public:
    /// \throws std::invalid_argument if the processor could not tell where bursts end.
    stream_ports(gr::block& block,
                 processor& worker,
                 processor::outlet& out,
                 const std::string& length_tag);

    bool needs_input() const;
    int work(std::size_t room,
             std::size_t available,
             const gr_vector_const_void_star& inputs,
             const gr_vector_void_star& outputs);

private:
    /// Counts its own items, because the scheduler's counts restart with the flowgraph.
    struct open_burst {
        std::optional<std::uint64_t> length;
        std::uint64_t taken = 0;
    };

    bool input_has_ended() const;
    bool must_finish() const;
    std::size_t
    take(const gr_vector_const_void_star& inputs, std::size_t skipped, std::size_t count);
    std::size_t seek_burst(std::uint64_t first, std::size_t count);
    void begin_burst(std::optional<std::uint64_t> length);
    void end_burst();
    void tag_length(std::uint64_t length);
    std::vector<note> notes_in(std::uint64_t first, std::size_t count);
    template <typename Step>
    bool attempt(Step step, bool makes_output = true);
    std::size_t
    give(const gr_vector_void_star& outputs, std::size_t given, std::size_t room);

    gr::block& d_block;
    processor& d_worker;
    processor::outlet& d_out;
    const pmt::pmt_t d_length_key;
    const std::size_t d_step;
    std::optional<open_burst> d_burst;
    bool d_begun = false;   ///< any burst, ever
    bool d_failing = false; ///< and has said so
    bool d_dropping = false;
    std::vector<const void*> d_starts;
    std::vector<gr::tag_t> d_tags;
};

} // namespace gr::relay
