#include <gnuradio/relay/kernels/frame_transmitter.h>

#include "kernels/coding/bits.h"
#include "kernels/frame/header_codec.h"
#include "kernels/frame/known_signals.h"
#include "kernels/waveform/spans.h"

#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <algorithm>
#include <functional>
#include <variant>

namespace gr::relay::kernels {
namespace {

constexpr std::uint32_t filling_seed = 0x7F111A63;

using Modulator = std::variant<FbmcModulator, Ofdm, Scfdma>;

Modulator modulator_for(const FrameFormat& format)
{
    const Subcarriers& used = format.used();
    if (format.waveform() == Waveform::fbmc) {
        return FbmcModulator(used, Prototype::phydyas(used.fft_size(), format.overlap()));
    }
    if (format.waveform() == Waveform::ofdm) {
        return Ofdm(used, format.cyclic_prefix());
    }
    return Scfdma(used, format.cyclic_prefix());
}

} // namespace

struct FrameTransmitter::State {
    explicit State(const FrameFormat& format)
        : format(format), preamble(preamble_samples(format)),
          modulator(modulator_for(format))
    {
    }

    /// Header, packet and filling, one after another.
    void encode(const FrameHeader& header, span<const std::uint8_t> payload)
    {
        const PacketFormat& packet = header.packet;
        const HeaderCodec::Symbols head = header_codec.encode(header);
        symbols.resize(head.size() + packet.symbols());
        std::copy(head.begin(), head.end(), symbols.begin());
        codec.encode(span<cf32>(symbols).subspan(head.size()),
                     payload,
                     packet.modulation,
                     packet.code);

        // Filling from the same constellation keeps the last row's power and lets the
        // receiver treat it like the others.
        Xorshift random(filling_seed);
        const auto& points = Constellation::of(packet.modulation).points();
        std::generate_n(std::back_inserter(symbols), format.used().size(), [&] {
            return points[random.below(points.size())];
        });
    }

    void fill_grid(std::size_t rows)
    {
        const std::size_t spacing = format.pilot_spacing();
        grid.resize(rows * format.used().size());
        for (std::size_t pilot = 0; pilot * spacing < grid.size(); ++pilot) {
            const std::size_t cell = pilot * spacing;
            grid[cell] = pilots[pilot];
            std::copy_n(symbols.data() + (cell - pilot),
                        std::min(spacing, grid.size() - cell) - 1,
                        grid.data() + cell + 1);
        }
    }

    FrameFormat format;
    std::vector<cf32> preamble;
    Pilots pilots;
    Modulator modulator;
    HeaderCodec header_codec;
    PacketCodec codec;
    std::vector<cf32> symbols, grid;
};

FrameTransmitter::FrameTransmitter(const FrameFormat& format)
    : d_state(std::make_unique<State>(format))
{
}

FrameTransmitter::~FrameTransmitter() = default;

const FrameFormat& FrameTransmitter::format() const
{
    return d_state->format;
}

void FrameTransmitter::transmit(span<cf32> out,
                                const FrameHeader& header,
                                span<const std::uint8_t> payload)
{
    State& state = *d_state;
    require_size("payload", payload.size(), header.packet.bytes);
    require_size("out", out.size(), format().burst_samples(header.packet));
    state.encode(header, payload);
    state.fill_grid(format().rows(header.packet.symbols()));

    const std::size_t grid_start = format().grid_start();
    std::visit(
        [&](auto& waveform) { waveform.modulate(out.subspan(grid_start), state.grid); },
        state.modulator);
    std::fill_n(out.begin(), grid_start, cf32{});
    std::transform(state.preamble.begin(),
                   state.preamble.end(),
                   out.begin(),
                   out.begin(),
                   std::plus<>());
}

} // namespace gr::relay::kernels
