#include <gnuradio/relay/kernels/soft_forwarding.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t group = 4; // subcarriers that share a gain
constexpr float least_snr = 1e-12F;
/// A header's byte b stands for the variance (b - 128) / 2 dB.
constexpr double step_db = 0.5, zero_db = 128;

std::size_t rounded_up(std::size_t count, std::size_t unit)
{
    return (count + unit - 1) / unit;
}

/// Fills the values beyond the first `period` with those.
void repeat(span<cf32> values, std::size_t period)
{
    for (std::size_t i = period; i < values.size(); ++i) {
        values[i] = values[i - period];
    }
}

} // namespace

void noise_variances(span<float> variances, span<const float> snrs)
{
    require(variances.size() == snrs.size(), "each SNR needs room for its variance");
    std::transform(snrs.begin(), snrs.end(), variances.begin(), [](float snr) {
        return 1 / (snr > least_snr ? snr : least_snr); // NaN counts as nothing heard
    });
}

void unit_power_gains(span<float> gains, span<const float> variances)
{
    require(gains.size() == variances.size(), "each variance needs room for its gain");
    std::transform(variances.begin(), variances.end(), gains.begin(), [](float variance) {
        return 1 / std::sqrt(1 + variance);
    });
}

void refer_to_source(span<cf32> estimates,
                     span<float> snrs,
                     span<const float> gains,
                     span<const float> variances)
{
    const std::size_t count = estimates.size();
    require(snrs.size() == count && gains.size() == count && variances.size() == count,
            "each estimate needs an SNR, a gain and a variance");
    for (std::size_t i = 0; i < count; ++i) {
        const float snr = snrs[i] * gains[i] * gains[i];
        snrs[i] = snr / (1 + snr * variances[i]);
    }
    for (std::size_t i = 0; i < count; ++i) {
        estimates[i] /= gains[i];
    }
}

SoftForwarding::SoftForwarding(std::size_t systems,
                               std::size_t antennas,
                               std::size_t subcarriers)
    : d_code(SpaceTimeCode::orthogonal(antennas)), d_systems(systems),
      d_width(subcarriers), d_header{ systems * rounded_up(subcarriers, group),
                                      Modulation::bpsk,
                                      Code::conv }
{
    require(systems == 1 || systems == 2, "a source's code has 1 or 2 Alamouti systems");
    require(subcarriers >= 1 && subcarriers <= 65536,
            "a burst has 1 to 65536 subcarriers");
    d_header_rows = rounded_up(d_header.symbols(), d_width);
    d_levels.resize(d_header.bytes);
    d_variances.resize(d_systems * d_width);
    d_gains.resize(d_systems * d_width);
}

std::size_t SoftForwarding::rows(std::size_t source_rows) const
{
    return rounded_up(d_header_rows + source_rows, d_code.symbols()) * d_code.slots();
}

std::size_t SoftForwarding::source_rows(std::size_t rows) const
{
    const std::size_t all = rows / d_code.slots() * d_code.symbols();
    const std::size_t block = 2 * d_systems;
    require(all >= d_header_rows + block,
            "the burst is too short for a header and one code block");
    return (all - d_header_rows) / block * block;
}

void SoftForwarding::encode(span<cf32> out,
                            span<const cf32> estimates,
                            span<const float> snrs)
{
    const std::size_t count = estimates.size() / d_width, head = d_header_rows * d_width;
    require(count > 0 && estimates.size() % (2 * d_systems * d_width) == 0,
            "the rows must be whole code blocks");
    require(snrs.size() == estimates.size(), "each estimate needs its SNR");
    measure_levels(snrs);
    spread_levels();
    d_symbols.resize(rows(count) / d_code.slots() * d_code.symbols() * d_width);
    const span<cf32> symbols(d_symbols);
    d_codec.encode(
        symbols.first(d_header.symbols()), d_levels, d_header.modulation, d_header.code);
    repeat(symbols.first(head), d_header.symbols());
    for (std::size_t row = 0; row < count; ++row) {
        const cf32* first = &estimates[row * d_width];
        std::transform(first,
                       first + d_width,
                       &d_gains[system_of(row)],
                       &symbols[head + row * d_width],
                       std::multiplies<>());
    }
    repeat(symbols, head + estimates.size());
    d_code.encode(out, symbols, d_width);
}

bool SoftForwarding::decode(span<cf32> estimates,
                            span<float> snrs,
                            span<const cf32> received,
                            span<const cf32> channel,
                            const ReceivedShape& shape,
                            float noise)
{
    const std::size_t count = source_rows(shape.rows), head = d_header_rows * d_width;
    require(shape.subcarriers == d_width && estimates.size() == count * d_width &&
                snrs.size() == estimates.size(),
            "estimates and SNRs must be [the source's rows, subcarriers]");
    d_symbols.resize(shape.rows / d_code.slots() * d_code.symbols() * d_width);
    d_reals.resize(d_symbols.size());
    d_code.combine(d_symbols, d_reals, received, channel, shape);
    for (float& snr : d_reals) {
        snr /= noise;
    }

    d_llrs.resize(d_header.symbols());
    Constellation::of(d_header.modulation)
        .llrs(d_llrs,
              { d_symbols.data(), d_llrs.size() },
              { d_reals.data(), d_llrs.size() });
    const bool crc_ok = d_codec.decode(d_levels, d_llrs, d_header.code);
    if (!crc_ok) {
        std::fill(d_levels.begin(), d_levels.end(), 0);
    }
    spread_levels();

    std::copy_n(&d_symbols[head], estimates.size(), estimates.begin());
    std::copy_n(&d_reals[head], snrs.size(), snrs.begin());
    for (std::size_t row = 0; row < count; ++row) {
        refer_to_source(estimates.subspan(row * d_width, d_width),
                        snrs.subspan(row * d_width, d_width),
                        { &d_gains[system_of(row)], d_width },
                        { &d_variances[system_of(row)], d_width });
    }
    return crc_ok;
}

void SoftForwarding::measure_levels(span<const float> snrs)
{
    const std::size_t count = snrs.size() / d_width;
    std::vector<double> sums(d_systems * d_width);
    d_reals.resize(d_width);
    for (std::size_t row = 0; row < count; ++row) {
        noise_variances(d_reals, snrs.subspan(row * d_width, d_width));
        double* sum = &sums[system_of(row)];
        std::transform(d_reals.begin(), d_reals.end(), sum, sum, std::plus<>());
    }
    auto level = d_levels.begin();
    for (std::size_t system = 0; system < d_systems; ++system) {
        for (std::size_t first = 0; first < d_width; first += group) {
            const std::size_t size = std::min(group, d_width - first);
            const double* sum = &sums[system * d_width + first];
            const double mean = std::accumulate(sum, sum + size, 0.0) *
                                double(d_systems) / double(count * size);
            const double steps = 10 * std::log10(std::max(mean, 1e-12)) / step_db;
            *level++ = std::uint8_t(std::clamp(std::rint(steps) + zero_db, 0.0, 255.0));
        }
    }
}

void SoftForwarding::spread_levels()
{
    const std::size_t groups = d_levels.size() / d_systems;
    for (std::size_t i = 0; i < d_variances.size(); ++i) {
        const double level = d_levels[i / d_width * groups + i % d_width / group];
        d_variances[i] = float(std::pow(10, (level - zero_db) * step_db / 10));
    }
    unit_power_gains(d_gains, d_variances);
}

} // namespace gr::relay::kernels
