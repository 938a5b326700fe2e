#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::relay {

/// Turns bursts of one complex stream into bursts of another; a subclass supplies the
/// maths.
///
/// Unlike a tagged stream block it takes and gives any number of items per call, so no
/// burst or symbol is too long for the scheduler's buffers.
class burst_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    /// Without a length tag, the stream is one burst of unknown length.
    explicit burst_block(const std::string& length_tag);

    /// The output items of a burst of so many input items.
    virtual uint64_t output_length(uint64_t input_length) const = 0;

    /// The output item for a tag on an input item, both counted from the burst's start;
    /// or none.
    virtual std::optional<uint64_t>
    tag_position(uint64_t item, std::optional<uint64_t> input_length) const = 0;

    /// Sees each carried tag before its item is converted.
    virtual void on_tag(const gr::tag_t& /*tag*/, uint64_t /*position*/) {}

    /// Takes the burst's next items, and passes what they complete to append().
    virtual void convert(kernels::span<const gr_complex> in) = 0;

    /// Appends what is left of the burst, and gets ready for the next.
    virtual void finish() = 0;

    /// Room for more output, valid until the next call.
    kernels::span<gr_complex> append(std::size_t items);

private:
    /// Counts its own items, because the scheduler's counts restart with the flowgraph.
    struct burst {
        std::optional<uint64_t> length;
        uint64_t taken = 0;
        uint64_t made = 0;
    };

    bool input_has_ended();
    std::size_t take(const gr_complex* in, uint64_t first, std::size_t count);
    std::size_t seek_burst(uint64_t first, std::size_t count);
    void carry_tags(uint64_t first, std::size_t count);
    void end_burst();
    std::size_t give(gr_complex* out, std::size_t room);

    const pmt::pmt_t d_length_key;
    const std::size_t d_in_width, d_out_width; ///< complex values per item
    std::optional<burst> d_burst;
    std::vector<gr_complex> d_queue; ///< only grows; d_queued of its items are in use
    std::size_t d_queued = 0;
    std::size_t d_given = 0;
    uint64_t d_next_out = 0;
    bool d_warned = false;
};

} // namespace gr::relay
