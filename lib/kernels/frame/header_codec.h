#pragma once

#include <gnuradio/relay/kernels/convolutional_code.h>
#include <gnuradio/relay/kernels/frame_format.h>

#include <array>
#include <optional>

namespace gr::relay::kernels {

/// Seven bytes and a CRC-16, coded at rate 1/2, sent three times over, scrambled, in
/// QPSK.
class HeaderCodec
{
public:
    using Symbols = std::array<cf32, FrameFormat::header_cells>;
    using Bytes = std::array<std::uint8_t, 9>;

    HeaderCodec();

    static Bytes pack(const FrameHeader& header);
    /// Nothing, unless the CRC holds and version and modulation are known.
    static std::optional<FrameHeader> parse(const Bytes& bytes);

    Symbols encode(const FrameHeader& header) const;
    /// \param weights the linear SNR of each symbol.
    std::optional<FrameHeader> decode(span<const cf32> symbols,
                                      span<const float> weights);

private:
    static constexpr std::size_t bits = 8 * std::tuple_size_v<Bytes>;
    static constexpr std::size_t coded_bits = ConvolutionalCode::coded_bits(bits);
    static constexpr std::size_t sent_bits = 2 * FrameFormat::header_cells;
    static_assert(sent_bits == 3 * coded_bits);

    std::array<std::uint8_t, sent_bits>
        d_source{}; ///< the coded bit that each one repeats
    std::array<std::uint8_t, sent_bits> d_flip{};
    ConvolutionalCode d_code;
};

} // namespace gr::relay::kernels
