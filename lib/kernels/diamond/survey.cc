#include <gnuradio/relay/kernels/diamond_survey.h>

#include "kernels/channel/simd.h"
#include "kernels/diamond/circle.h"

#include <functional>

namespace gr::relay::kernels {

/// From one terminal through one relay during one frame. Times count from that frame's
/// start, and the response at a time is
///
///     exp(j turn share) (gain + share change)
///
/// where the share goes from 0 at the training before the frame to 1 at the next.
class DiamondSurvey::Path
{
public:
    Path(const DiamondSurvey& survey, int relay, int terminal, std::int64_t frame)
        : d_slot(survey.d_slot), d_size(d_slot.timing().size),
          d_shift(survey.shift_of(relay)), d_origin(d_slot.frame_start(frame)),
          d_before(d_slot.half_start(frame, relay) + d_slot.reach() +
                   DiamondSlot::sources * d_slot.reach() / 2 - d_origin),
          d_first_lag(survey.d_soundings.at(relay).arrivals.at(terminal) -
                      DiamondSounding::skirt)
    {
        const std::int64_t lags = DiamondSounding::lags(d_slot);
        const cf32* before =
            &survey.d_soundings.at(relay)
                 .taps[(terminal * (d_slot.frames() + 1) + frame) * lags];
        const span<const cf32> after(before + lags, lags);
        d_turn = std::arg(inner_product(after, before));
        const auto undone = cf32(std::polar(1.0, -d_turn));
        for (std::int64_t lag = 0; lag < lags; ++lag) {
            d_taps.push_back({ lag, before[lag], after[lag] * undone - before[lag] });
        }
    }

    std::int64_t first_lag() const { return d_first_lag; }

    /// Writes the N gains of \p block in the cut from \p start on. Subcarrier k lies on
    /// the bin k + shift there.
    void gains(cf32* out, std::int64_t block, std::int64_t start)
    {
        const DiamondTiming& timing = d_slot.timing();
        const std::int64_t body = timing.prefix + block * timing.period();
        if (const std::int64_t offset = start - body - d_first_lag; offset != d_offset) {
            d_gain = spectrum(&Tap::gain, offset);
            d_change = spectrum(&Tap::change, offset);
            d_offset = offset;
        }
        const double share = share_at(start + d_size / 2);
        const auto turned = cf32(carrier(share, start));
        for (std::int64_t k = 0; k < d_size; ++k) {
            out[k] = turned * (d_gain[k] + float(share) * d_change[k]);
        }
    }

    /// Writes the samples that arrive from \p start on, a whole number of granules. They
    /// need \p sent from lags() before `start - first_lag()` on.
    void filter(span<cf32> out, const cf32* sent, std::int64_t start) const
    {
        const double step = 1 / double(d_slot.pitch());
        channel_simd::filter(out.data(),
                             sent + (start - d_first_lag),
                             out.size(),
                             d_taps,
                             float(start - d_before),
                             float(step));
        rotate(out.data(),
               out,
               carrier(share_at(start), start),
               std::polar(1.0, d_turn * step + 2 * pi * d_shift / double(d_size)));
    }

private:
    double share_at(std::int64_t time) const
    {
        return double(time - d_before) / double(d_slot.pitch());
    }

    /// The path's own turn at \p share, and that of the relay's tone at \p time.
    cf64 carrier(double share, std::int64_t time) const
    {
        const std::int64_t steps = circle::place(d_shift * (d_origin + time), d_size);
        return std::polar(1.0, d_turn * share + 2 * pi * double(steps) / double(d_size));
    }

    /// sum_l taps[l] exp(-j 2 pi k (l - offset) / N)
    std::vector<cf32> spectrum(cf32 Tap::*part, std::int64_t offset) const
    {
        Fft fft(d_size, Fft::Direction::forward);
        for (const Tap& tap : d_taps) {
            fft.input()[circle::place(tap.lag - offset, d_size)] += tap.*part;
        }
        const span<const cf32> values = fft.execute();
        return { values.begin(), values.end() };
    }

