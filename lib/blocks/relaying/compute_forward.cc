#include "blocks/processor/host.h"

#include <gnuradio/relay/compute_forward.h>
#include <gnuradio/relay/kernels/compute_forward.h>

namespace gr::relay {
namespace {

constexpr std::size_t senders = 2;

class sum_slicer : public processor
{
public:
    sum_slicer(const std::string& modulation, const std::string& variant, int subcarriers)
        : processor({ vectors_of(subcarriers, "subcarriers"), vectors_of(subcarriers) }),
          d_modulation(modulation), d_kernel(modulation, variant),
          d_channel(1, senders, subcarriers)
    {
    }

    void set_variant(const std::string& variant)
    {
        d_kernel = { d_modulation, variant };
        d_announced = false;
    }

    channel_state* channel() override { return &d_channel; }

    /// A PDU's `gains` say how wide its symbols are, and what passes has no symbols.
    processor_shape shape_of(const metadata& meta) override
    {
        d_gains.clear();
        d_bypass = false;
        processor_shape own = shape();
        if (meta.has("gains")) {
            own.in.width = own.out.width = gains_in(meta).size() / senders;
        } else if (meta["bypass"] == pmt::PMT_T ||
                   !(meta.has("channel") || d_channel.has_standing())) {
            own.in.width = own.out.width = 1;
        }
        return own;
    }

    void begin(const processor_shape& shape,
               std::optional<std::uint64_t> /*length*/) override
    {
        d_width = shape.in.width;
        d_announced = false;
    }

    void read(note& next) override
    {
        metadata& meta = next.meta;
        if (meta.has("bypass")) {
            d_bypass = meta.take("bypass") == pmt::PMT_T;
        }
        if (d_bypass) {
            return;
        }
        if (meta.has("gains")) {
            d_gains = gains_in(meta);
            const auto noise = real_numbers(meta["noise"], "noise");
            require(noise.size() <= 1, "beside 'gains', 'noise' must be one number");
            d_noise = noise.empty() ? d_channel.mean_noise() : noise[0];
            d_channel.take_change();
            d_announced = false;
            meta.erase("channel");
        } else if (meta.has("channel") || d_channel.is_given()) {
            d_channel.read(next);
        }
    }

    void push(const items& in) override
    {
        if (d_bypass) {
            return append_copy(in.values());
        }
        if (d_channel.take_change() && d_channel.is_given()) {
            d_gains.clear();
            d_announced = false;
        }
        if (d_gains.empty() && !d_channel.is_given()) {
            if (!std::exchange(d_announced, true)) {
                complain("no channel is known, so the input passes unchanged; put an "
                         "estimator before this block, or set 'channel' or 'gains'");
            }
            return append_copy(in.values());
        }
        if (d_gains.empty()) {
            take_real_part();
        }
        require(d_gains.size() == senders * d_width,
                "'gains' needs two values for each subcarrier; check 'subcarriers'");
        const std::uint64_t first = made();
        d_weights.resize(d_gains.size());
        d_kernel.compute(append(in.count), d_weights, in.values(), d_gains, d_noise);
        if (!std::exchange(d_announced, true)) {
            metadata& meta = note_at(first);
            meta.set("forward", true);
            meta.set("weights", vector_of(d_weights));
            meta.set("channel",
                     vector_of(std::vector<cf32>(d_weights.begin(), d_weights.end())));
        }
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        meta.set("forward", false);
        return processor::refuse(meta, vector);
    }

private:
    static std::vector<float> gains_in(const metadata& meta)
    {
        const auto gains = real_numbers(meta["gains"], "gains");
        require(
            !gains.empty() && gains.size() % senders == 0,
            "'gains' must hold the first sender's on each subcarrier, then the second's");
        return { gains.begin(), gains.end() };
    }

    /// What is out of phase counts as noise.
    void take_real_part()
    {
        // An estimate's own noise is out of phase too, and seldom reaches these limits.
        constexpr double most_of_noise = 4, most_of_signal = 0.1;
        double in_phase = 0, quadrature = 0;
        for (const cf32 gain : d_channel.response()) {
            d_gains.push_back(gain.real());
            in_phase += gain.real() * gain.real() / double(d_width);
            quadrature += gain.imag() * gain.imag() / double(d_width);
        }
        d_noise = d_channel.mean_noise() + quadrature;
        if (quadrature >
            most_of_noise * d_channel.mean_noise() + most_of_signal * in_phase) {
            complain("the senders do not arrive in phase, so the sums are poor; precode "
                     "them, or set the Fading Channel's in_phase");
        }
    }

    const std::string d_modulation;
    kernels::ComputeForward d_kernel;
    channel_state d_channel;
    std::size_t d_width = 0;
    std::vector<float> d_gains, d_weights;
    double d_noise = 0;
    bool d_bypass = false;
    bool d_announced = false; ///< the present weights, or that there are none
};

struct compute_forward_impl : hosted_reader<compute_forward, sum_slicer> {
    using hosted_reader::hosted_reader;

    void set_variant(const std::string& variant) override
    {
        worker()->set_variant(variant);
    }
};

} // namespace

compute_forward::sptr compute_forward::make(const std::string& modulation,
                                            const std::string& variant,
                                            int subcarriers,
                                            const port_settings& ports)
{
    return make_hosted<compute_forward_impl>(
        "compute_forward",
        std::make_unique<sum_slicer>(modulation, variant, subcarriers),
        ports);
}

} // namespace gr::relay
