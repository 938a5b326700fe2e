#include "kernels/frame/row_demodulator.h"

#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/fbmc.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {
namespace {

class FbmcRows : public RowDemodulator
{
public:
    FbmcRows(const FrameFormat& format, std::size_t stages)
        : RowDemodulator(format, stages),
          d_bank(format.used(),
                 Prototype::phydyas(format.used().fft_size(), format.overlap()))
    {
    }

    void prepare(const Acquisition& found) override
    {
        design(found, std::lround(found.arrival));
        d_fraction = found.arrival - std::round(found.arrival);

        // A real value d is seen as a + jb. a has the noise variance s = 1 / 2 snr, and
        // b has s + 1/2, for the neighbours' intrinsic interference lies there.
        d_imaginary_weight.resize(d_snr.size());
        std::transform(d_snr.begin(),
                       d_snr.end(),
                       d_imaginary_weight.begin(),
                       [](float snr) { return 2 * snr / (1 + snr); });
    }

    std::size_t parts() const override { return 2; }

    std::ptrdiff_t equalize(span<cf32> values,
                            span<const cf32> samples,
                            std::size_t first_row,
                            double lag) override
    {
        const std::ptrdiff_t followed = std::lround(d_fraction + lag);
        // A further delay x multiplies the series of coefficients by exp(-x).
        const auto x = static_cast<float>(lag - static_cast<double>(followed));
        const std::size_t columns = d_snr.size();
        d_delayed = d_coefficients;
        float term = 1;
        for (std::size_t order = 1; order < d_stages; ++order) {
            term *= -x / static_cast<float>(order);
            for (std::size_t i = order * columns; i < d_delayed.size(); ++i) {
                d_delayed[i] += term * d_coefficients[i - order * columns];
            }
        }
        d_bank.equalize(
            values, samples, d_delayed, d_grid_start + followed, 2 * first_row);
        return followed;
    }

    void to_symbols(span<cf32> symbols, span<const cf32> values) override
    {
        for (std::size_t u = 0; u < symbols.size(); ++u) {
            symbols[u] = { values[u].real(), values[symbols.size() + u].real() };
        }
    }

    /// A turn leaks b into a. So at a high SNR the interference, which is measured, shows
    /// the phase as well as a pilot free of it would, and needs no auxiliary pilot.
    void
    weigh(PhaseEvidence& out, span<const cf32> values, const RowBelief& belief) override
    {
        const std::size_t columns = d_snr.size();
        for (std::size_t u = 0; u < columns; ++u) {
            const float real_weight = 2 * d_snr[u],
                        imaginary_weight = d_imaginary_weight[u];
            const auto score = [&](cf32 value, float sent) {
                return value.imag() * (imaginary_weight * value.real() -
                                       real_weight * (value.real() - sent));
            };
            const cf32 sent = belief.symbols[u];
            out.score[u] = belief.trust[u] * (score(values[u], sent.real()) +
                                              score(values[columns + u], sent.imag()));
            out.information[u] =
                belief.trust[u] * imaginary_weight * (power_of(sent) + d_snr[u]);
        }
    }

private:
    FbmcDemodulator d_bank;
    double d_fraction = 0;
    std::vector<cf32> d_delayed;
    std::vector<float> d_imaginary_weight;
};

class OfdmRows : public RowDemodulator
{
public:
    explicit OfdmRows(const FrameFormat& format)
        : RowDemodulator(format, 1), d_ofdm(format.used(), format.cyclic_prefix())
    {
    }

    void prepare(const Acquisition& found) override { design(found, best_start(found)); }

    std::ptrdiff_t equalize(span<cf32> values,
                            span<const cf32> samples,
                            std::size_t first_row,
                            double lag) override
    {
        const std::ptrdiff_t followed = std::lround(lag);
        const auto skipped =
            static_cast<std::ptrdiff_t>(first_row * d_ofdm.symbol_samples());
        d_ofdm.demodulate(
            values, samples, d_coefficients, d_grid_start + skipped + followed);
        return followed;
    }

    void to_symbols(span<cf32> symbols, span<const cf32> values) override
    {
        std::copy(values.begin(), values.end(), symbols.begin());
    }

    void
    weigh(PhaseEvidence& out, span<const cf32> values, const RowBelief& belief) override
    {
        for (std::size_t u = 0; u < values.size(); ++u) {
            const float weight = 2 * belief.trust[u] * d_snr[u];
            out.score[u] = weight * (values[u] * std::conj(belief.symbols[u])).imag();
            out.information[u] = weight * power_of(belief.symbols[u]);
        }
    }

private:
    /// The timing that leaves the least energy outside the prefix. With room to spare, it
    /// keeps the channel's centre 3/8 of the way in.
    std::ptrdiff_t best_start(const Acquisition& found) const
    {
        const auto prefix = static_cast<double>(d_format.cyclic_prefix());
        const double margin = prefix / 16, usual = found.arrival - 0.375 * prefix;
        const auto cost = [&](double start) {
            double sum = 1e-4 * found.signal * std::abs(start - usual);
            for (const Path& path : found.paths) {
                const double outside =
                    std::abs(path.delay - start - prefix / 2) - (prefix / 2 - margin);
                sum += power_of(path.gain) * std::max(outside, 0.0);
            }
            return sum;
        };
        double best = std::round(usual); // the cost is convex, so walk downhill
        for (const double step : { -1.0, 1.0 }) {
            while (std::abs(best - usual) < prefix / 2 &&
                   cost(best + step) < cost(best)) {
                best += step;
            }
        }
        return std::lround(best);
    }

