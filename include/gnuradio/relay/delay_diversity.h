#pragma once

#include <gnuradio/relay/processor.h>

/// \file
/// The receiver of OFDM blocks that arrive twice, further apart than any prefix.

namespace gr::relay {

/// Turns samples into `fft_size` subcarriers for each cut; see kernels::CutAccumulator.
///
/// The cuts have `length` samples. They begin at `start` and every `period` after it,
/// while they fit. A burst's metadata `cut_starts` and `cut_length` take the place of
/// these, and are used up. Other metadata goes to the cut in whose period it lies.
class cut_and_accumulate : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<cut_and_accumulate>;

    static sptr make(int fft_size = 64,
                     int start = 0,
                     int length = 124,
                     int period = 248,
                     const port_settings& ports = port_settings::pdus());

    /// For the cuts to come.
    virtual void set_start(int start) = 0;
    virtual void set_length(int length) = 0;
};

/// Detects M blocks in M + block_delay rows; see kernels::TwoCopyDetector.
///
/// The `channel` has two senders, the early copy and the late one. A burst's metadata
/// `early` and `late`, the gains by block, take its place and are used up. `block_delay`
/// and `shift` there replace the settings, and `frames` parts it into so many frames.
class subcarrier_viterbi : virtual public channel_reader
{
public:
    using sptr = std::shared_ptr<subcarrier_viterbi>;

    struct settings {
        int subcarriers = 64;
        int block_delay = 1;
        int shift = 0;
        std::string ring = "tail-biting"; ///< or open
        /// Rows of estimates with the metadata `weights`, in place of one label a byte.
        bool soft = false;
        int blocks = 10; ///< M in an endless stream
    };

    /// \param points the constellation, indexed by label.
    static sptr make(const std::vector<gr_complex>& points,
                     const settings& wanted,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay
