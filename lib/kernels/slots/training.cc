#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/training.h>

#include <algorithm>
#include <numeric>

namespace gr::relay::kernels {
namespace {

/// The noise is taken as no less than this share of the strongest port.
constexpr double dynamic_range = 1e-7;

TrainingFormat checked(TrainingFormat format)
{
    format.check();
    return format;
}

std::vector<int> tones_of(const Subcarriers& used)
{
    std::vector<int> tones(used.size());
    for (std::size_t column = 0; column < tones.size(); ++column) {
        tones[column] = used.frequency(column);
    }
    return tones;
}

Subcarriers with_dc(std::vector<int> tones, std::size_t fft_size)
{
    if (std::find(tones.begin(), tones.end(), 0) == tones.end()) {
        tones.push_back(0);
    }
    return { static_cast<int>(fft_size), std::move(tones) };
}

/// Paths may lie a quarter of a symbol after the strongest, if the tones resolve that.
ChannelEstimator estimator_for(const std::vector<int>& tones, std::size_t fft_size)
{
    int spacing = 0;
    for (const int tone : tones) {
        spacing = std::gcd(spacing, tone - tones.front());
    }
    const double after = double(fft_size) * std::min(0.25, 0.5 / std::max(spacing, 1));
    return { tones, fft_size, 0.625 * after, after };
}

bool is_prime(std::size_t number)
{
    for (std::size_t factor = 2; factor * factor <= number; ++factor) {
        if (number % factor == 0) {
            return false;
        }
    }
    return true;
}

/// Different roots keep one port's symbol from passing for another's at another lag.
std::vector<cf32> zadoff_chu(std::size_t ports, const std::vector<int>& tones)
{
    std::size_t prime = std::max(tones.size(), ports + 1);
    while (!is_prime(prime)) {
        ++prime;
    }
    std::vector<cf32> sequences;
    for (std::size_t root = 1; root <= ports; ++root) {
        for (const int tone : tones) {
            const std::size_t place = std::count_if(
                tones.begin(), tones.end(), [tone](int other) { return other < tone; });
            const auto steps = double(root * place * (place + 1) % (2 * prime));
            sequences.emplace_back(std::polar(1.0, -pi * steps / double(prime)));
        }
    }
    return sequences;
}

} // namespace

void TrainingFormat::check() const
{
    const auto text = [](std::size_t number) { return std::to_string(number); };
    require(ports >= 1 && ports <= 64,
            "training serves 1 to 64 ports, not " + text(ports));
    require(guard >= 2 && guard <= used.fft_size(),
            "the guard must be 2 to fft_size " + text(used.fft_size()) + ", not " +
                text(guard));
    require(used.size() >= 4,
            "training needs 4 subcarriers or more, not " + text(used.size()));
    require(pieces >= 1 && used.size() % pieces == 0,
            text(used.size()) + " subcarriers do not make " + text(pieces) +
                " equal pieces");
}

double Sounding::snr(std::size_t port) const
{
    double sum = 0;
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        sum += energy_of(response_of(antenna, port)) / noise(antenna);
    }
    return sum / double(antennas * width);
}

span<const cf32> plausible(span<const cf32> samples, std::vector<cf32>& spare)
{
    constexpr float largest = 1e9F;
    if (energy_of(samples) < double(largest) * largest) {
        return samples;
    }
    spare.resize(samples.size());
    std::transform(samples.begin(), samples.end(), spare.begin(), [](cf32 sample) {
        return std::abs(sample) < largest ? sample : cf32{};
    });
    return spare;
}

Training::Training(TrainingFormat format)
    : d_format(checked(std::move(format))), d_tones(tones_of(d_format.used)),
      d_sequences(zadoff_chu(d_format.ports, d_tones)),
      d_ofdm(d_format.used, static_cast<int>(d_format.guard)),
      d_with_dc(with_dc(d_tones, d_format.used.fft_size()),
                static_cast<int>(d_format.guard)),
      d_dc_column(std::find(d_tones.begin(), d_tones.end(), 0) - d_tones.begin()),
      d_estimator(estimator_for(d_tones, d_format.used.fft_size()))
{
    const auto size = static_cast<std::ptrdiff_t>(d_tones.size() / d_format.pieces);
    for (auto first = d_tones.begin(); first != d_tones.end(); first += size) {
        d_smoothers.push_back(
            estimator_for({ first, first + size }, d_format.used.fft_size()));
    }
}

