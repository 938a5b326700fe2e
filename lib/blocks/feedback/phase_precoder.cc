#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/kernels/phase_precoder.h>
#include <gnuradio/relay/phase_precoder.h>

namespace gr::relay {
namespace {

class precoder : public slot_processor
{
public:
    explicit precoder(bool enabled) : d_enabled(enabled) {}

    void set_enabled(bool enabled) { d_enabled = enabled; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (d_enabled && meta.has("channel")) {
            std::vector<cf32> values = take_complex(meta, "channel");
            kernels::phase_precoder(values, values);
            meta.set("precoder", vector_of(values));
        }
        meta.erase("channel");
        append_copy(in.values());
    }

    bool d_enabled;
};

struct phase_precoder_impl : hosted<phase_precoder, precoder> {
    using hosted::hosted;

    void set_enabled(bool enabled) override { worker()->set_enabled(enabled); }
};

} // namespace

phase_precoder::sptr phase_precoder::make(bool enabled, const port_settings& ports)
{
    return make_hosted<phase_precoder_impl>(
        "phase_precoder", std::make_unique<precoder>(enabled), ports);
}

} // namespace gr::relay
