#include "blocks/processor/host.h"

#include <gnuradio/relay/equalizers.h>
#include <gnuradio/relay/kernels/linear_detector.h>

namespace gr::relay {
namespace {

using kernels::Detector;

class sender_separator : public processor
{
public:
    sender_separator(std::size_t antennas, std::size_t senders, std::size_t subcarriers)
        : processor({ { value_type::complex, subcarriers, antennas },
                      { value_type::complex, subcarriers, senders } }),
          d_field{ antennas, senders, 1, subcarriers },
          d_channel(antennas, senders, subcarriers), d_filters(d_field.size())
    {
    }

    void set_method(const std::string& method)
    {
        require(method == "zf" || method == "mmse",
                "method must be 'zf' or 'mmse', not '" + method + "'");
        require(method == "mmse" || d_field.rows >= d_field.columns,
                "zero forcing needs as many antennas as senders; use method 'mmse'");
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
            design(response);
            d_designed = true;
        }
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

private:
    void design(span<const cf32> response)
    {
        // Without noise the MMSE filter is zero forcing, which this much leaves it as.
        constexpr float least_noise = 1e-12F, unknown = 1e30F;
        const std::size_t width = d_field.subcarriers, antennas = d_field.rows;
        std::vector<cf32> covariance(antennas * antennas * width);
        for (std::size_t i = 0; i < antennas * width; ++i) {
            covariance[i / width * antennas * width + i] =
                std::max(d_channel.noise()[i], least_noise);
        }
        std::vector<float> left(d_field.columns * width);
        kernels::design_detector(d_filters,
                                 left,
                                 response,
                                 covariance,
                                 d_field,
                                 d_mmse ? Detector::mmse : Detector::zero_forcing);
        for (float& sinr : left) {
            sinr = sinr > 0 ? 1 / sinr : unknown;
        }
        for (std::size_t sender = 0; sender < d_field.columns; ++sender) {
            note_at(made(), sender)
                .set("noise", vector_of(span<const float>(&left[sender * width], width)));
        }
    }

    const kernels::MatrixField d_field;
    channel_state d_channel;
    bool d_mmse = false, d_designed = false;
    std::vector<cf32> d_filters, d_heard, d_found;
};

struct linear_detector_impl : hosted_reader<linear_detector, sender_separator> {
    using hosted_reader::hosted_reader;

    void set_method(const std::string& method) override { worker()->set_method(method); }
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
    return make_hosted<linear_detector_impl>("linear_detector", std::move(worker), ports);
}

} // namespace gr::relay
