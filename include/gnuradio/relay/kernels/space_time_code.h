#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// The sizes of received values [antennas, rows, subcarriers] and of their channel
/// [antennas, transmit antennas, segments, subcarriers].
///
/// A code runs down the rows of each subcarrier. The channel changes in equal segments,
/// and is taken as fixed within a code block.
struct ReceivedShape {
    std::size_t antennas, rows, segments, subcarriers;

    std::size_t values() const { return antennas * rows * subcarriers; }
    std::size_t gains(std::size_t transmit_antennas) const
    {
        return antennas * transmit_antennas * segments * subcarriers;
    }
    std::size_t segment_of(std::size_t row) const { return row * segments / rows; }
};

/// A space-time block code for 1 to 4 antennas, scaled so that symbols of unit energy
/// give unit power summed over the antennas. Wrong sizes throw std::invalid_argument.
class SpaceTimeCode
{
public:
    /// Rate 1: the first columns of Alamouti's [s1 s2; -s2* s1*], or for 3 and 4
    /// antennas of [A B; B A], where A and B are Alamouti blocks.
    static SpaceTimeCode quasi_orthogonal(std::size_t antennas);
    /// No code, Alamouti's, or for 3 and 4 antennas the design of rate 3/4.
    static SpaceTimeCode orthogonal(std::size_t antennas);

    std::size_t antennas() const { return d_antennas; }
    /// The symbols that a block carries, and the rows that it takes.
    std::size_t symbols() const { return d_symbols; }
    std::size_t slots() const { return d_matrix.size(); }
    float scale() const { return d_scale; }

    /// Codes [blocks * symbols(), subcarriers] as [antennas, blocks * slots(),
    /// subcarriers].
    void encode(span<cf32> out, span<const cf32> symbols, std::size_t subcarriers) const;

    /// Maximum-ratio combining of an orthogonal code.
    ///
    /// \param estimates unbiased, [blocks * symbols(), subcarriers]; 0 without a channel.
    /// \param gains of the same shape: each estimate's linear SNR in unit white noise.
    void combine(span<cf32> estimates,
                 span<float> gains,
                 span<const cf32> received,
                 span<const cf32> channel,
                 const ReceivedShape& shape) const;

    /// One place in a code's matrix. A sign of 0 leaves it empty.
    struct Entry {
        std::size_t symbol;
        float sign;
        bool conjugate;
    };

private:
    using Matrix = std::vector<std::vector<Entry>>;

    SpaceTimeCode(Matrix matrix, std::size_t symbols, std::size_t antennas);

    Matrix d_matrix; // [slot][antenna]
    std::size_t d_symbols, d_antennas;
    float d_scale;
};

} // namespace gr::relay::kernels
