#include <gnuradio/relay/kernels/multi_access_relay.h>

#include "kernels/sample_ops.h"
#include "kernels/slots/steady_segments.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/af_relay.h>

#include <algorithm>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr std::array<const char*, 4> protocol_names{ "af", "df", "cof", "hybrid" };

} // namespace

MultiAccessRelay::Protocol MultiAccessRelay::protocol_named(const std::string& name)
{
    const auto* found = std::find(protocol_names.begin(), protocol_names.end(), name);
    require(found != protocol_names.end(),
            "protocol must be 'af', 'df', 'cof' or 'hybrid', not '" + name + "'");
    return static_cast<Protocol>(found - protocol_names.begin());
}

const char* MultiAccessRelay::name_of(Protocol protocol)
{
    return protocol_names.at(static_cast<std::size_t>(protocol));
}

MultiAccessRelay::MultiAccessRelay(Settings settings)
    : d_settings(std::move(settings)),
      d_computer(kernels::name_of(d_settings.packet.modulation), d_settings.variant),
      d_sender_codec(d_settings.packet), d_packet(d_settings.packet.bytes)
{
    require(d_settings.width > 0, "the relay needs a subcarrier");
    require(d_settings.equalizer == "zf" || d_settings.equalizer == "mmse",
            "equalizer must be 'zf' or 'mmse', not '" + d_settings.equalizer + "'");
    require(d_settings.tx_antennas == 1 || d_settings.tx_antennas == sources,
            "tx_antennas must be 1 or 2");
    set_protocol(d_settings.protocol);
}

void MultiAccessRelay::set_protocol(const std::string& protocol)
{
    const Protocol chosen = protocol_named(protocol);
    require(chosen == Protocol::df || d_settings.tx_antennas == 1,
            "tx_antennas=2 needs the protocol df: no other always has the sources apart");
    d_protocol = chosen;
    d_settings.protocol = protocol;
}

std::size_t MultiAccessRelay::symbol_rows() const
{
    return (d_settings.packet.symbols() + d_settings.width - 1) / d_settings.width;
}

void MultiAccessRelay::check(const Heard& heard) const
{
    const std::size_t antennas = heard.antennas, width = d_settings.width;
    require(antennas >= 1 && antennas <= largest_detector,
            "the relay listens on 1 to 8 antennas");
    require((heard.values.size() == antennas * rows() * width ||
             d_protocol == Protocol::af) &&
                heard.response.size() == antennas * sources * width &&
                (heard.tracks.empty() ||
                 heard.tracks.size() == antennas * sources * rows()) &&
                heard.covariance.size() == antennas * antennas,
            "the rows and their channel do not fit the relay's packets");
}

const MultiAccessRelay::Forwarded& MultiAccessRelay::forward(const Heard& heard)
{
    check(heard);
    d_result.crc_ok = true;
    d_result.gain = 0;
    if (d_protocol == Protocol::af) {
        amplify(heard);
    } else if (d_protocol == Protocol::cof) {
        align(heard);
    } else {
        decode(heard);
    }
    if (d_protocol == Protocol::hybrid && !d_result.crc_ok) {
        d_result.crc_ok = true;
        align(heard);
        if (!computing_beats_amplifying(heard.covariance[0].real())) {
            amplify(heard);
        }
    }
    return d_result;
}

std::array<double, MultiAccessRelay::sources>
MultiAccessRelay::phases(const Heard& heard) const
{
    check(heard);
    std::array<double, sources> result{};
    for (std::size_t source = 0; source < sources; ++source) {
        const std::size_t width = d_settings.width;
        cf64 sum = sum_samples(heard.response.subspan(source * width, width)).sum;
        if (!heard.tracks.empty()) {
            sum *= sum_samples(heard.tracks.subspan(source * rows(), rows())).sum;
        }
        result[source] = std::arg(sum);
    }
    return result;
}

