#include "blocks/processor/host.h"

#include <gnuradio/relay/delay_diversity.h>
#include <gnuradio/relay/kernels/cut_accumulator.h>

namespace gr::relay {
namespace {

constexpr long most_values = 1 << 24, farthest = 1L << 39;

/// In an endless stream each cut leaves as soon as its samples have come. A burst is held
/// to its end, since its metadata may list cuts anywhere in it.
class cutter : public processor
{
public:
    cutter(std::size_t fft_size, std::size_t period)
        : processor({ {}, { value_type::complex, fft_size }, 1.0 / double(period) }),
          d_accumulator(fft_size), d_period(long(period))
    {
    }

    void set_start(int start) { d_start = start; }

    void set_length(int length)
    {
        d_length = d_usual_length = long(checked("length", length, 1, INT32_MAX));
    }

    std::optional<std::uint64_t> output_length(std::uint64_t /*samples*/) const override
    {
        return std::nullopt;
    }

    /// The cut whose period a sample lies in, or else the next that has not left.
    std::optional<std::uint64_t>
    output_item(std::uint64_t sample,
                std::optional<std::uint64_t> /*length*/) const override
    {
        const long periods = std::max(long(sample) - d_start, 0L) / d_period;
        return d_listed ? 0 : std::max<std::uint64_t>(periods, made());
    }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> length) override
    {
        d_ends = length.has_value();
        d_held.clear();
        d_first = 0;
        d_length = d_usual_length;
        d_listed.reset();
    }

    void read(note& next) override
    {
        metadata& meta = next.meta;
        if (!meta.has("cut_length") && !meta.has("cut_starts")) {
            return;
        }
        require(d_ends && next.item == 0,
                "'cut_starts' and 'cut_length' must be on a burst's first sample; set "
                "length_tag");
        d_length = whole_number_in(meta, "cut_length", d_length, 1, farthest);
        meta.erase("cut_length");
        if (meta.has("cut_starts")) {
            const auto starts = real_numbers(meta.take("cut_starts"), "cut_starts");
            require(starts.size() * shape().out.width <= most_values,
                    "'cut_starts' lists too many cuts for one burst");
            for (const double start : starts) {
                require(std::abs(start) <= farthest, "'cut_starts' must count samples");
            }
            d_listed.emplace(starts.begin(), starts.end());
        }
    }

    void push(const items& in) override
    {
        require((d_held.size() + in.count) * sizeof(cf32) <=
                    burst_processor::max_burst_bytes,
                "a burst of more than 1 GiB cannot be held; check the length tag");
        const std::vector<cf32> samples = cleaned(in.values());
        d_held.insert(d_held.end(), samples.begin(), samples.end());
        if (!d_ends) {
            cut_regularly();
        }
    }

    void finish() override
    {
        if (!d_listed) {
            return cut_regularly();
        }
        for (const long start : *d_listed) {
            d_accumulator.transform(append(1), d_held, start, d_length);
        }
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        meta.set("stage", "detection");
        return processor::refuse(meta, vector);
    }

private:
    void cut_regularly()
    {
        const long end = d_first + long(d_held.size());
        long start = d_start + long(made()) * d_period;
        require(((end - start) / d_period) * long(shape().out.width) <= 16 * most_values,
                "there are too many cuts for one burst; raise period or start");
        for (; start + d_length <= end; start += d_period) {
            d_accumulator.transform(append(1), d_held, start - d_first, d_length);
        }
        const long keep = std::clamp(start, d_first, end);
        d_held.erase(d_held.begin(), d_held.begin() + (keep - d_first));
        d_first = keep;
    }

    kernels::CutAccumulator d_accumulator;
    const long d_period;
    long d_start = 0, d_usual_length = 1;
    bool d_ends = false;
    long d_length = 0;
    std::optional<std::vector<long>> d_listed;
    std::vector<cf32> d_held;
    long d_first = 0; ///< the burst's sample at the start of d_held
};

struct cut_and_accumulate_impl : hosted<cut_and_accumulate, cutter> {
    using hosted::hosted;

    void set_start(int start) override { worker()->set_start(start); }
    void set_length(int length) override { worker()->set_length(length); }
};

} // namespace

cut_and_accumulate::sptr cut_and_accumulate::make(
    int fft_size, int start, int length, int period, const port_settings& ports)
{
    auto block = make_hosted<cut_and_accumulate_impl>(
        "cut_and_accumulate",
        std::make_unique<cutter>(checked("fft_size", fft_size, 1, most_values),
                                 checked("period", period, 1, INT32_MAX)),
        ports);
    block->set_start(start);
    block->set_length(length);
    return block;
}

} // namespace gr::relay
