#pragma once

#include <gnuradio/relay/kernels/echo_canceller.h>
#include <gnuradio/relay/kernels/sender_codec.h>
#include <gnuradio/relay/kernels/sic_detector.h>
#include <gnuradio/relay/kernels/slot_modem.h>

/// \file
/// One port of an FBMC slot, heard on one antenna, by the steps of a SicDetector. An
/// object serves one thread at a time. Constructors throw std::invalid_argument if the
/// slot is not FBMC, lacks the port or cannot hold the packet.

namespace gr::relay::kernels {

/// The first decisions. It takes the slot's other ports for noise.
class OneTapDetector
{
public:
    OneTapDetector(SlotFormat format, std::size_t port);

    /// Writes the port's unbiased symbols and their linear SINRs, both [symbols].
    void detect(span<cf32> symbols, span<float> sinrs, const SlotRows& slot);

private:
    SlotFormat d_format;
    std::size_t d_port;
    std::vector<float> d_soft, d_energies;
};

/// Decodes the port's packet, and iterates while its CRC fails.
///
/// The decisions rebuild the whole burst, which gives a better channel than the training
/// did. What is left of the receiver's own echo is fitted again, now without that burst
/// in the way. The error that remains corrects each symbol.
class SicDecoder
{
public:
    SicDecoder(PacketFormat packet, const SlotFormat& format, std::size_t port);

    struct Input {
        span<const cf32> symbols;       ///< the first decisions, unbiased
        span<const float> sinrs;        ///< see SenderCodec::decode
        span<const cf32> heard;         ///< the samples, with the echo removed once
        span<const cf32> own;           ///< the burst of that echo, if there is one
        std::ptrdiff_t own_arrival = 0; ///< of its strongest path in `heard`
    };
    struct Result {
        bool crc_ok;
        std::size_t iterations;
    };

    /// Writes the likeliest payload after at most so many iterations.
    Result decode(span<std::uint8_t> payload, const Input& in, std::size_t iterations);

private:
    /// Replaces the decisions in `d_symbols` by better estimates, and writes `d_sinrs`.
    void iterate(const Input& in);

    SenderCodec d_codec;
    SlotModulator d_modulator;
    std::size_t d_port;
    SicDetector d_detector;
    EchoCanceller d_canceller;
    std::vector<cf32> d_symbols, d_grid, d_burst, d_error, d_body;
    std::vector<float> d_decided, d_soft, d_sinrs;
};

} // namespace gr::relay::kernels