void MultiAccessRelay::amplify(const Heard& heard)
{
    const span<const cf32> response = heard.response.first(sources * d_settings.width);
    const double power =
        heard.power.value_or(energy_of(response) / double(d_settings.width));
    d_result.protocol = Protocol::af;
    d_result.gain = float(af_gain(power, heard.covariance[0].real()));
    d_result.symbols.clear();
    d_result.weights.resize(response.size());
    vector_ops::scale(
        d_result.weights.data(), response.data(), d_result.gain, response.size());
}

void MultiAccessRelay::decode(const Heard& heard)
{
    const std::size_t count = d_settings.packet.symbols(), width = d_settings.width;
    const std::size_t antennas = d_settings.tx_antennas;
    const float share = std::sqrt(0.5F);
    detect(heard);
    d_result.protocol = Protocol::df;
    d_result.symbols.clear();
    d_result.weights.assign(antennas * sources * width, 0);
    const bool bare = d_settings.symbols == Symbols::bare;
    for (std::size_t source = 0; source < sources; ++source) {
        if (!heard.present[source]) {
            continue;
        }
        const span<cf32> symbols(&d_symbols[source * count], count);
        // A damaged packet is never encoded again: that would give it a good CRC.
        if (bare || !correct(symbols, { &d_sinrs[source * count], count }, source)) {
            d_result.crc_ok = bare;
            if (!bare && !d_settings.forward_failed) {
                continue;
            }
            d_sender_codec.constellation().nearest(symbols, symbols);
        }
        const std::size_t antenna = source % antennas;
        d_result.symbols.resize(antennas * count);
        cf32* sum = &d_result.symbols[antenna * count];
        for (std::size_t i = 0; i < count; ++i) {
            sum[i] += share * symbols[i];
        }
        std::fill_n(
            &d_result.weights[(antenna * sources + source) * width], width, share);
    }
}

/// Fills d_symbols and d_sinrs, both [2][symbols].
void MultiAccessRelay::detect(const Heard& heard)
{
    const std::size_t count = d_settings.packet.symbols(), width = d_settings.width;
    const std::size_t segments = steady_segments(heard.tracks, rows());
    const MatrixField field{ heard.antennas, sources, segments, width };
    span<const cf32> channel = heard.response;
    if (!heard.tracks.empty()) {
        d_channel.resize(field.size());
        channel_in_segments(d_channel.data(), channel, heard.tracks, rows(), segments);
        channel = d_channel;
    }
    d_filters.resize(field.size());
    d_row_sinrs.resize(sources * field.cells());
    d_rows.resize(sources * rows() * width);
    design_detector(d_filters,
                    d_row_sinrs,
                    channel,
                    heard.covariance,
                    field,
                    d_settings.equalizer == "mmse" ? Detector::mmse
                                                   : Detector::zero_forcing);
    apply_matrices(
        d_rows, d_filters, heard.values, { sources, heard.antennas, segments, width });

    d_symbols.resize(sources * count);
    d_sinrs.resize(sources * count);
    for (std::size_t source = 0; source < sources; ++source) {
        collect({ &d_symbols[source * count], count }, &d_rows[source * rows() * width]);
        for (std::size_t row = 0; row < symbol_rows(); ++row) {
            const std::size_t segment = (source * symbol_rows() + row) * segments;
            std::copy_n(&d_row_sinrs[segment / symbol_rows() * width],
                        std::min(width, count - row * width),
                        &d_sinrs[source * count + row * width]);
        }
    }
}

/// If the packet's CRC holds, replaces the symbols by those that were sent.
bool MultiAccessRelay::correct(span<cf32> symbols,
                               span<const float> sinrs,
                               std::size_t source)
{
    const PacketFormat& packet = d_settings.packet;
    const Constellation& constellation = d_sender_codec.constellation();
    if (d_settings.symbols == Symbols::scrambled) {
        const bool crc_ok = d_sender_codec.decode(d_packet, symbols, sinrs, source);
        if (crc_ok) {
            d_sender_codec.encode(symbols, d_packet, source);
        }
        return crc_ok;
    }
    d_llrs.resize(symbols.size() * constellation.bits_per_symbol());
    constellation.llrs(d_llrs, symbols, sinrs);
    const bool crc_ok = d_plain_codec.decode(d_packet, d_llrs, packet.code);
    if (crc_ok) {
        d_plain_codec.encode(symbols, d_packet, packet.modulation, packet.code);
    }
    return crc_ok;
}

