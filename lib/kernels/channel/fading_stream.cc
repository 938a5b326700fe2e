#include <gnuradio/relay/kernels/fading_stream.h>

#include <algorithm>
#include <cmath>

namespace gr::relay::kernels {

namespace {

std::size_t latency_for(const Paths& paths)
{
    const auto is_whole = [](double delay) { return delay == std::floor(delay); };
    return std::all_of(paths.delays.begin(), paths.delays.end(), is_whole)
               ? 0
               : Multipath::reach;
}

} // namespace

FadingStream::FadingStream(const Paths& paths, double doppler, std::uint64_t seed)
    : d_multipath(paths, seed, Fade::ergodic), d_latency(latency_for(paths)),
      d_history(Multipath::memory_for(paths) + d_latency), d_input(d_history),
      d_filtered(Multipath::max_stretch + Multipath::slack)
{
    set_doppler(doppler);
}

void FadingStream::set_doppler(double doppler)
{
    require(doppler >= 0 && doppler <= 0.1,
            "doppler must be 0 to 0.1: the largest shift in Hz over the sample rate");
    d_doppler = doppler;
}

double FadingStream::now() const
{
    return d_cycles - d_pace * double(d_stretch - d_offset);
}

void FadingStream::hold()
{
    d_held = d_cycles = now();
    d_stretch = d_offset = 0;
}

span<const cf32> FadingStream::gains(double samples_ahead)
{
    return d_multipath.gains(d_held.value_or(now() + d_doppler * samples_ahead));
}

void FadingStream::process(span<cf32> out, span<const cf32> in)
{
    require(out.size() == in.size(), "input and output must be equally long");
    d_input.insert(d_input.end(), in.begin(), in.end());
    d_input.resize(d_input.size() + Multipath::slack);
    const cf32* const start = d_input.data() + d_history - d_latency;
    for (std::size_t done = 0; done < in.size();) {
        if (d_offset == d_stretch) {
            d_offset = 0;
            d_stretch = Multipath::stretch_for(d_held ? 0 : d_doppler);
            const double before = d_held.value_or(d_cycles);
            d_pace = d_doppler;
            d_cycles += d_pace * double(d_stretch);
            d_multipath.set_stretch(
                { before, 0 }, { d_held.value_or(d_cycles), 0 }, d_stretch);
        }
        const std::size_t count = std::min(in.size() - done, d_stretch - d_offset);
        d_multipath.filter(d_filtered.data(), start + done, d_offset, count);
        std::copy_n(d_filtered.begin(), count, out.begin() + done);
        d_offset += count;
        done += count;
    }
    d_input.erase(d_input.begin(), d_input.begin() + std::ptrdiff_t(in.size()));
    d_input.resize(d_history);
}

} // namespace gr::relay::kernels
