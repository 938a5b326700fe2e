#pragma once

#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/space_time_code.h>

#include <initializer_list>

namespace gr::relay {

/// A step on rows of subcarriers, which uses up `channel` and `weights`.
class grid_processor : public slot_processor
{
public:
    explicit grid_processor(int subcarriers,
                            value_type in = value_type::complex,
                            value_type out = value_type::complex);

    bool takes_empty_bursts() const final { return true; }
    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) final;

protected:
    using axes = std::initializer_list<std::size_t>;

    /// For a burst that is not empty. \p given has the two keys; `in.meta()` does not.
    virtual void process_grid(const burst& in, metadata& given) = 0;

    /// The n of [leading...][n][subcarriers]. \throws std::invalid_argument, naming \p
    /// what.
    std::size_t rows_in(std::size_t size, axes leading, const char* what) const;

    /// Each is valid until its next call, and has zeros for NaN and absurd values.
    span<const cf32> values_of(const burst& in);
    span<const cf32> channel_in(metadata& given);

    /// The shape of values [receivers...][rows][subcarriers], whose last axis counts
    /// antennas, and of their channel [paths...][segments][subcarriers].
    kernels::ReceivedShape received_shape(std::size_t values,
                                          axes receivers,
                                          std::size_t gains,
                                          axes paths) const;

    static float noise_in(const metadata& meta);
    static std::size_t antenna_count(const char* name, int count);

    const std::size_t d_width;

private:
    void process(const burst& in) final;

    pmt::pmt_t d_channel; ///< read in place, as it is the largest thing in a burst
    std::vector<cf32> d_spare_values, d_spare_channel;
};

} // namespace gr::relay
