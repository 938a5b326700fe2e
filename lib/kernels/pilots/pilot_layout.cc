#include <gnuradio/relay/kernels/pilot_layout.h>

#include <gnuradio/relay/kernels/cazac.h>
#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <cmath>

namespace gr::relay::kernels {
namespace {

constexpr int fbmc_pilot_symbols = 4;

} // namespace

PilotLayout::PilotLayout(Waveform waveform,
                         Subcarriers used,
                         int symbols,
                         const std::vector<int>& pilot_symbols,
                         int senders,
                         int tail,
                         int overlap)
    : d_waveform(waveform), d_used(std::move(used)), d_senders(senders)
{
    const int length = waveform == Waveform::fbmc ? fbmc_pilot_symbols : 1;
    require(d_used.size() >= 2, "pilots need 2 used subcarriers or more");
    require(symbols >= 2 && symbols <= max_symbols, "symbols must be 2 to 4096");
    require(senders >= 1 && senders <= max_senders, "senders must be 1 to 8");
    require(tail >= 0 && tail < symbols, "tail must be 0 or more, and less than symbols");
    require(
        !pilot_symbols.empty() &&
            (waveform == Waveform::scfdma || pilot_symbols.size() % d_senders == 0),
        "pilot_symbols must list one pilot or more, and as many for each of the senders");

    d_pilot_of.resize(symbols);
    int free = 0;
    for (const int first : pilot_symbols) {
        require(first >= free && first <= symbols - tail - length,
                "pilot_symbols must rise from 0 to " +
                    std::to_string(symbols - tail - length) + ", in steps of " +
                    std::to_string(length) + " or more; or raise symbols");
        std::fill_n(&d_pilot_of[first], length, d_pilot_symbols.size());
        d_pilot_symbols.push_back(first);
        free = first + length;
    }
    for (int symbol = 0; symbol < symbols - tail; ++symbol) {
        if (!is_pilot(symbol)) {
            d_data_symbols.push_back(symbol);
        }
    }
    require(!d_data_symbols.empty(), "the pilots leave no room for data; raise symbols");
    make_pilots(overlap);
}

void PilotLayout::make_pilots(int overlap)
{
    const std::size_t width = d_used.size();
    const std::vector<cf32> base = zadoff_chu(width, -1);
    if (d_waveform == Waveform::ofdm) {
        d_sent = d_heard = base;
    } else if (d_waveform == Waveform::scfdma) {
        for (std::size_t i = 0; i < d_senders * width; ++i) {
            const std::size_t k = i / width, u = i % width;
            const double turns = double(k * u % d_senders) / double(d_senders);
            d_heard.push_back(base[u] * cf32(std::polar(1.0, -2 * pi * turns)));
        }
        d_sent.resize(d_heard.size());
        Scfdma(d_used, 0).despread(d_sent, d_heard);
    } else {
        const auto level = [](float sign) {
            return std::copysign(std::sqrt(2.0F), sign);
        };
        d_sent.resize(fbmc_pilot_symbols * width);
        for (std::size_t u = 0; u < width; ++u) {
            // The nudge keeps rounding from choosing the sign of a part that is zero.
            d_sent[width + u] = { 0, level(base[u].real() + 1e-4F) };
            d_sent[2 * width + u] = { level(base[u].imag() + 1e-4F), 0 };
        }
        const auto pulse =
            Prototype::phydyas(static_cast<int>(d_used.fft_size()), overlap);
        FbmcModulator bank(d_used, pulse);
        std::vector<cf32> samples(bank.burst_samples(2 * fbmc_pilot_symbols));
        bank.modulate(samples, d_sent);
        d_heard.resize(2 * width);
        FbmcDemodulator(d_used, pulse).analyze(d_heard, samples, 0, 3);
    }
}

span<const cf32> PilotLayout::sent(std::size_t sender, std::size_t symbol) const
{
    const std::optional<std::size_t> pilot = d_pilot_of[symbol];
    const bool shared = d_waveform == Waveform::scfdma;
    if (!pilot || (!shared && *pilot % d_senders != sender)) {
        return {};
    }
    const std::size_t row = shared ? sender : symbol - d_pilot_symbols[*pilot];
    return { &d_sent[row * d_used.size()], d_used.size() };
}

span<const cf32> PilotLayout::heard(std::size_t sender) const
{
    if (d_waveform != Waveform::scfdma) {
        return d_heard;
    }
    return { &d_heard[sender * d_used.size()], d_used.size() };
}

} // namespace gr::relay::kernels
