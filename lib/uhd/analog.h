#pragma once

// What a radio does to samples between its converters and its antennas.

#include "air/wire.h"

#include <atomic>
#include <deque>
#include <mutex>
#include <string>
#include <vector>

namespace gr::relay::virtual_usrp {

using air::cf32;
using air::span;

/// One channel's settings in one direction. Programs may change them while streaming.
struct Chain {
    std::atomic<double> rate{ 0 };
    std::atomic<double> lo{ 0 };    ///< Hz
    std::atomic<double> shift{ 0 }; ///< Hz that the DSP adds to the LO.
    std::atomic<double> gain{ 1 };  ///< Amplitude; 1 gives the scenario's SNR.

    double frequency() const { return lo + shift; }
};

/// Scales samples that start at \p first, and moves them up by \p cycles per sample.
/// From half a cycle on they have left the band, and become zeros.
void amplify(span<cf32> samples, std::int64_t first, double gain, double cycles);

/// Adds a tone of \p cycles per sample, if that is within the band.
void add_tone(span<cf32> samples, std::int64_t first, double amplitude, double cycles);

/// Rounds I and Q to 16 bits, and clips them at 1.
void quantise(span<cf32> samples);

/// The sample type of a program's buffers.
class HostFormat
{
public:
    /// \throws uhd::value_error unless it is fc64, fc32 or sc16
    explicit HostFormat(const std::string& name);

    void read(span<cf32> out, const void* buffer) const;
    void write(void* buffer, std::size_t offset, span<const cf32> in) const;

private:
    enum class Type : std::uint8_t { fc64, fc32, sc16 } d_type;
};

/// Carries what a device sends to its own receivers.
class Leakage
{
public:
    void record(std::int64_t first, span<const cf32> samples);

    /// Adds what was sent during these samples, and forgets what came before them.
    void add_to(span<cf32> samples, std::int64_t first, float gain);

private:
    struct Piece {
        std::int64_t first;
        std::vector<cf32> samples;
        std::int64_t end() const { return first + std::int64_t(samples.size()); }
    };
    std::mutex d_mutex;
    std::deque<Piece> d_pieces;
};

} // namespace gr::relay::virtual_usrp
