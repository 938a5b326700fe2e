#include <gnuradio/relay/kernels/sic_decoder.h>

#include "kernels/sample_ops.h"
#include "kernels/waveform/spans.h"

namespace gr::relay::kernels {
namespace {

constexpr std::size_t fitted_taps = 32;
constexpr double largest_offset = 2.5e-4; // cycles per sample
/// What a channel of no energy is divided by.
constexpr float least_energy = 1e-30F;

const Prototype& pulse_of(const SlotFormat& format, std::size_t port)
{
    const std::optional<Prototype>& pulse = format.prototype();
    if (!pulse) {
        throw std::invalid_argument("slot must have the waveform fbmc");
    }
    require(port < format.ports(), "port must be one of the slot's ports with data");
    return *pulse;
}

} // namespace

OneTapDetector::OneTapDetector(SlotFormat format, std::size_t port)
    : d_format(std::move(format)), d_port(port),
      d_soft(d_format.data_rows().size() * d_format.width()), d_energies(d_format.width())
{
    pulse_of(d_format, port);
}

void OneTapDetector::detect(span<cf32> symbols, span<float> sinrs, const SlotRows& slot)
{
    const std::size_t width = d_format.width(), rows = d_format.data_rows().size();
    require(slot.antennas == 1 && slot.covariance.size() == 1 &&
                slot.response.size() == d_format.ports() * width &&
                slot.tracks.size() == d_format.ports() * rows,
            "the rows and their channel must be those of one antenna");
    require_size("symbols", symbols.size(), d_format.symbols());
    require_size("sinrs", sinrs.size(), d_format.symbols());
    const auto response = slot.response.subspan(d_port * width, width);
    const auto tracks = slot.tracks.subspan(d_port * rows, rows);
    SicDetector::one_tap(d_soft, slot.values, response, tracks);

    std::transform(response.begin(), response.end(), d_energies.begin(), power_of<float>);
    const float noise = std::max(slot.covariance[0].real(), least_energy);
    for (std::size_t first = 0, row = 0; first < symbols.size();
         first += width, row += 2) {
        const float level = (power_of(tracks[row]) + power_of(tracks[row + 1])) / 2;
        const std::size_t count = std::min(width, symbols.size() - first);
        const float* soft = &d_soft[row * width];
        for (std::size_t u = 0; u < count; ++u) {
            const float energy = d_energies[u] * level + least_energy;
            symbols[first + u] = { soft[u] / energy, soft[width + u] / energy };
            sinrs[first + u] = energy / noise;
        }
    }
}

SicDecoder::SicDecoder(PacketFormat packet, const SlotFormat& format, std::size_t port)
    : d_codec(packet), d_modulator(format), d_port(port),
      d_detector(format.training().used, pulse_of(format, port)),
      d_canceller(fitted_taps, largest_offset), d_symbols(packet.symbols()),
      d_grid(format.cells()), d_burst(format.samples()),
      d_decided(format.body_rows() * format.width()), d_soft(d_decided.size()),
      d_sinrs(format.width())
{
    require(packet.symbols() <= format.symbols(),
            "slot must have room for the codec's symbols");
}

SicDecoder::Result
SicDecoder::decode(span<std::uint8_t> payload, const Input& in, std::size_t iterations)
{
    Result result{ d_codec.decode(payload, in.symbols, in.sinrs, d_port), 0 };
    span<const cf32> estimates = in.symbols.first(d_symbols.size());
    for (; !result.crc_ok && result.iterations < iterations; ++result.iterations) {
        // Without a code, encoding again would only spoil the CRC's symbols.
        if (d_codec.format().code == Code::none) {
            d_codec.constellation().nearest(d_symbols, estimates);
        } else {
            d_codec.encode(d_symbols, payload, d_port);
        }
        iterate(in);
        estimates = d_symbols;
        result.crc_ok = d_codec.decode(payload, estimates, d_sinrs, d_port);
    }
    return result;
}

void SicDecoder::iterate(const Input& in)
{
    const SlotFormat& format = d_modulator.format();
    d_modulator.port_grid(d_grid, d_port, d_symbols);
    d_modulator.modulate(d_burst, d_grid);
    d_error.resize(in.heard.size());
    const Echo partner = d_canceller.cancel(d_error, in.heard, d_burst);
    if (!in.own.empty()) {
        d_canceller.cancel(d_error, d_error, in.own, in.own_arrival);
    }

    // The body of the burst, on the carrier at which the taps hold.
    const std::size_t head = format.training().samples();
    d_body.resize(format.samples() - head + fitted_taps - 1);
    copy_window(d_body, d_error, partner.delay + std::ptrdiff_t(head));
    const double turn = -2 * pi * partner.offset;
    const double time = double(head) - double(format.samples()) / 2;
    rotate(d_body.data(), d_body, std::polar(1.0, turn * time), std::polar(1.0, turn));

    const std::size_t width = format.width(), first_row = format.training().rows();
    std::transform(d_grid.begin() + std::ptrdiff_t(first_row * width),
                   d_grid.end(),
                   d_decided.begin(),
                   [](cf32 value) { return value.real(); });
    d_detector.refine(d_soft, d_body, partner.taps, d_decided);

    const span<const float> energies = d_detector.energies();
    const std::size_t* row = format.data_rows().data();
    for (std::size_t first = 0; first < d_symbols.size(); first += width, row += 2) {
        const float* real = &d_soft[(row[0] - first_row) * width];
        const float* imaginary = &d_soft[(row[1] - first_row) * width];
        const std::size_t count = std::min(width, d_symbols.size() - first);
        for (std::size_t u = 0; u < count; ++u) {
            d_symbols[first + u] =
                cf32(real[u], imaginary[u]) / std::max(energies[u], least_energy);
        }
    }
    const float noise = std::max(float(partner.residual), least_energy);
    std::transform(energies.begin(),
                   energies.end(),
                   d_sinrs.begin(),
                   [noise](float energy) { return std::max(energy, 0.0F) / noise; });
}

} // namespace gr::relay::kernels
