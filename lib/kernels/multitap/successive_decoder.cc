#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/successive_access.h>

#include <algorithm>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t passes = 2;

/// The mean of a real QPSK value that was heard like this: level tanh(2 level value
/// sinr).
float soft_value(float value, float sinr)
{
    constexpr float level = 0.70710678F;
    const float odds = std::exp(std::clamp(4 * level * value * sinr, -40.0F, 40.0F));
    return level * (odds - 1) / (odds + 1);
}

} // namespace

SuccessiveDecoder::SuccessiveDecoder(const SlotFormat& format,
                                     const PacketFormat& packet,
                                     std::size_t taps,
                                     bool tracks)
    : d_equalizer(format, taps, tracks), d_modulator(format), d_fitter(format.training()),
      d_codec(packet)
{
    require(format.ports() == 2 && packet.modulation == Modulation::qpsk &&
                packet.symbols() == format.symbols(),
            "the slot must have 2 ports, each with the symbols of one QPSK packet");
}

/// About the power [U] with which a sender's data arrive.
std::vector<double> SuccessiveDecoder::received_power(const Sender& sender) const
{
    const std::vector<cf32> response = d_fitter.response(sender.paths);
    std::vector<double> power(response.size(), sender.precoder.empty() ? 1 : 0);
    require(sender.precoder.size() % power.size() == 0,
            "a precoder is [taps][subcarriers]");
    for (std::size_t first = 0; first < sender.precoder.size(); first += power.size()) {
        for (std::size_t u = 0; u < power.size(); ++u) {
            power[u] += power_of(sender.precoder[first + u]);
        }
    }
    for (std::size_t u = 0; u < power.size(); ++u) {
        power[u] *= power_of(cf64(response[u]));
    }
    return power;
}

const std::array<SuccessiveDecoder::Result, 2>& SuccessiveDecoder::decode(
    span<const cf32> burst, double noise, const std::array<Sender, 2>& senders)
{
    std::array<std::vector<double>, 2> powers;
    std::array<double, 2> totals{};
    std::array<bool, 2> known{};
    for (std::size_t port = 0; port < 2; ++port) {
        powers[port] = received_power(senders[port]);
        totals[port] = std::accumulate(powers[port].begin(), powers[port].end(), 0.0);
        known[port] = !senders[port].paths.empty() && !senders[port].precoder.empty();
        d_results[port].detected = d_results[port].crc_ok = false;
        d_results[port].packet.assign(d_codec.format().bytes, 0);
        d_results[port].equalized.symbols.clear();
        d_rests[port].clear();
    }
    d_stronger = totals[1] > totals[0] ? 1 : 0;
    const bool cancels = d_cancels && known[0] && known[1];
    std::size_t attempts = 2 * (cancels ? passes : 1);
    for (std::size_t attempt = 0; attempt < attempts; ++attempt) {
        const std::size_t port = (d_stronger + attempt) % 2, other = 1 - port;
        Result& result = d_results[port];
        if (!known[port] || result.crc_ok) {
            continue;
        }
        span<const cf32> samples = burst;
        std::vector<double> disturbance = powers[other];
        if (cancels && attempt > 0) {
            d_rests[port].assign(burst.begin(), burst.end());
            cancel(d_rests[port], disturbance, other, senders[other]);
            samples = d_rests[port];
        }
        for (double& power : disturbance) {
            power += noise;
        }
        Equalized& heard = result.equalized;
        d_equalizer.equalize(heard,
                             samples,
                             port,
                             senders[port].paths,
                             disturbance,
                             senders[port].precoder);
        result.detected = true;
        result.crc_ok = d_codec.decode(result.packet, heard.symbols, heard.sinrs, port);
        if (attempt == 0 && result.crc_ok) { // a second pass would cancel the same
            attempts = 2;
        }
    }
    return d_results;
}

/// Subtracts the mean of what a sender has sent, and scales its power to what that
/// leaves.
void SuccessiveDecoder::cancel(span<cf32> burst,
                               span<double> power,
                               std::size_t port,
                               const Sender& from)
{
    const Result& result = d_results[port];
    const Equalized& heard = result.equalized;
    const std::size_t width = power.size(), rows = format().symbol_rows();
    std::vector<double> certain(width, result.crc_ok ? double(rows) : 0);
    d_guess.resize(result.crc_ok ? format().symbols() : rows * width);
    if (result.crc_ok) {
        d_codec.encode(d_guess, result.packet, port);
    } else {
        for (std::size_t first = 0; first < d_guess.size(); first += width) {
            for (std::size_t u = 0; u < width; ++u) {
                const cf32 symbol = heard.symbols[first + u];
                d_guess[first + u] = { soft_value(symbol.real(), heard.sinrs[u]),
                                       soft_value(symbol.imag(), heard.sinrs[u]) };
                certain[u] += power_of(d_guess[first + u]);
            }
        }
    }
    for (std::size_t u = 0; u < width; ++u) {
        power[u] *= std::max(1 - certain[u] / double(rows), cancellation_residue);
    }
    Paths negated = from.paths;
    for (Path& path : negated) {
        path.gain = -path.gain;
    }
    add_through(burst,
                d_modulator.body(port, d_guess, from.precoder, heard.track),
                negated,
                std::ptrdiff_t(format().training().samples()));
}

} // namespace gr::relay::kernels
