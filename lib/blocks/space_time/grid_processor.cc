#include "blocks/space_time/grid_processor.h"

#include <gnuradio/relay/kernels/training.h>

#include <array>

namespace gr::relay {
namespace {

constexpr std::array<const char*, 2> used_up{ "channel", "weights" };

/// In the words of the checks on Python's side.
std::size_t whole(const char* name, int value, int most)
{
    require(value >= 1 && value <= most,
            std::string(name) + " must be a whole number from 1 to " +
                std::to_string(most) + ", not " + std::to_string(value));
    return std::size_t(value);
}

} // namespace

grid_processor::grid_processor(int subcarriers, value_type in, value_type out)
    : slot_processor(in, out), d_width(whole("subcarriers", subcarriers, 1 << 16))
{
}

std::size_t grid_processor::antenna_count(const char* name, int count)
{
    return whole(name, count, 4);
}

void grid_processor::process(const burst& in)
{
    metadata given;
    for (const char* key : used_up) {
        if (in.meta().has(key)) {
            given.set(key, in.meta().take(key));
        }
    }
    if (in.count > 0) {
        process_grid(in, given);
    }
    d_channel = nullptr;
}

pmt::pmt_t grid_processor::refuse(metadata& meta, const pmt::pmt_t& vector)
{
    for (const char* key : used_up) {
        meta.erase(key);
    }
    meta.set("fits", false);
    return processor::refuse(meta, vector);
}

std::size_t
grid_processor::rows_in(std::size_t size, axes leading, const char* what) const
{
    std::size_t unit = d_width;
    for (const std::size_t axis : leading) {
        unit *= axis;
    }
    if (size > 0 && size % unit == 0) {
        return size / unit;
    }
    std::string layout;
    for (const std::size_t axis : leading) {
        layout += std::to_string(axis) + " x ";
    }
    throw std::invalid_argument(std::string(what) + " has " + std::to_string(size) +
                                " values, but needs a multiple of " +
                                std::to_string(unit) + " (" + layout + "n x " +
                                std::to_string(d_width) + ")");
}

span<const cf32> grid_processor::values_of(const burst& in)
{
    return kernels::plausible(in.values(), d_spare_values);
}

span<const cf32> grid_processor::channel_in(metadata& given)
{
    d_channel = given["channel"];
    if (!pmt::is_c32vector(d_channel)) {
        d_channel = vector_of(take_complex(given, "channel"));
    }
    std::size_t size = 0;
    const cf32* gains = pmt::c32vector_elements(d_channel, size);
    return kernels::plausible({ gains, size }, d_spare_channel);
}

kernels::ReceivedShape grid_processor::received_shape(std::size_t values,
                                                      axes receivers,
                                                      std::size_t gains,
                                                      axes paths) const
{
    const std::size_t segments = rows_in(gains, paths, "the metadata 'channel'");
    return {
        *std::rbegin(receivers), rows_in(values, receivers, "the PDU"), segments, d_width
    };
}

float grid_processor::noise_in(const metadata& meta)
{
    const auto noise = float(real_number_in(meta, "noise", 1));
    require(noise > 0, "the metadata 'noise' must be a linear power (not dB) above 0");
    return noise;
}

} // namespace gr::relay
