#include "blocks/processor/host.h"

#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/labelled_points.h>
#include <gnuradio/relay/symbol_mapping.h>

namespace gr::relay {
namespace {

using kernels::LabelledPoints;

class mapper : public processor
{
public:
    mapper(const LabelledPoints& constellation, const item_format& symbols)
        : processor({ { value_type::byte },
                      symbols,
                      1.0 / double(symbols.width * constellation.bits_per_symbol()) }),
          d_constellation(constellation),
          d_item_bits(symbols.width * constellation.bits_per_symbol())
    {
    }

    std::optional<std::uint64_t> output_length(std::uint64_t bits) const override
    {
        return (bits + d_item_bits - 1) / d_item_bits;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t bit, std::optional<std::uint64_t> /*bits*/) const override
    {
        return bit / d_item_bits;
    }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> /*bits*/) override
    {
        d_held.clear();
    }

    void push(const items& in) override
    {
        const auto bits = in.values<std::uint8_t>();
        d_held.insert(d_held.end(), bits.begin(), bits.end());
        map_held();
    }

    void finish() override
    {
        d_held.resize(d_held.empty() ? 0 : d_item_bits);
        map_held();
    }

private:
    void map_held()
    {
        const std::size_t count = d_held.size() / d_item_bits, used = count * d_item_bits;
        d_constellation.map_bits(append(count), { d_held.data(), used });
        d_held.erase(d_held.begin(), d_held.begin() + std::ptrdiff_t(used));
    }

    const LabelledPoints d_constellation;
    const std::size_t d_item_bits;
    std::vector<std::uint8_t> d_held;
};

class demapper : public processor
{
public:
    demapper(const LabelledPoints& constellation, const item_format& symbols, bool soft)
        : processor({ symbols,
                      { soft ? value_type::real : value_type::byte },
                      double(symbols.width * constellation.bits_per_symbol()) }),
          d_constellation(constellation),
          d_item_bits(symbols.width * constellation.bits_per_symbol()),
          d_channel(1, 1, symbols.width), d_inverse(symbols.width),
          d_weights(symbols.width)
    {
    }

    channel_state* channel() override { return &d_channel; }
    void read(note& next) override { d_channel.read(next); }

    std::optional<std::uint64_t> output_length(std::uint64_t items) const override
    {
        return items * d_item_bits;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t item, std::optional<std::uint64_t> /*items*/) const override
    {
        return item * d_item_bits;
    }

    void push(const items& in) override
    {
        span<const cf32> symbols = in.values();
        const auto response =
            d_channel.is_given() ? d_channel.response() : span<const cf32>();
        if (d_channel.take_change()) {
            design(response);
        }
        if (!response.empty()) {
            d_equalized.resize(symbols.size());
            kernels::combine_stages(d_equalized, symbols, d_inverse, 1);
            symbols = d_equalized;
        }
        if (shape().out.type == value_type::byte) {
            return d_constellation.slice_bits(
                append<std::uint8_t>(in.count * d_item_bits), symbols);
        }
        if (in.width == 1) {
            return d_constellation.llrs(
                append<float>(in.count * d_item_bits), symbols, d_weights);
        }
        for (std::size_t i = 0; i < in.count; ++i) {
            d_constellation.llrs(append<float>(d_item_bits),
                                 symbols.subspan(i * in.width, in.width),
                                 d_weights);
        }
    }

private:
    void design(span<const cf32> response)
    {
        constexpr float highest_snr = 1e12F;
        if (!response.empty()) {
            kernels::multistage_coefficients(d_inverse, response, 1);
        }
        for (std::size_t u = 0; u < d_weights.size(); ++u) {
            const float power = response.empty() ? 1 : std::norm(response[u]);
            const float noise = d_channel.noise()[u];
            // Negative, because the kernel's sign is that of a 0 and GNU Radio's of a 1.
            d_weights[u] = -std::min(noise > 0 ? power / noise : power, highest_snr);
        }
    }

    const LabelledPoints d_constellation;
    const std::size_t d_item_bits;
    channel_state d_channel;
    std::vector<cf32> d_inverse, d_equalized;
    std::vector<float> d_weights;
};

} // namespace

symbol_mapper::sptr symbol_mapper::make(const std::vector<gr_complex>& points,
                                        int vlen,
                                        const port_settings& ports)
{
    return make_hosted<hosted<symbol_mapper, mapper>>(
        "symbol_mapper",
        std::make_unique<mapper>(LabelledPoints(points), vectors_of(vlen)),
        ports);
}

symbol_demapper::sptr symbol_demapper::make(const std::vector<gr_complex>& points,
                                            int vlen,
                                            bool soft,
                                            const port_settings& ports)
{
    return make_hosted<hosted_reader<symbol_demapper, demapper>>(
        "symbol_demapper",
        std::make_unique<demapper>(LabelledPoints(points), vectors_of(vlen), soft),
        ports);
}

} // namespace gr::relay
