#pragma once

#include <gnuradio/relay/processor.h>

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
/// wrote. With PDU ports each PDU is a burst; see processor.h.

namespace gr::relay {

/// FBMC/OQAM with the PHYDYAS pulse: S symbols give (S + overlap - 1/2) fft_size samples.
class fbmc_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<fbmc_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int overlap = 4,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream);
};

/// With 0 `stages` it undoes fbmc_modulator on an ideal channel. With 1 to 3 each vector
/// holds what an estimator and an equaliser need: the complex correlations
/// [stages][2 half symbols][subcarriers].
class fbmc_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<fbmc_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int overlap = 4,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream,
                     int stages = 0);
};

/// The parallel multi-stage equaliser: one analysis bank for each of 1 to 3 stages,
/// combined for the channel `taps` (see kernels/equalizer.h). Samples in, QAM symbols
/// out.
///
/// A tag `channel_taps` (a complex vector) or `channel` replaces the taps from the symbol
/// that it falls in.
class fbmc_equalizer : virtual public channel_reader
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
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream);

    /// \throws std::invalid_argument unless there is a tap and all are finite.
    virtual void set_taps(const std::vector<gr_complex>& taps) = 0;
};

/// CP-OFDM: each symbol gives cyclic_prefix + fft_size samples, and `guard` zeros.
class ofdm_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<ofdm_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream,
                     int guard = 0);
};

/// Undoes ofdm_modulator.
class ofdm_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream);
};

/// A longer prefix for the first of every so many symbols, as in LTE.
struct slot_prefix {
    int samples = 0; ///< 0 for none
    int every = 7;
};

/// SC-FDMA: localised on adjacent subcarriers, interleaved on evenly spaced ones.
class scfdma_modulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<scfdma_modulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     bool half_shift = false,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream,
                     const slot_prefix& first = {});
};

/// Undoes scfdma_modulator. Without `despread` it stops at the subcarriers' values, for
/// an estimator and an equaliser.
class scfdma_demodulator : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<scfdma_demodulator>;
    static sptr make(int fft_size,
                     const std::vector<int>& used,
                     int cyclic_prefix = 32,
                     bool half_shift = false,
                     const std::string& length_tag = "",
                     port_settings::kind_type ports = port_settings::stream,
                     const slot_prefix& first = {},
                     bool despread = true);
};

} // namespace gr::relay
