#pragma once

#include <gnuradio/relay/kernels/frame_format.h>

#include <optional>
#include <vector>

namespace gr::relay::kernels {

/// Where a subframe of multicarrier symbols has its pilots, and what they are.
///
/// A pilot is the Zadoff-Chu sequence z of root -1 on all U subcarriers.
///  - ofdm: one symbol. The K senders take turns: pilot i is sender (i mod K)'s, and the
///    others are silent during it.
///  - scfdma: one symbol, before spreading. All send every pilot at once, sender k as
///    z[u] exp(-j 2 pi k u / K), which a CazacEstimator tells apart.
///  - fbmc: four symbols, and turns as in ofdm. Only the two half symbols in the middle
///    sound, with the signs of Re z and Im z, so that no data leaks into them.
/// Each has the mean energy of data.
class PilotLayout
{
public:
    static constexpr int max_symbols = 4096, max_senders = 8;

    /// \param symbols in a subframe, of all kinds. \param pilot_symbols where each pilot
    /// begins. \param tail silent symbols at the end, for a late copy to arrive in.
    /// \throws std::invalid_argument unless all fit, and leave room for data.
    PilotLayout(Waveform waveform,
                Subcarriers used,
                int symbols,
                const std::vector<int>& pilot_symbols,
                int senders = 1,
                int tail = 0,
                int overlap = 4);

    Waveform waveform() const { return d_waveform; }
    const Subcarriers& used() const { return d_used; }
    std::size_t symbols() const { return d_pilot_of.size(); }
    std::size_t senders() const { return d_senders; }
    const std::vector<std::size_t>& pilot_symbols() const { return d_pilot_symbols; }
    const std::vector<std::size_t>& data_symbols() const { return d_data_symbols; }
    bool is_pilot(std::size_t symbol) const { return d_pilot_of[symbol].has_value(); }

    /// What a sender gives its modulator in a symbol: [U], or empty if not a pilot's own.
    span<const cf32> sent(std::size_t sender, std::size_t symbol) const;

    /// What a sender's pilot is on the subcarriers after an ideal channel: [U], or for
    /// fbmc [2][U], the half symbols 3 and 4 with all that their neighbours add.
    span<const cf32> heard(std::size_t sender) const;

private:
    void make_pilots(int overlap);

    Waveform d_waveform;
    Subcarriers d_used;
    std::size_t d_senders;
    std::vector<std::size_t> d_pilot_symbols, d_data_symbols;
    std::vector<std::optional<std::size_t>> d_pilot_of; ///< for each symbol
    std::vector<cf32> d_sent, d_heard;                  ///< for scfdma, of each sender
};

} // namespace gr::relay::kernels
