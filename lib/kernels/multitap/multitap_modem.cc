#include "kernels/sample_ops.h"
#include "kernels/waveform/vector_ops.h"

#include <gnuradio/relay/kernels/multitap_modem.h>

#include <algorithm>

namespace gr::relay::kernels {
namespace {

const Prototype& pulse_of(const SlotFormat& format)
{
    const auto& prototype = format.prototype();
    const std::vector<int>& used = format.training().used.indices();
    const auto gap = std::adjacent_find(
        used.begin(), used.end(), [](int low, int high) { return high != low + 1; });
    if (!prototype || gap != used.end() ||
        2 * used.back() >= int(format.training().used.fft_size())) {
        throw std::invalid_argument("multi-tap filters need an FBMC slot on adjacent "
                                    "subcarriers, such as range(-36, 36)");
    }
    return *prototype;
}

/// The banks turn row n by j^n, and count from the first row that they are given.
cf32 power_of_j(std::size_t exponent)
{
    constexpr std::array<cf32, 4> powers{ { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } } };
    return powers[exponent % 4];
}

} // namespace

MultitapDesigner designer_for(const SlotFormat& format)
{
    const Subcarriers& used = format.training().used;
    return {
        int(used.fft_size()), used.indices()[0], int(used.size()), pulse_of(format)
    };
}

MultitapModulator::MultitapModulator(const SlotFormat& format)
    : d_slot(format), d_training(format.training()),
      d_bank(format.training().used, pulse_of(format)), d_grid(format.cells())
{
}

void MultitapModulator::modulate(span<cf32> burst,
                                 std::size_t port,
                                 span<const cf32> symbols,
                                 span<const cf32> precoder,
                                 span<const cf32> signature)
{
    const SlotFormat& slot = format();
    require(burst.size() == slot.samples() && port < slot.ports(),
            "a burst is as long as the slot, and of one of its ports");
    const std::size_t head = slot.training().samples();
    const std::size_t cells = slot.training().rows() * slot.width();
    std::fill_n(d_grid.begin(), cells, 0);
    if (slot.sounded() == slot.ports()) {
        d_slot.add_training(d_grid, slot.ports() + port);
    }
    if (!symbols.empty()) {
        d_slot.add_training(d_grid, port, signature);
    }
    d_training.modulate(burst.first(head), { d_grid.data(), cells });
    if (symbols.empty()) {
        std::fill(burst.begin() + head, burst.end(), 0);
    } else {
        const span<const cf32> samples = body(port, symbols, precoder);
        std::copy(samples.begin(), samples.end(), burst.begin() + head);
    }
}

span<const cf32> MultitapModulator::body(std::size_t port,
                                         span<const cf32> symbols,
                                         span<const cf32> precoder,
                                         span<const cf32> track)
{
    const SlotFormat& slot = format();
    const std::size_t width = slot.width(), rows = slot.body_rows();
    const std::size_t margin = precoder.size() / width / 2;
    require(margin <= MultitapDesigner::max_taps / 2 &&
                (track.empty() || track.size() == rows),
            "a precoder has up to 15 taps, and a track one value for each row");
    d_slot.port_grid(d_grid, port, symbols);
    d_padded.assign((rows + 4 * margin) * width, 0);
    const cf32* values = &d_grid[slot.training().rows() * width];
    for (std::size_t row = 0; row < rows; ++row) {
        const cf32 turn =
            std::conj(power_of_j(margin)) * (track.empty() ? cf32(1) : track[row]);
        cf32* turned = &d_padded[(row + 2 * margin) * width];
        for (std::size_t u = 0; u < width; ++u) {
            turned[u] = turn * values[row * width + u].real();
        }
    }
    if (!precoder.empty()) {
        d_rows.resize((rows + 2 * margin) * width);
        filter_rows(d_rows, d_padded, precoder, width);
    }
    d_samples.resize(d_bank.burst_samples(rows + 2 * margin));
    d_bank.synthesize(d_samples, precoder.empty() ? d_padded : d_rows);
    return { &d_samples[margin * d_bank.used().fft_size() / 2],
             d_bank.burst_samples(rows) };
}

MultitapEqualizer::MultitapEqualizer(const SlotFormat& format,
                                     std::size_t taps,
                                     bool tracks)
    : d_format(format), d_designer(designer_for(format)),
      d_bank(format.training().used, pulse_of(format)), d_taps(taps), d_tracks(tracks)
{
    require(taps % 2 == 1 && taps <= MultitapDesigner::max_taps,
            "taps must be an odd number up to 15");
}

