#include "blocks/link/equalizing.h"

#include <gnuradio/relay/equalizers.h>
#include <gnuradio/relay/kernels/linear_detector.h>

namespace gr::relay {
namespace {

using kernels::Detector;

class sender_separator : public equalizing
{
public:
    sender_separator(std::size_t antennas, std::size_t senders, std::size_t subcarriers)
        : equalizing({ { value_type::complex, subcarriers, antennas },
                       { value_type::complex, subcarriers, senders } },
                     { antennas, senders, subcarriers }),
          d_field{ antennas, senders, 1, subcarriers }, d_filters(d_field.size())
    {
    }

    void set_method(const std::string& method) override
    {
        require(method != "zf" || d_field.rows >= d_field.columns,
                "zero forcing needs as many antennas as senders; use method 'mmse'");
        equalizing::set_method(method);
    }

private:
    void filter(const items& in) override
    {
        const std::size_t size = in.count * in.width;
        d_heard.clear();
        for (std::size_t antenna = 0; antenna < d_field.rows; ++antenna) {
            d_heard.insert(
                d_heard.end(), in.values(antenna).begin(), in.values(antenna).end());
        }
        d_found.resize(d_field.columns * size);
        kernels::apply_matrices(
            d_found, d_filters, d_heard, { d_field.columns, d_field.rows, 1, in.width });
        append(in.count);
        for (std::size_t sender = 0; sender < d_field.columns; ++sender) {
            std::copy_n(&d_found[sender * size], size, newest(in.count, sender).begin());
        }
    }

    void design(span<const cf32> response, span<const float> noise, bool mmse) override
    {
        // Without noise the MMSE filter is zero forcing, which this much leaves it as.
        constexpr float least_noise = 1e-12F;
        const std::size_t width = d_field.subcarriers, antennas = d_field.rows;
        std::vector<cf32> covariance(antennas * antennas * width);
        for (std::size_t i = 0; i < antennas * width; ++i) {
            covariance[i / width * antennas * width + i] =
                std::max(noise[i], least_noise);
        }
        std::vector<float> left(d_field.columns * width);
        kernels::design_detector(d_filters,
                                 left,
                                 response,
                                 covariance,
                                 d_field,
                                 mmse ? Detector::mmse : Detector::zero_forcing);
        for (float& sinr : left) {
            sinr = sinr > 0 ? 1 / sinr : unknown;
        }
        for (std::size_t sender = 0; sender < d_field.columns; ++sender) {
            note_at(made(), sender)
                .set("noise", vector_of(span<const float>(&left[sender * width], width)));
        }
    }

    const kernels::MatrixField d_field;
    std::vector<cf32> d_filters, d_heard, d_found;
};

} // namespace

linear_detector::sptr linear_detector::make(int antennas,
                                            int senders,
                                            int subcarriers,
                                            const std::string& method,
                                            const port_settings& ports)
{
    auto worker = std::make_unique<sender_separator>(
        checked("antennas", antennas, 1, kernels::largest_detector),
        checked("senders", senders, 1, kernels::largest_detector),
        vectors_of(subcarriers, "subcarriers").width);
    worker->set_method(method);
    return make_hosted<hosted_equalizing<linear_detector>>(
        "linear_detector", std::move(worker), ports);
}

} // namespace gr::relay