    const DiamondSlot& d_slot;
    std::int64_t d_size;
    int d_shift;
    std::int64_t d_origin, d_before, d_first_lag;
    double d_turn = 0;
    std::vector<Tap> d_taps;
    std::optional<std::int64_t> d_offset; ///< of the cut in a block, for these two:
    std::vector<cf32> d_gain, d_change;
};

DiamondSurvey::DiamondSurvey(const DiamondSlot& slot, Soundings soundings, int terminal)
    : d_slot(slot), d_soundings(std::move(soundings)), d_terminal(terminal)
{
    require(terminal == 0 || terminal == 1, "terminal must be 0 or 1");
    require(finds_partner(d_soundings, terminal), "the partner was not heard");
    const int partner = 1 - terminal;
    const std::size_t taps =
        DiamondSlot::terminals * (slot.frames() + 1) * DiamondSounding::lags(slot);
    // A relay without the partner is placed near the other one; a silent one is ignored.
    std::vector<std::int64_t> arrivals;
    for (int relay = 0; relay < DiamondSlot::relays; ++relay) {
        const DiamondSounding& found = d_soundings.at(relay);
        require(found.taps.size() == taps, "the soundings are of another slot");
        const DiamondSounding& guide =
            found.heard(partner) ? found : d_soundings.at(1 - relay);
        if (found.heard(0) || found.heard(1) || found.heard(DiamondSlot::relay_itself)) {
            arrivals.push_back(burst_arrival(relay, guide.arrivals.at(partner)));
        }
    }
    d_cuts = slot.timing().cuts(arrivals.front(), arrivals.back());
    d_starts = d_cuts.starts(slot.blocks());
}

/// When a relay's copy of block 0 begins, given the arrival of a terminal's training. The
/// relay's own training gives that up to whole periods; its burst lies inside the block.
std::int64_t DiamondSurvey::burst_arrival(int relay, std::int64_t arrival) const
{
    const DiamondTiming& timing = d_slot.timing();
    const std::int64_t mark = d_soundings.at(relay).arrivals[DiamondSlot::relay_itself];
    if (timing.full_duplex || mark == DiamondSounding::unheard) {
        return arrival;
    }
    const std::int64_t centred = arrival + (timing.prefix + timing.spread) / 2;
    return mark +
           timing.period() * std::lrint(double(centred - mark) / double(timing.period()));
}

/// Of a relay's copy in the aligned window.
int DiamondSurvey::shift_of(int relay) const
{
    return d_slot.shift_of(relay) - d_slot.shift_of(d_cuts.early);
}

std::vector<std::int64_t> DiamondSurvey::starts() const
{
    std::vector<std::int64_t> all;
    for (std::int64_t frame = 0; frame < d_slot.frames(); ++frame) {
        for (const std::int64_t start : d_starts) {
            all.push_back(d_slot.frame_start(frame) + start);
        }
    }
    return all;
}

void DiamondSurvey::align(span<cf32> aligned, span<const cf32> window) const
{
    require(aligned.size() == window.size(), "the window keeps its length");
    circle::retune(aligned.data(), window, 1, shift_of(0), 0, d_slot.timing().size);
}

std::vector<cf32> DiamondSurvey::gains(int relay) const
{
    const std::int64_t size = d_slot.timing().size, blocks = d_slot.blocks();
    std::vector<cf32> all(d_slot.frames() * blocks * size), row(size);
    for (std::int64_t frame = 0; frame < d_slot.frames(); ++frame) {
        Path path(*this, relay, 1 - d_terminal, frame);
        for (std::int64_t block = 0; block < blocks; ++block) {
            path.gains(
                row.data(), block, d_cuts.firsts.at(relay) + block * d_cuts.period);
            for (const std::int64_t bin : d_slot.bins()) {
                all[(frame * blocks + block) * size + bin] = row[bin];
            }
        }
    }
    return all;
}

void DiamondSurvey::remove_echo(span<cf32> rows, span<const cf32> symbols) const
{
    const DiamondTiming& timing = d_slot.timing();
    const std::size_t each = d_starts.size() * timing.size;
    const std::size_t cells = d_slot.blocks() * timing.size;
    if (rows.size() != d_slot.frames() * each) {
        throw std::invalid_argument("the survey's cuts have " +
                                    std::to_string(d_slot.frames() * each) +
                                    " values, not " + std::to_string(rows.size()));
    }
    const std::vector<cf32> grid = d_slot.grid_of(symbols);
    const std::size_t silence =
        DiamondSounding::lags(d_slot) + channel_simd::round_up(timing.size);
    std::vector<cf32> sent(timing.full_duplex ? d_slot.frame_samples() + 2 * silence : 0);
    for (std::int64_t frame = 0; frame < d_slot.frames(); ++frame) {
        if (timing.full_duplex) {
            LongPrefixOfdm(timing.size, timing.prefix)
                .modulate({ &sent[silence], sent.size() - 2 * silence },
                          { &grid[frame * cells], cells });
        }
        for (int relay = 0; relay < DiamondSlot::relays; ++relay) {
            if (!d_soundings.at(relay).heard(d_terminal)) {
                continue;
            }
            if (timing.full_duplex) {
                remove_stream(&rows[frame * each], &sent[silence], relay, frame);
            } else {
                remove_bursts(&rows[frame * each], &grid[frame * cells], relay, frame);
            }
        }
    }
}

/// Behind a half-duplex relay the echo shares the partner's bursts, so it has one gain on
/// each subcarrier.
void DiamondSurvey::remove_bursts(cf32* rows,
                                  const cf32* grid,
                                  int relay,
                                  std::int64_t frame) const
{
    const std::int64_t size = d_slot.timing().size, period = d_cuts.period;
    const std::int64_t arrival =
        burst_arrival(relay, d_soundings.at(relay).arrivals.at(d_terminal));
    Path path(*this, relay, d_terminal, frame);
    std::vector<cf32> echo(size), shifted(size);
    for (const std::int64_t start : d_starts) {
        const std::int64_t place = circle::place(arrival - start, period);
        const std::int64_t block = (start + place - arrival) / period;
        if (place < d_cuts.length && block >= 0 && block < d_slot.blocks()) {
            path.gains(echo.data(), block, start);
            vector_ops::multiply(echo.data(), echo.data(), grid + block * size, size);
            circle::unroll(shifted, echo, -shift_of(relay));
            std::transform(rows, rows + size, shifted.begin(), rows, std::minus<>());
        }
        rows += size;
    }
}

/// Behind a full-duplex relay it has its own block edges, so each cut of it is rebuilt
/// sample by sample.
void DiamondSurvey::remove_stream(cf32* rows,
                                  const cf32* sent,
                                  int relay,
                                  std::int64_t frame) const
{
    const std::int64_t size = d_slot.timing().size;
    const Path path(*this, relay, d_terminal, frame);
    Fft fft(size, Fft::Direction::forward);
    std::vector<cf32> echo(channel_simd::round_up(size));
    const span<cf32> cut(echo.data(), size);
    for (const std::int64_t start : d_starts) {
        const std::int64_t first = start - path.first_lag();
        if (first > -size &&
            first < d_slot.frame_samples() + DiamondSounding::lags(d_slot)) {
            path.filter(echo, sent, start);
            fft.transform(cut, cut);
            std::transform(rows, rows + size, cut.begin(), rows, std::minus<>());
        }
        rows += size;
    }
}

} // namespace gr::relay::kernels
