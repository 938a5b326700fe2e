#include "analog.h"

#include <uhd/exception.hpp>

#include <algorithm>
#include <cmath>

namespace gr::relay::virtual_usrp {
namespace {

constexpr float full_scale = 32767;

/// From the sample's own number, so that the result does not depend on how a stream is
/// cut.
cf32 phasor(std::int64_t sample, double cycles)
{
    const double turns = cycles * static_cast<double>(sample);
    return std::polar(1.0F,
                      static_cast<float>(2 * kernels::pi * (turns - std::floor(turns))));
}

bool in_band(double cycles)
{
    return std::abs(cycles) < 0.5;
}

span<float> parts_of(span<cf32> samples)
{
    return { reinterpret_cast<float*>(samples.data()), 2 * samples.size() };
}

} // namespace

void amplify(span<cf32> samples, std::int64_t first, double gain, double cycles)
{
    const auto scale = static_cast<float>(in_band(cycles) ? gain : 0);
    if (scale != 1) {
        for (float& part : parts_of(samples)) {
            part *= scale;
        }
    }
    if (cycles != 0 && in_band(cycles)) {
        for (cf32& sample : samples) {
            sample *= phasor(first++, cycles);
        }
    }
}

void add_tone(span<cf32> samples, std::int64_t first, double amplitude, double cycles)
{
    if (amplitude != 0 && in_band(cycles)) {
        for (cf32& sample : samples) {
            sample += static_cast<float>(amplitude) * phasor(first++, cycles);
        }
    }
}

void quantise(span<cf32> samples)
{
    // Adding 1.5 * 2^23 leaves no bits for a fraction: a rounding that vectorises
    // everywhere.
    constexpr float rounder = 12582912;
    for (float& part : parts_of(samples)) {
        const float level = ((part * full_scale + rounder) - rounder) * (1 / full_scale);
        part = std::max(-1.0F, std::min(1.0F, level));
    }
}

HostFormat::HostFormat(const std::string& name)
    : d_type(name == "fc64"   ? Type::fc64
             : name == "sc16" ? Type::sc16
                              : Type::fc32)
{
    if (d_type == Type::fc32 && name != "fc32") {
        throw uhd::value_error(
            "the virtual USRP has the host formats fc64, fc32 and sc16");
    }
}

void HostFormat::read(span<cf32> out, const void* buffer) const
{
    const span<float> parts = parts_of(out);
    if (d_type == Type::fc32) {
        std::copy_n(static_cast<const float*>(buffer), parts.size(), parts.begin());
    } else if (d_type == Type::fc64) {
        std::copy_n(static_cast<const double*>(buffer), parts.size(), parts.begin());
    } else {
        const auto* levels = static_cast<const std::int16_t*>(buffer);
        std::transform(levels, levels + parts.size(), parts.begin(), [](float level) {
            return level / full_scale;
        });
    }
}

void HostFormat::write(void* buffer, std::size_t offset, span<const cf32> in) const
{
    const span<const float> parts(reinterpret_cast<const float*>(in.data()),
                                  2 * in.size());
    if (d_type == Type::fc32) {
        std::copy(parts.begin(), parts.end(), static_cast<float*>(buffer) + 2 * offset);
    } else if (d_type == Type::fc64) {
        std::copy(parts.begin(), parts.end(), static_cast<double*>(buffer) + 2 * offset);
    } else {
        auto* levels = static_cast<std::int16_t*>(buffer) + 2 * offset;
        std::transform(parts.begin(), parts.end(), levels, [](float part) {
            return static_cast<std::int16_t>(std::lrint(part * full_scale));
        });
    }
}

void Leakage::record(std::int64_t first, span<const cf32> samples)
{
    constexpr std::size_t most_kept = 1024; // nobody collects them if nothing receives
    const std::lock_guard lock(d_mutex);
    if (!d_pieces.empty() &&
        d_pieces.back().first == first) { // sent again after a time-out
        d_pieces.pop_back();
    }
    if (d_pieces.size() == most_kept) {
        d_pieces.pop_front();
    }
    d_pieces.push_back({ first, { samples.begin(), samples.end() } });
}

void Leakage::add_to(span<cf32> samples, std::int64_t first, float gain)
{
    const std::lock_guard lock(d_mutex);
    while (!d_pieces.empty() && d_pieces.front().end() <= first) {
        d_pieces.pop_front();
    }
    for (const Piece& piece : d_pieces) {
        const std::int64_t end =
            std::min(piece.end(), first + std::int64_t(samples.size()));
        for (std::int64_t n = std::max(first, piece.first); n < end; ++n) {
            samples[n - first] += gain * piece.samples[n - piece.first];
        }
    }
}

} // namespace gr::relay::virtual_usrp
