#pragma once

#include <gnuradio/relay/processor.h>

/// \file
/// From subcarrier values and their channel to symbols. The input's `channel` and `noise`
/// are used up, and the output's say what is left on each subcarrier.

namespace gr::relay {

/// Undoes one sender's channel; see kernels/equalizer.h.
///
/// With H the channel and N the noise, zf divides by H. mmse multiplies by
/// conj(H) / (|H|^2 + N), and its `channel` is the bias that this leaves. For scfdma the
/// symbols are then despread, and have no bias. For fbmc an item holds the correlations
/// of an fbmc_demodulator with the same `stages`.
class equalizer : virtual public channel_reader
{
public:
    using sptr = std::shared_ptr<equalizer>;

    /// \param waveform ofdm, scfdma or fbmc.
    static sptr make(const std::string& waveform,
                     int fft_size,
                     const std::vector<int>& used,
                     const std::string& method = "zf",
                     int stages = 2,
                     const port_settings& ports = port_settings::streams());

    virtual void set_method(const std::string& method) = 0;
};

/// Parts senders on each subcarrier, with no bias; see kernels::design_detector().
///
/// There is an input for each antenna, or for each slot that was heard, and an output for
/// each sender. Other metadata goes from the first input to all outputs.
class linear_detector : virtual public channel_reader
{
public:
    using sptr = std::shared_ptr<linear_detector>;

    /// \param method zf or mmse.
    static sptr make(int antennas,
                     int senders,
                     int subcarriers,
                     const std::string& method = "mmse",
                     const port_settings& ports = port_settings::streams());

    virtual void set_method(const std::string& method) = 0;
};

} // namespace gr::relay