    Ofdm d_ofdm;
};

class ScfdmaRows : public OfdmRows
{
public:
    ScfdmaRows(const FrameFormat& format, bool mmse)
        : OfdmRows(format), d_mmse(mmse),
          d_spreader(format.used().size(), Fft::Direction::forward),
          d_despreader(format.used().size(), Fft::Direction::inverse),
          d_shaping(format.used().size(), 1), d_spread(format.used().size())
    {
    }

    void prepare(const Acquisition& found) override
    {
        OfdmRows::prepare(found);
        const auto columns = static_cast<float>(d_snr.size());
        float snr = 0;
        if (d_mmse) {
            const auto noise = static_cast<float>(found.noise);
            const float bias = mmse_coefficients(d_spread, d_moments, { &noise, 1 });
            for (std::size_t u = 0; u < d_snr.size(); ++u) {
                d_shaping[u] = (d_spread[u] * d_moments[u]).real();
            }
            snr = bias / std::max(1 - bias, 1e-7F);
        } else {
            float noise = 0;
            for (const cf32 coefficient : d_coefficients) {
                noise +=
                    power_of(coefficient) * static_cast<float>(found.noise) / columns;
            }
            snr = noise > 0 ? 1 / noise : 0;
        }
        d_symbol_snr.assign(d_snr.size(), snr);
    }

    void to_symbols(span<cf32> symbols, span<const cf32> values) override
    {
        for (std::size_t u = 0; u < symbols.size(); ++u) {
            symbols[u] = values[u] * d_shaping[u];
        }
        d_despreader.transform(symbols, symbols);
    }

    /// The symbols that are not trusted lie on every subcarrier as noise.
    void
    weigh(PhaseEvidence& out, span<const cf32> values, const RowBelief& belief) override
    {
        float doubted = 0;
        for (std::size_t u = 0; u < values.size(); ++u) {
            d_spread[u] = belief.symbols[u] * belief.trust[u];
            doubted += 1 - belief.trust[u];
        }
        doubted /= static_cast<float>(values.size());
        d_spreader.transform(d_spread, d_spread);
        for (std::size_t u = 0; u < values.size(); ++u) {
            const float weight = 2 * d_snr[u] / (1 + doubted * d_snr[u]);
            out.score[u] = weight * (values[u] * std::conj(d_spread[u])).imag();
            out.information[u] = weight * power_of(d_spread[u]);
        }
    }

    bool spreads() const override { return true; }
    const std::vector<float>& symbol_snr() const override { return d_symbol_snr; }

private:
    bool d_mmse;
    Fft d_spreader, d_despreader;
    std::vector<float> d_shaping; ///< from zero forcing to the chosen equaliser
    std::vector<float> d_symbol_snr;
    std::vector<cf32> d_spread;
};

} // namespace

std::unique_ptr<RowDemodulator> RowDemodulator::make(const FrameFormat& format,
                                                     const EqualizerSettings& settings)
{
    require(settings.stages >= 1 && settings.stages <= 3,
            "the equaliser has 1, 2 or 3 stages, not " + std::to_string(settings.stages));
    if (format.waveform() == Waveform::fbmc) {
        return std::make_unique<FbmcRows>(format, settings.stages);
    }
    if (format.waveform() == Waveform::ofdm) {
        return std::make_unique<OfdmRows>(format);
    }
    return std::make_unique<ScfdmaRows>(format, settings.mmse);
}

RowDemodulator::RowDemodulator(const FrameFormat& format, std::size_t stages)
    : d_format(format), d_stages(stages), d_moments(stages * format.used().size()),
      d_coefficients(d_moments.size()), d_snr(format.used().size())
{
}

void RowDemodulator::design(const Acquisition& found, std::ptrdiff_t burst_start)
{
    d_grid_start = burst_start + static_cast<std::ptrdiff_t>(d_format.grid_start());
    path_moments(d_moments,
                 found.paths,
                 d_format.frequencies(),
                 d_format.used().fft_size(),
                 static_cast<double>(burst_start));
    // A subcarrier 20 dB under the noise says nothing, so its gain need not follow it
    // down. Where symbols are spread, such a limit would make zero forcing partly MMSE.
    const double depth = spreads() ? 1e-5 : 0.01;
    const double fade_floor = depth * found.noise / std::max(found.signal, found.noise);
    multistage_coefficients(
        d_coefficients, d_moments, d_stages, static_cast<float>(fade_floor));
    for (std::size_t u = 0; u < d_snr.size(); ++u) {
        d_snr[u] = static_cast<float>(power_of(d_moments[u]) / found.noise);
    }
}

} // namespace gr::relay::kernels