/// Takes out the phase that the sources have in common. What parts them, and what their
/// gains change by during the burst, counts as noise.
void MultiAccessRelay::align(const Heard& heard)
{
    const std::size_t width = d_settings.width;
    const std::size_t segments = heard.tracks.empty() ? 1 : rows();
    const cf32 *first = heard.response.data(), *second = first + width;
    d_sizes.resize(sources * width);
    std::transform(first, first + d_sizes.size(), d_sizes.begin(), [](cf32 gain) {
        return std::sqrt(power_of(gain));
    });
    d_back.resize(width);
    d_sums.assign(sources * width, 0);
    d_powers.assign(width, 0);
    d_rows.resize(rows() * width);
    for (std::size_t row = 0; row < rows(); ++row) {
        if (row < segments) {
            const cf32 first_track = heard.tracks.empty() ? 1 : heard.tracks[row];
            const cf32 second_track =
                heard.tracks.empty() ? 1 : heard.tracks[segments + row];
            const float first_size = std::sqrt(power_of(first_track));
            const float second_size = std::sqrt(power_of(second_track));
            for (std::size_t u = 0; u < width; ++u) {
                const cf32 a = first[u] * first_track, b = second[u] * second_track;
                const cf32 common = a * (d_sizes[u] * first_size) +
                                    b * (d_sizes[width + u] * second_size);
                const cf32 nudged(common.real() + 1e-18F, -common.imag()); // 0 gives 1
                d_back[u] = nudged * (1 / std::sqrt(power_of(nudged) + 1e-37F));
            }
            for (std::size_t u = 0; u < width; ++u) {
                const cf64 a = first[u] * first_track * d_back[u];
                const cf64 b = second[u] * second_track * d_back[u];
                d_sums[u] += a.real();
                d_sums[width + u] += b.real();
                d_powers[u] += power_of(a) + power_of(b);
            }
        }
        vector_ops::multiply(
            &d_rows[row * width], &heard.values[row * width], d_back.data(), width);
    }
    double leakage =
        std::accumulate(d_powers.begin(), d_powers.end(), 0.0) / double(segments);
    d_result.gains.resize(d_sums.size());
    for (std::size_t i = 0; i < d_sums.size(); ++i) {
        const double gain = d_sums[i] / double(segments);
        d_result.gains[i] = float(gain);
        leakage -= gain * gain;
    }
    d_result.protocol = Protocol::cof;
    d_result.noise = heard.covariance[0].real() + std::max(leakage, 0.0) / double(width);
    d_result.weights.clear();
    d_result.symbols.resize(symbol_rows() * width);
    collect(d_result.symbols, d_rows.data());
}

/// Compares the mean squared errors with which the two would forward the aligned sum. A
/// relay that amplifies does not suffer from what is out of phase.
bool MultiAccessRelay::computing_beats_amplifying(double noise) const
{
    // A destination that could part the sources alone can weigh down a noisy relay, but
    // is misled by a wrong sum.
    const double margin = d_settings.destination_antennas < sources ? 1 : 10;
    const std::vector<float>& gains = d_result.gains;
    const double in_phase =
        std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0);
    const double power = in_phase / double(d_settings.width) + d_result.noise - noise;
    return margin * d_computer.distortion(gains, d_result.noise) * power <= noise;
}

void MultiAccessRelay::collect(span<cf32> symbols, const cf32* rows) const
{
    const std::size_t width = d_settings.width;
    if (!d_settings.staggered) {
        std::copy_n(rows, symbols.size(), symbols.begin());
        return;
    }
    for (std::size_t first = 0; first < symbols.size(); first += width) {
        const cf32* pair = &rows[2 * first];
        const std::size_t count = std::min(width, symbols.size() - first);
        for (std::size_t u = 0; u < count; ++u) {
            symbols[first + u] = { pair[u].real(), pair[width + u].real() };
        }
    }
}

} // namespace gr::relay::kernels
