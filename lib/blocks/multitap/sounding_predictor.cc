#include "blocks/processor/slot_processor.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/sounding_predictor.h>
#include <gnuradio/relay/multitap.h>

namespace gr::relay {
namespace {

class predictor : public slot_processor
{
public:
    predictor(const kernels::FeedbackFormat& link, double ahead)
        : d_width(link.codec.tones().size()), d_ahead(ahead),
          d_kernels(link.senders, kernels::SoundingPredictor(d_width))
    {
        require(link.codec.responses() == 1,
                "the link must have one antenna at each end");
        require(ahead >= 0 && ahead <= 1, "ahead must be a time from 0 to 1 s");
    }

    bool takes_empty_bursts() const override { return true; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (meta.has("sounded")) {
            const double time = real_number_in(meta, "time", 0);
            auto sounded = take_complex(meta, "sounded", d_kernels.size() * d_width);
            require(std::isfinite(time) && std::isfinite(kernels::energy_of(sounded)),
                    "'time' and 'sounded' must be finite");
            for (std::size_t sender = 0; sender < d_kernels.size(); ++sender) {
                d_kernels[sender].advance(
                    { &sounded[sender * d_width], d_width }, time, d_ahead);
            }
            meta.set("sounded", vector_of(sounded));
        }
        append_copy(in.values());
    }

    const std::size_t d_width;
    const double d_ahead;
    std::vector<kernels::SoundingPredictor> d_kernels;
};

} // namespace

sounding_predictor::sptr sounding_predictor::make(const kernels::FeedbackFormat& link,
                                                  double ahead,
                                                  const port_settings& ports)
{
    return make_step<sounding_predictor, predictor>(
        "sounding_predictor", ports, link, ahead);
}

} // namespace gr::relay
