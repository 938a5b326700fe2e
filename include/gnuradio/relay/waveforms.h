#pragma once

#include <gnuradio/block.h>

#include <memory>
#include <string>
#include <vector>

/// \file
/// Modulators and demodulators between complex samples and vectors of QAM symbols. One
/// vector is one multicarrier symbol, and its entry u rides on subcarrier used[u].
/// Formulas, limits and refusals are those of kernels/fbmc.h and kernels/ofdm.h.
///
/// With an empty `length_tag` the stream is one burst that ends with the stream.
/// Otherwise each burst begins with that tag, whose value counts its items, and leaves in
/// full as soon as its last item has come. Items between bursts are dropped, with a
/// warning.
///
/// Other tags move between a symbol and its first sample. Demodulators do not
/// synchronise: the first sample of a burst must be the first one that the modulator
/// wrote.

namespace gr::relay {

/// FBMC/OQAM with the PHYDYAS pulse: S symbols give (S + overlap - 1/2) fft_size samples.
class fbmc_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fbmc_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int overlap = 4,
                     const std::string& length_tag = "");
};

/// Undoes fbmc_modulator on an ideal channel. For any other, use fbmc_equalizer in its
/// place.
class fbmc_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fbmc_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int overlap = 4,
                     const std::string& length_tag = "");
};

/// The parallel multi-stage equaliser: one analysis bank for each of 1 to 3 stages,
/// combined for the channel `taps` (see kernels/equalizer.h). Samples in, QAM symbols
/// out.
///
/// A tag `channel_taps` (a complex vector) replaces the taps from the symbol that it
/// falls in.
class fbmc_equalizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<fbmc_equalizer>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int overlap = 4,
                     const std::vector<gr_complex>& taps = { 1 },
                     int stages = 2,
                     int first_delay = 0,
                     float fade_floor = 0,
                     const std::string& length_tag = "");

    /// \throws std::invalid_argument unless there is a tap and all are finite.
    virtual void set_taps(const std::vector<gr_complex>& taps) = 0;
};

/// CP-OFDM: each symbol gives cyclic_prefix + fft_size samples.
class ofdm_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     const std::string& length_tag = "");
};

/// Undoes ofdm_modulator.
class ofdm_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     const std::string& length_tag = "");
};

/// SC-FDMA: localised on adjacent subcarriers, interleaved on evenly spaced ones.
class scfdma_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scfdma_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     bool half_shift = false,
                     const std::string& length_tag = "");
};

/// Undoes scfdma_modulator.
class scfdma_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scfdma_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     bool half_shift = false,
                     const std::string& length_tag = "");
};

} // namespace gr::relay
