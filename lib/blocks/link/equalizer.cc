#include "blocks/processor/host.h"

#include <gnuradio/relay/equalizers.h>
#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <numeric>

namespace gr::relay {
namespace {

using namespace kernels;

/// The noise on a subcarrier that has no gain.
constexpr float unknown = 1e30F;

class subcarrier_equalizer : public processor
{
public:
    subcarrier_equalizer(Waveform waveform, const Subcarriers& used, std::size_t stages)
        : processor({ { value_type::complex,
                        used.size() * (waveform == Waveform::fbmc ? 2 * stages : 1) },
                      { value_type::complex, used.size() } }),
          d_waveform(waveform), d_stages(stages), d_width(used.size()), d_slopes(used),
          d_spreading(used, 0), d_channel(1, 1, d_width), d_moments(stages * d_width),
          d_coefficients(d_moments.size()), d_halves(2 * d_width)
    {
    }

    void set_method(const std::string& method)
    {
        require(method == "zf" || method == "mmse",
                "method must be 'zf' or 'mmse', not '" + method + "'");
        d_mmse = method == "mmse";
        d_designed = false;
    }

    channel_state* channel() override { return &d_channel; }
    void read(note& next) override { d_channel.read(next); }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> /*length*/) override
    {
        d_designed = false; // so that every burst says what is left in it
    }

    void push(const items& in) override
    {
        const span<const cf32> response = d_channel.response();
        if (d_channel.take_change() || !d_designed) {
            design(response, note_at(made()));
            d_designed = true;
        }
        const span<cf32> out = append(in.count);
        if (d_waveform != Waveform::fbmc) {
            combine_stages(out, in.values(), d_coefficients, 1);
        }
        if (d_waveform == Waveform::scfdma) {
            d_spreading.despread(out, out);
        }
        for (std::size_t i = 0; d_waveform == Waveform::fbmc && i < in.count; ++i) {
            combine_stages(d_halves,
                           in.values().subspan(i * in.width, in.width),
                           d_coefficients,
                           d_stages);
            for (std::size_t u = 0; u < d_width; ++u) {
                out[i * d_width + u] = { d_halves[u].real(),
                                         d_halves[d_width + u].real() };
            }
        }
    }

private:
    /// Sets the coefficients, and notes the channel and noise that they leave.
    void design(span<const cf32> response, metadata& meta)
    {
        const span<const float> noise = d_channel.noise();
        d_slopes.compute(d_moments, response);
        multistage_coefficients(d_coefficients, d_moments, d_stages);
        std::vector<float> left(d_width);
        for (std::size_t u = 0; u < d_width; ++u) {
            const float power = std::norm(response[u]);
            left[u] = power > 0 ? std::min(noise[u] / power, unknown) : unknown;
        }
        std::vector<cf32> bias(d_waveform == Waveform::scfdma || !d_mmse ? 1 : d_width,
                               1);
        if (d_waveform == Waveform::scfdma && d_mmse) {
            const float gain = mmse_coefficients(d_coefficients, response, noise);
            left = { gain > 0 ? std::max(1 - gain, 0.0F) / gain : unknown };
        } else if (d_waveform == Waveform::scfdma) {
            left = { std::accumulate(left.begin(), left.end(), 0.0F) / float(d_width) };
        } else if (d_mmse) {
            for (std::size_t u = 0; u < d_width; ++u) {
                const float shrink = 1 / (1 + left[u]);
                for (std::size_t stage = 0; stage < d_stages; ++stage) {
                    d_coefficients[stage * d_width + u] *= shrink;
                }
                bias[u] = shrink;
                left[u] *= shrink * shrink;
            }
        }
        bias.resize(d_width, 1);
        left.resize(d_width, left.front());
        meta.set("channel", vector_of(bias));
        meta.set("noise", vector_of(left));
    }

    const Waveform d_waveform;
    const std::size_t d_stages, d_width;
    const ResponseMoments d_slopes;
    Scfdma d_spreading;
    channel_state d_channel;
    bool d_mmse = false, d_designed = false;
    std::vector<cf32> d_moments, d_coefficients, d_halves;
};

struct equalizer_impl : hosted_reader<equalizer, subcarrier_equalizer> {
    using hosted_reader::hosted_reader;

    void set_method(const std::string& method) override { worker()->set_method(method); }
};

} // namespace

equalizer::sptr equalizer::make(const std::string& waveform,
                                int fft_size,
                                const std::vector<int>& used,
                                const std::string& method,
                                int stages,
                                const port_settings& ports)
{
    const Waveform named = waveform_named(waveform);
    auto worker = std::make_unique<subcarrier_equalizer>(
        named,
        Subcarriers(fft_size, used),
        named == Waveform::fbmc
            ? checked("stages", stages, 1, ResponseMoments::max_orders)
            : 1);
    worker->set_method(method);
    return make_hosted<equalizer_impl>("equalizer", std::move(worker), ports);
}

} // namespace gr::relay
