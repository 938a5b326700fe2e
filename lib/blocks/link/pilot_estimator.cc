#include "blocks/link/estimating.h"

#include <gnuradio/relay/estimators.h>
#include <gnuradio/relay/kernels/pilot_estimator.h>

namespace gr::relay {
namespace {

using kernels::PilotEstimator;

item_format symbols_of(const kernels::PilotLayout& layout, int stages)
{
    const bool fbmc = layout.waveform() == kernels::Waveform::fbmc;
    const std::size_t rows = fbmc ? 2 * checked("stages", stages, 1, 3) : 1;
    return { value_type::complex, rows * layout.used().size() };
}

class pilot_fitter : public estimating
{
public:
    pilot_fitter(PilotEstimator kernel, int stages)
        : estimating(symbols_of(kernel.layout(), stages), kernel.layout().symbols()),
          d_kernel(std::move(kernel)),
          d_channel(d_kernel.layout().senders() * d_kernel.layout().used().size())
    {
    }

    void set_method(const std::string& method)
    {
        require(method == "ls" || method == "mmse",
                "method must be 'ls' or 'mmse', not '" + method + "'");
        d_method = method == "ls" ? PilotEstimator::Method::least_squares
                                  : PilotEstimator::Method::mmse;
    }

private:
    void estimate(const burst& in) override
    {
        for (std::size_t first = 0; first < in.count; first += d_subframe) {
            const float noise = d_kernel.estimate(
                d_channel,
                in.values().subspan(first * in.width, d_subframe * in.width),
                d_method);
            metadata& meta = note_at(first);
            meta.set("channel", vector_of(d_channel));
            meta.set("noise", noise);
        }
    }

    const PilotEstimator d_kernel;
    PilotEstimator::Method d_method = PilotEstimator::Method::mmse;
    std::vector<cf32> d_channel;
};

struct pilot_estimator_impl : hosted_writer<pilot_estimator, pilot_fitter> {
    using hosted_writer::hosted_writer;

    void set_method(const std::string& method) override { worker()->set_method(method); }
};

} // namespace

pilot_estimator::sptr pilot_estimator::make(const kernels::PilotLayout& layout,
                                            const std::string& method,
                                            int taps,
                                            int first_delay,
                                            int stages,
                                            const port_settings& ports)
{
    auto fitter =
        std::make_unique<pilot_fitter>(PilotEstimator(layout, taps, first_delay), stages);
    fitter->set_method(method);
    return make_hosted<pilot_estimator_impl>("pilot_estimator", std::move(fitter), ports);
}

} // namespace gr::relay