void MultitapEqualizer::equalize(Equalized& out,
                                 span<const cf32> burst,
                                 std::size_t port,
                                 const Paths& paths,
                                 span<const double> noise,
                                 span<const cf32> precoder)
{
    const double timing = std::round(mean_delay(paths));
    require(std::abs(timing) < 1e9, "paths must be finite");
    MultitapFilters filters =
        d_designer.equalizer(paths_after(paths, timing), noise, d_taps, precoder);
    const std::size_t width = d_format.width(), margin = d_taps / 2;
    out.sinrs.resize(width);
    for (std::size_t u = 0; u < width; ++u) {
        const double gain = std::max(filters.gain[u], 1e-30);
        const double* leakage = &filters.leakage[3 * u];
        out.sinrs[u] = float(
            std::min(gain / (noise[u] + leakage[0] + leakage[1] + leakage[2]), 1e12));
        const cf32 unbiased = power_of_j(margin) * float(1 / std::sqrt(gain));
        for (std::size_t tap = 0; tap < d_taps; ++tap) {
            filters.taps[tap * width + u] *= unbiased;
        }
    }
    d_rows.resize(d_format.body_rows() * width);
    d_analysed.resize(d_rows.size() + 2 * margin * width);
    d_bank.analyze(d_analysed,
                   burst,
                   std::ptrdiff_t(d_format.training().samples()) + std::lround(timing) -
                       std::ptrdiff_t(margin * d_bank.used().fft_size() / 2));
    filter_rows(d_rows, d_analysed, filters.taps, width);
    out.track.assign(d_format.body_rows(), 1);
    if (d_tracks) {
        follow_pilots(out, port);
    }
    collect(out);
}

/// The phase follows a straight line from the training to each pilot row and the next.
void MultitapEqualizer::follow_pilots(Equalized& out, std::size_t port) const
{
    const std::size_t width = d_format.width(), head = d_format.training().rows();
    const float* pilot = d_format.pilots(port).data();
    double time = double(d_format.training().samples()) / 2, phase = 0, slope = 0;
    std::size_t row = 0;
    const auto follow_until = [&](std::size_t end) {
        for (; row < end; ++row) {
            const double elapsed = d_format.time_of(head + row) - time;
            out.track[row] = std::polar(1.0F, float(phase + slope * elapsed));
        }
    };
    for (const std::size_t place : d_format.pilot_rows()) {
        cf64 match = 0;
        for (std::size_t u = 0; u < width; ++u) {
            match += cf64(d_rows[(place - head) * width + u]) *
                     double(*pilot++ * out.sinrs[u]);
        }
        const double turn = std::remainder(std::arg(match) - phase, 2 * pi);
        slope = turn / (d_format.time_of(place) - time);
        follow_until(place - head);
        time = d_format.time_of(place);
        phase += turn;
    }
    follow_until(d_format.body_rows());
}

void MultitapEqualizer::collect(Equalized& out) const
{
    constexpr float level = 0.70710678F;
    const std::size_t width = d_format.width(), head = d_format.training().rows();
    const std::vector<std::size_t>& rows = d_format.data_rows();
    out.symbols.resize(d_format.symbol_rows() * width);
    std::vector<float> left(width);
    for (std::size_t row = 0; row < d_format.symbol_rows(); ++row) {
        const std::size_t early = rows[2 * row] - head, late = rows[2 * row + 1] - head;
        const cf32 *first = &d_rows[early * width], *second = &d_rows[late * width];
        const cf32 a = out.track[early], b = out.track[late];
        for (std::size_t u = 0; u < width; ++u) {
            const float re = first[u].real() * a.real() + first[u].imag() * a.imag();
            const float im = second[u].real() * b.real() + second[u].imag() * b.imag();
            out.symbols[row * width + u] = { re, im };
            left[u] += power_of(cf32(std::abs(re) - level, std::abs(im) - level));
        }
    }
    // What the decisions leave shows errors that the model lacks, but only at a good
    // SINR.
    for (std::size_t u = 0; u < width; ++u) {
        out.sinrs[u] = std::min(out.sinrs[u], float(d_format.symbol_rows()) / left[u]);
    }
}

} // namespace gr::relay::kernels