span<const cf32> Training::sequence(std::size_t port) const
{
    require(port < d_format.ports, "the training has no such port");
    return { &d_sequences[port * d_tones.size()], d_tones.size() };
}

void Training::modulate(span<cf32> out, span<const cf32> grid)
{
    d_ofdm.modulate(out, grid);
}

void Training::demodulate(span<cf32> grid, span<const cf32> samples, std::ptrdiff_t start)
{
    const auto early = static_cast<std::ptrdiff_t>(d_format.guard / 2);
    d_ofdm.demodulate(grid, samples, {}, start - early);
    delay(grid, -double(early));
}

void Training::delay(span<cf32> rows, double samples) const
{
    const double slope = -2 * pi * samples / double(d_format.used.fft_size());
    for (std::size_t first = 0; first < rows.size(); first += d_tones.size()) {
        rotate_tones(&rows[first], &rows[first], d_tones, slope);
    }
}

const Sounding& Training::estimate(span<const cf32> window,
                                   std::size_t antennas,
                                   std::size_t lead,
                                   std::size_t reach)
{
    require(antennas >= 1 && antennas <= 64 && window.size() % antennas == 0,
            "a window holds equally many samples of each of 1 to 64 antennas");
    const std::size_t ports = d_format.ports, width = d_tones.size();
    Sounding& found = d_sounding;
    found.antennas = antennas;
    found.ports = ports;
    found.width = width;
    found.start = find(window, lead, reach);

    const std::size_t length = window.size() / antennas, early = d_format.guard / 2;
    const std::size_t columns = d_with_dc.used().size(), cells = 2 * ports * columns;
    d_rows.resize(antennas * cells);
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        d_with_dc.demodulate({ &d_rows[antenna * cells], cells },
                             window.subspan(antenna * length, length),
                             {},
                             found.start - std::ptrdiff_t(early));
    }
    combine_copies();
    remove_dc();

    found.measured.resize(antennas * ports * width);
    for (std::size_t row = 0; row < antennas * ports; ++row) {
        const std::size_t port = row % ports;
        const cf32* heard = &d_rows[row / ports * cells + port * columns];
        // Each port was measured at a time of its own; all are referred to the middle.
        const double place = (double(port) + 0.5) / double(ports) - 0.5;
        const cf32 to_middle(std::polar(1.0, -d_phases[port] * place));
        for (std::size_t u = 0; u < width; ++u) {
            found.measured[row * width + u] =
                heard[u] * std::conj(d_sequences[port * width + u]) * to_middle;
        }
    }
    delay(found.measured, -double(early));

    found.response.assign(found.measured.size(), 0);
    found.present.resize(ports);
    found.arrival.assign(ports, double(found.start));
    found.offset.assign(ports, 0);
    for (std::size_t port = 0; port < ports; ++port) {
        found.present[port] = is_present(port) ? 1 : 0;
        if (found.present[port] != 0) {
            found.offset[port] = d_phases[port] / (pi * double(d_format.samples()));
            fit(port);
            continue;
        }
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            std::fill_n(&found.measured[(antenna * ports + port) * width], width, 0);
        }
    }
    return found;
}

Training::Correlator& Training::correlator(std::size_t size)
{
    if (const auto known = d_correlators.find(size); known != d_correlators.end()) {
        return known->second;
    }
    Correlator made{ { size, Fft::Direction::forward },
                     { size, Fft::Direction::inverse },
                     {} };
    for (std::size_t port = 0; port < d_format.ports; ++port) {
        d_ofdm.modulate(made.forward.input().first(d_ofdm.symbol_samples()),
                        sequence(port));
        for (const cf32 bin : made.forward.execute()) {
            made.templates.push_back(std::conj(bin));
        }
    }
    return d_correlators.emplace(size, std::move(made)).first->second;
}

