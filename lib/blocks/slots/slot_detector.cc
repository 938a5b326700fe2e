#include "blocks/processor/round_memory.h"
#include "blocks/slots/slot_keys.h"

#include <gnuradio/relay/slot_modem.h>

namespace gr::relay {
namespace {

using kernels::Detector;

class detector : public slot_processor
{
public:
    detector(const kernels::SlotFormat& format, std::string last_slot)
        : d_format(format), d_kernel(format), d_last_slot(std::move(last_slot))
    {
        require(format.ports() <= kernels::largest_detector,
                "the slot may have 8 ports with data at most");
    }

    /// The last slot may be silent, and the earlier ones still hold the round's packets.
    bool takes_empty_bursts() const override { return !d_last_slot.empty(); }

    void set_method(const std::string& method)
    {
        require(method == "zf" || method == "weighted-zf" || method == "mmse",
                "method must be 'zf', 'weighted-zf' or 'mmse', not '" + method + "'");
        d_method = method == "mmse" ? Detector::mmse
                   : method == "zf" ? Detector::zero_forcing
                                    : Detector::weighted_zero_forcing;
    }

private:
    struct heard {
        std::vector<cf32> values;
        slot_channel channel;
    };

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const long round = meta.whole_number("round", 0);
        if (in.count > 0) {
            d_earlier.add(round,
                          { { in.values().begin(), in.values().end() },
                            { meta, in.count, d_format } });
        }
        if (!d_last_slot.empty() && meta["slot"] != pmt::mp(d_last_slot)) {
            return;
        }
        const std::vector<heard> slots = d_earlier.take(round);
        if (slots.empty()) {
            return;
        }
        std::vector<kernels::SlotRows> rows;
        std::vector<std::uint8_t> present(d_format.ports());
        for (const heard& slot : slots) {
            rows.push_back(slot.channel.of(slot.values));
            std::transform(present.begin(),
                           present.end(),
                           slot.channel.present.begin(),
                           present.begin(),
                           std::bit_or<>());
        }
        d_sinrs.resize(d_format.ports() * d_format.symbols());
        d_kernel.detect(append(d_sinrs.size()), d_sinrs, rows, d_method);
        meta.set("sinrs", vector_of(d_sinrs));
        meta.set("present", vector_of(present));
    }

    const kernels::SlotFormat d_format;
    kernels::SlotDetector d_kernel;
    const std::string d_last_slot;
    Detector d_method = Detector::mmse;
    round_memory<heard> d_earlier;
    std::vector<float> d_sinrs;
};

struct slot_detector_impl : hosted<slot_detector, detector> {
    using hosted::hosted;

    void set_method(const std::string& method) override { worker()->set_method(method); }
};

} // namespace

slot_detector::sptr slot_detector::make(const kernels::SlotFormat& format,
                                        const std::string& method,
                                        const std::string& last_slot,
                                        const port_settings& ports)
{
    auto worker = std::make_unique<detector>(format, last_slot);
    worker->set_method(method);
    return make_hosted<slot_detector_impl>("slot_detector", std::move(worker), ports);
}

} // namespace gr::relay
