#include <gnuradio/relay/kernels/frame_format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t min_fft_size = 16;
constexpr std::size_t min_preamble_tones = 64;

/// `index` as a number from -size/2 to size/2 - 1.
int centred(int index, int size)
{
    return (index + size + size / 2) % size - size / 2;
}

/// The used subcarriers, and those between them if they form a comb: a comb's response
/// repeats within a symbol, which would leave the timing ambiguous.
std::vector<int> sounded_subcarriers(std::vector<int> used)
{
    std::sort(used.begin(), used.end());
    std::size_t adjacent = 0;
    for (std::size_t i = 1; i < used.size(); ++i) {
        adjacent += used[i] == used[i - 1] + 1 ? 1 : 0;
    }
    if (2 * adjacent < used.size()) {
        used.resize(used.back() - used.front() + 1);
        std::iota(used.begin(), used.end(), used.front());
    }
    return used;
}

/// A narrow format gets a longer period, and so several tones to a subcarrier. Then every
/// preamble has about the same energy and is as hard to mistake.
FrameFormat::Preamble design_preamble(const FrameFormat& format)
{
    const std::size_t fft_size = format.used().fft_size();
    const std::vector<int> subcarriers = sounded_subcarriers(format.frequencies());
    const std::size_t counted = format.used().size();
    const int split = static_cast<int>((min_preamble_tones + counted - 1) / counted);

    FrameFormat::Preamble preamble;
    preamble.period = split * fft_size;
    for (const int subcarrier : subcarriers) {
        for (int part = 0; part < split; ++part) {
            preamble.tones.push_back(centred(split * subcarrier + part - split / 2,
                                             static_cast<int>(preamble.period)));
        }
    }
    std::sort(preamble.tones.begin(), preamble.tones.end());
    preamble.ramp = format.waveform() == Waveform::fbmc ? fft_size / 2 : 0;
    preamble.guard = std::clamp<std::size_t>(
        std::max(fft_size / 4, format.cyclic_prefix()), 8, preamble.period / 2);
    return preamble;
}

/// A prime that does not divide the row, so that the pilots visit every subcarrier.
std::size_t choose_pilot_spacing(std::size_t columns)
{
    return columns % 23 != 0 ? 23 : columns % 19 != 0 ? 19 : 29;
}

} // namespace

Waveform waveform_named(const std::string& name)
{
    if (name != "fbmc" && name != "ofdm" && name != "scfdma") {
        throw std::invalid_argument("the waveform is fbmc, ofdm or scfdma, not '" + name +
                                    "'");
    }
    return name == "fbmc"   ? Waveform::fbmc
           : name == "ofdm" ? Waveform::ofdm
                            : Waveform::scfdma;
}

FrameFormat::FrameFormat(Waveform waveform,
                         Subcarriers used,
                         int cyclic_prefix,
                         int overlap)
    : d_waveform(waveform), d_used(std::move(used)),
      d_cyclic_prefix(waveform == Waveform::fbmc ? 0 : cyclic_prefix),
      d_overlap(waveform == Waveform::fbmc ? overlap : 0),
      d_pilot_spacing(choose_pilot_spacing(d_used.size()))
{
    const int fft_size = static_cast<int>(d_used.fft_size());
    require(d_used.fft_size() >= min_fft_size,
            "frames need an FFT size of 16 or more, not " + std::to_string(fft_size));
    require(d_used.size() >= 2, "frames need 2 used subcarriers or more");
    if (waveform == Waveform::fbmc) {
        require(overlap >= 2 && overlap <= 4,
                "the overlap is 2, 3 or 4, not " + std::to_string(overlap));
    } else {
        require(cyclic_prefix >= 0 && cyclic_prefix <= Subcarriers::max_fft_size,
                "the cyclic prefix is 0 to 4096 samples, not " +
                    std::to_string(cyclic_prefix));
    }
    for (const int index : d_used.indices()) {
        d_frequencies.push_back(centred(index, fft_size));
    }
    d_preamble = design_preamble(*this);
}

std::size_t FrameFormat::grid_start() const
{
    // The pulse of overlap 4 holds -47 dB of its energy in its first half period, so the
    // preamble can fade out there.
    return d_preamble.samples() - (d_overlap == 4 ? d_preamble.ramp : 0);
}

std::size_t FrameFormat::cell_of(std::size_t index) const
{
    return index + index / (d_pilot_spacing - 1) + 1;
}

std::size_t FrameFormat::rows(std::size_t packet_symbols) const
{
    return cell_of(header_cells + packet_symbols - 1) / d_used.size() + 1;
}

std::size_t FrameFormat::samples_of_rows(std::size_t rows) const
{
    const std::size_t fft_size = d_used.fft_size();
    const std::size_t tail = d_overlap == 0 ? 0 : d_overlap * fft_size - fft_size / 2;
    return grid_start() + rows * row_samples() + tail;
}

bool FrameFormat::carries(const PacketFormat& packet) const
{
    return packet.bytes <= max_bytes &&
           samples_of_rows(rows(packet.symbols())) <= max_burst_samples;
}

std::size_t FrameFormat::burst_samples(const PacketFormat& packet) const
{
    if (!carries(packet)) {
        throw std::invalid_argument(
            "a frame holds at most 65535 bytes and 8388608 samples; " +
            std::to_string(packet.bytes) +
            " bytes are too many, so send smaller packets");
    }
    return samples_of_rows(rows(packet.symbols()));
}

} // namespace gr::relay::kernels