/// Returns the lag at which some port correlates best. A port's two copies are subtracted
/// first, so that one symbol's correlation serves for both.
std::ptrdiff_t
Training::find(span<const cf32> window, std::size_t lead, std::size_t reach)
{
    const std::size_t length = window.size() / d_sounding.antennas;
    const std::size_t first = lead - std::min(lead, reach);
    if (reach == 0 || first >= length) {
        return static_cast<std::ptrdiff_t>(lead);
    }
    const std::size_t lags = std::min(lead + reach + 1, length) - first;
    const std::size_t period = d_ofdm.symbol_samples(), needed = period + lags - 1;
    std::size_t size = 64;
    while (size < needed) {
        size *= 2;
    }
    Correlator& ffts = correlator(size);
    const span<cf32> difference = ffts.forward.input();
    std::vector<float> strength(lags);
    float strongest = 0;
    std::size_t best = lead;
    for (std::size_t port = 0; port < d_format.ports; ++port) {
        std::fill(strength.begin(), strength.end(), 0.0F);
        for (std::size_t antenna = 0; antenna < d_sounding.antennas; ++antenna) {
            const auto copy = [&](std::size_t row) {
                const std::size_t start = std::min(first + row * period, length);
                return window.subspan(antenna * length + start,
                                      std::min(needed, length - start));
            };
            const auto one = copy(port), other = copy(d_format.ports + port);
            std::fill(std::copy(one.begin(), one.end(), difference.begin()),
                      difference.end(),
                      0);
            for (std::size_t i = 0; i < other.size(); ++i) {
                difference[i] -= other[i];
            }
            vector_ops::multiply(ffts.inverse.input().data(),
                                 ffts.forward.execute().data(),
                                 &ffts.templates[port * size],
                                 size);
            const span<const cf32> matches = ffts.inverse.execute();
            for (std::size_t lag = 0; lag < lags; ++lag) {
                strength[lag] += power_of(matches[lag]);
            }
        }
        const auto peak = std::max_element(strength.begin(), strength.end());
        if (*peak > strongest) {
            strongest = *peak;
            best = first + (peak - strength.begin());
        }
    }
    return static_cast<std::ptrdiff_t>(best);
}

/// Replaces each port's first copy by the mean of both, and the second by what is left.
void Training::combine_copies()
{
    const std::size_t ports = d_format.ports, antennas = d_sounding.antennas;
    const std::size_t columns = d_with_dc.used().size(), half = ports * columns;
    // The sum of a conj(b) over a row, but for the subcarrier that DC falls on.
    const auto product = [&](const cf32* a, const cf32* b) {
        return inner_product({ a, d_dc_column }, b) +
               inner_product({ a + d_dc_column + 1, columns - d_dc_column - 1 },
                             b + d_dc_column + 1);
    };
    const auto first_copy = [&](std::size_t antenna, std::size_t port) {
        return &d_rows[antenna * 2 * half + port * columns];
    };
    const auto values = double(columns - 1);
    double strongest = 0;
    d_phases.assign(ports, 0);
    for (std::size_t port = 0; port < ports; ++port) {
        cf64 match = 0;
        double energy = 0;
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            const cf32 *first = first_copy(antenna, port), *second = first + half;
            match -= product(second, first);
            energy += (product(first, first) + product(second, second)).real() / 2;
        }
        if (std::abs(match) > energy * std::min(0.7, 3 / std::sqrt(antennas * values))) {
            d_phases[port] = std::arg(match);
        }
        const cf32 turn(std::polar(0.5, d_phases[port] / 2));
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            cf32 *first = first_copy(antenna, port), *second = first + half;
            for (std::size_t u = 0; u < columns; ++u) {
                const cf32 early = first[u] * turn, late = -second[u] * std::conj(turn);
                first[u] = early + late;
                second[u] = early - late;
            }
            strongest = std::max(strongest, product(first, first).real() / values);
        }
    }
    d_sounding.covariance.resize(antennas * antennas);
    for (std::size_t i = 0; i < antennas * antennas; ++i) {
        const std::size_t a = i / antennas, b = i % antennas;
        cf64 sum = 0;
        for (std::size_t port = 0; port < ports; ++port) {
            sum += product(first_copy(a, port) + half, first_copy(b, port) + half);
        }
        sum *= 2 / (double(ports) * values);
        d_sounding.covariance[i] =
            cf32(a == b ? sum.real() + dynamic_range * strongest + 1e-20 : sum);
    }
}

