#include <gnuradio/relay/kernels/frame_receiver.h>

#include "kernels/frame/burst_reader.h"
#include "kernels/frame/repetition_scanner.h"

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

/// The carrier offset expected in a slot, in subcarriers: 60 Hz at 15 kHz.
constexpr double slot_carrier_spread = 0.004;

} // namespace

EqualizerSettings EqualizerSettings::named(int stages, const std::string& equalizer)
{
    require(equalizer == "zf" || equalizer == "mmse",
            "the equalizer is zf or mmse, not '" + equalizer + "'");
    return { stages, equalizer == "mmse" };
}

double Burst::snr_db() const
{
    return 10 * std::log10(std::clamp(snr, 1e-4, 1e7));
}

const char* Frame::stage() const
{
    return crc_ok ? "ok" : !detected ? "detection" : !header ? "header" : "payload";
}

struct FrameReceiver::State {
    State(const FrameFormat& format, const EqualizerSettings& equalizer)
        : format(format), reader(format, equalizer), scanner(format)
    {
    }

    Sighting look_where_expected(std::ptrdiff_t lead, std::optional<double> carrier)
    {
        const double spread =
            slot_carrier_spread / static_cast<double>(format.used().fft_size());
        const bool told = carrier && std::abs(*carrier) <= 0.5;
        return reader.synchronizer().locate(
            reader.samples(),
            { lead, told ? *carrier : 0, told ? HUGE_VAL : spread },
            static_cast<double>(lead));
    }

    /// The first burst with a header that starts by `latest`, or else the strongest one
    /// that beats `best`. The reader is left on the result.
    Burst search(std::ptrdiff_t latest, Sighting sighting, Burst best)
    {
        const auto period = static_cast<std::ptrdiff_t>(format.preamble().period);
        const auto lag = static_cast<std::ptrdiff_t>(RepetitionScanner::lag) * period;
        bool reader_moved = false;
        scanner.reset();
        for (std::ptrdiff_t end = period; end - lag <= latest + 2 * period;
             end += period) {
            const auto offset = scanner.push(reader.samples(), end - period);
            const auto found =
                offset
                    ? reader.synchronizer().search(reader.samples(), end - lag, *offset)
                    : std::nullopt;
            if (!found || found->start > latest + period) {
                continue;
            }
            const Burst burst = reader.read_head(*found);
            if (burst.header) {
                return burst;
            }
            reader_moved = true;
            if (burst.detected && burst.snr > 2 * best.snr) {
                best = burst;
                sighting = *found;
            }
        }
        return reader_moved ? reader.read_head(sighting) : best;
    }

    FrameFormat format;
    BurstReader reader;
    RepetitionScanner scanner;
    PacketCodec codec;
    Frame frame;
};

FrameReceiver::FrameReceiver(const FrameFormat& format,
                             const EqualizerSettings& equalizer)
    : d_state(std::make_unique<State>(format, equalizer))
{
}

FrameReceiver::~FrameReceiver() = default;

const FrameFormat& FrameReceiver::format() const
{
    return d_state->format;
}

const Burst& FrameReceiver::acquire(span<const cf32> samples, const Expectation& expected)
{
    State& state = *d_state;
    state.reader.load(samples);
    const auto size = static_cast<std::ptrdiff_t>(samples.size());
    const auto lead =
        static_cast<std::ptrdiff_t>(std::min(expected.lead.value_or(0), samples.size()));

    Burst& burst = state.frame;
    const Sighting sighting = state.look_where_expected(lead, expected.carrier_offset);
    burst = state.reader.read_head(sighting);
    if (!burst.header) {
        burst = state.search(expected.lead ? 2 * lead : size, sighting, burst);
    }
    if (!burst.header && expected.packet && format().carries(*expected.packet)) {
        burst.packet = expected.packet;
    }
    return burst;
}

const Frame& FrameReceiver::receive(span<const cf32> samples, const Expectation& expected)
{
    acquire(samples, expected);
    return read_payload();
}

const Frame& FrameReceiver::resume(span<const cf32> samples, const BurstHead& head)
{
    require(format().carries(*head.burst.packet),
            "the detector has another frame format");
    d_state->reader.load(samples);
    d_state->reader.adopt(head);
    static_cast<Burst&>(d_state->frame) = head.burst;
    return read_payload();
}

const Frame& FrameReceiver::read_payload()
{
    State& state = *d_state;
    Frame& frame = state.frame;
    state.reader.response(frame.channel);
    if (!frame.packet) {
        frame.crc_ok = false;
        frame.clock_offset = 0;
        frame.payload.clear();
        frame.llrs.clear();
        frame.symbols.clear();
        return frame;
    }

    const PacketFormat& packet = *frame.packet;
    const GridReceiver& grid = state.reader.read_packet(frame.header, packet);
    frame.carrier_offset += grid.carrier_error();
    frame.clock_offset = -grid.stretch();
    frame.symbols.resize(grid.symbols().size() - FrameFormat::header_cells);
    std::copy_n(grid.symbols().begin() + FrameFormat::header_cells,
                frame.symbols.size(),
                frame.symbols.begin());

    const Constellation& constellation = Constellation::of(packet.modulation);
    frame.llrs.resize(frame.symbols.size() * constellation.bits_per_symbol());
    constellation.llrs(
        frame.llrs,
        frame.symbols,
        span<const float>(grid.weights()).subspan(FrameFormat::header_cells));
    frame.llrs.resize(packet.coded_bits());
    frame.payload.resize(packet.bytes);
    frame.crc_ok = state.codec.decode(frame.payload, frame.llrs, packet.code);
    return frame;
}

} // namespace gr::relay::kernels
