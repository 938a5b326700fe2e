#include "blocks/link/equalizing.h"

#include <gnuradio/relay/equalizers.h>
#include <gnuradio/relay/kernels/equalizer.h>
#include <gnuradio/relay/kernels/frame_format.h>
#include <gnuradio/relay/kernels/ofdm.h>

#include <numeric>

namespace gr::relay {
namespace {

using namespace kernels;

class subcarrier_equalizer : public equalizing
{
public:
    subcarrier_equalizer(Waveform waveform, const Subcarriers& used, std::size_t stages)
        : equalizing({ { value_type::complex,
                         used.size() * (waveform == Waveform::fbmc ? 2 * stages : 1) },
                       { value_type::complex, used.size() } },
                     { 1, 1, used.size() }),
          d_waveform(waveform), d_stages(stages), d_width(used.size()), d_slopes(used),
          d_spreading(used, 0), d_moments(stages * d_width),
          d_coefficients(d_moments.size()), d_halves(2 * d_width)
    {
    }

private:
    void filter(const items& in) override
    {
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

    void design(span<const cf32> response, span<const float> noise, bool mmse) override
    {
        d_slopes.compute(d_moments, response);
        multistage_coefficients(d_coefficients, d_moments, d_stages);
        std::vector<float> left(d_width);
        for (std::size_t u = 0; u < d_width; ++u) {
            const float power = std::norm(response[u]);
            left[u] = power > 0 ? std::min(noise[u] / power, unknown) : unknown;
        }
        std::vector<cf32> bias(d_waveform == Waveform::scfdma || !mmse ? 1 : d_width, 1);
        if (d_waveform == Waveform::scfdma && mmse) {
            const float gain = mmse_coefficients(d_coefficients, response, noise);
            left = { gain > 0 ? std::max(1 - gain, 0.0F) / gain : unknown };
        } else if (d_waveform == Waveform::scfdma) {
            left = { std::accumulate(left.begin(), left.end(), 0.0F) / float(d_width) };
        } else if (mmse) {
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
        metadata& meta = note_at(made());
        meta.set("channel", vector_of(bias));
        meta.set("noise", vector_of(left));
    }

    const Waveform d_waveform;
    const std::size_t d_stages, d_width;
    const ResponseMoments d_slopes;
    Scfdma d_spreading;
    std::vector<cf32> d_moments, d_coefficients, d_halves;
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
    return make_hosted<hosted_equalizing<equalizer>>(
        "equalizer", std::move(worker), ports);
}

} // namespace gr::relay