/// Of a DC offset, cos(phase / 2) ends in what was left, and the sine in the signal.
void Training::remove_dc()
{
    const std::size_t ports = d_format.ports, columns = d_with_dc.used().size();
    d_sounding.dc.resize(d_sounding.antennas);
    for (std::size_t antenna = 0; antenna < d_sounding.antennas; ++antenna) {
        cf32* at_dc = &d_rows[antenna * 2 * ports * columns + d_dc_column];
        cf64 dc = 0;
        double passed = 0;
        for (std::size_t port = 0; port < ports; ++port) {
            const double share = std::cos(d_phases[port] / 2);
            dc += cf64(at_dc[(ports + port) * columns]) * share;
            passed += share * share;
        }
        dc /= std::max(passed, 1e-3);
        dc *= power_of(dc) * passed > 3 * d_sounding.noise(antenna) ? 1 : 0;
        for (std::size_t port = 0; port < ports; ++port) {
            at_dc[port * columns] -= cf32(cf64(0, std::sin(d_phases[port] / 2)) * dc);
        }
        d_sounding.dc[antenna] = cf32(dc / std::sqrt(double(d_format.used.fft_size())));
    }
}

/// A port is there if its whole energy, or that of one delay, stands out from the noise.
bool Training::is_present(std::size_t port)
{
    const Sounding& found = d_sounding;
    const auto measured = [&](std::size_t antenna) {
        return span<const cf32>(
            &found.measured[(antenna * found.ports + port) * found.width], found.width);
    };
    const auto antennas = double(found.antennas), width = double(found.width);
    const double margin =
        1 + 20 / (double(found.ports) * width); // the noise is estimated
    double energy = 0;
    for (std::size_t antenna = 0; antenna < found.antennas; ++antenna) {
        energy += energy_of(measured(antenna)) * 2 / found.noise(antenna);
    }
    if (energy / (antennas * width) > margin * (1 + 10 / std::sqrt(antennas * width))) {
        return true;
    }
    Fft to_delays(d_format.used.fft_size(), Fft::Direction::forward);
    std::vector<double> profile(to_delays.size());
    for (std::size_t antenna = 0; antenna < found.antennas; ++antenna) {
        for (std::size_t u = 0; u < found.width; ++u) {
            to_delays.input()[d_format.used.bin(u)] = measured(antenna)[u];
        }
        const span<const cf32> delays = to_delays.execute();
        for (std::size_t i = 0; i < profile.size(); ++i) {
            profile[i] += power_of(cf64(delays[i])) * 2 / found.noise(antenna);
        }
    }
    const double peak = *std::max_element(profile.begin(), profile.end()) / width;
    return peak > margin * (20 + 3 * antennas);
}

void Training::fit(std::size_t port)
{
    Sounding& found = d_sounding;
    const double reach = double(d_format.guard) / 2;
    span<const cf32> strongest;
    double most = -1;
    for (std::size_t antenna = 0; antenna < found.antennas; ++antenna) {
        const std::size_t first = (antenna * found.ports + port) * found.width;
        const span<const cf32> measured(&found.measured[first], found.width);
        if (const double energy = energy_of(measured); energy > most) {
            most = energy;
            strongest = measured;
        }
        if (d_format.smooth) {
            smooth({ &found.response[first], found.width },
                   measured,
                   found.noise(antenna) / 2);
        } else {
            std::copy(measured.begin(), measured.end(), &found.response[first]);
        }
    }
    found.arrival[port] += d_estimator.strongest_delay(strongest, 0, reach);
}

void Training::smooth(span<cf32> moments, span<const cf32> measured, double noise)
{
    const std::size_t width = d_tones.size(), size = width / d_smoothers.size();
    require(measured.size() == width && moments.size() % width == 0,
            "a response has one value for each used subcarrier");
    const std::size_t orders = moments.size() / width;
    std::vector<cf32> part(orders * size);
    for (std::size_t first = 0; first < width; first += size) {
        ChannelEstimator& smoother = d_smoothers[first / size];
        const span<const cf32> piece = measured.subspan(first, size);
        const double anchor =
            smoother.strongest_delay(piece, 0, double(d_format.guard) / 2);
        path_moments(part,
                     smoother.fit(piece, noise, anchor).paths,
                     smoother.tones(),
                     smoother.period());
        for (std::size_t order = 0; order < orders; ++order) {
            std::copy_n(&part[order * size], size, &moments[order * width + first]);
        }
    }
}

} // namespace gr::relay::kernels
