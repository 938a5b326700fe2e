#pragma once

#include "blocks/processor/host.h"

namespace gr::relay {

/// A processor that passes subframes on, and says what channel they came through.
class estimating : public burst_processor
{
public:
    estimating(const item_format& symbols, std::size_t subframe_symbols)
        : burst_processor({ symbols, symbols, 1, true }), d_subframe(subframe_symbols)
    {
    }

    std::size_t frame_items() const final { return d_subframe; }

    void set_csi(const std::string& csi)
    {
        require(csi == "estimated" || csi == "true",
                "csi must be 'estimated' or 'true', not '" + csi + "'");
        d_estimates = csi == "estimated";
    }

protected:
    /// Gets whole subframes of finite values.
    virtual void estimate(const burst& in) = 0;
    /// Marks a burst that passes with no estimate.
    virtual void pass(metadata& /*meta*/) {}

    const std::size_t d_subframe;

private:
    void process(const burst& in) final
    {
        std::string fault = fault_of(in);
        if (d_estimates) {
            // A receiver knows only what it heard.
            for (note& each : in.notes) {
                each.meta.erase("channel");
                each.meta.erase("noise");
            }
        }
        if (!fault.empty()) {
            complain(fault);
            pass(in.meta());
        } else if (d_estimates) {
            estimate(in);
        }
        append(in.count);
        for (std::size_t stream = 0; stream < in.starts.size(); ++stream) {
            const span<const cf32> values = in.values(stream);
            std::copy(values.begin(), values.end(), newest(in.count, stream).begin());
        }
    }

    std::string fault_of(const burst& in)
    {
        const auto has_channel = [](const note& each) {
            return each.meta.has("channel");
        };
        if (!d_estimates) {
            d_has_truth =
                d_has_truth || std::any_of(in.notes.begin(), in.notes.end(), has_channel);
            return d_has_truth
                       ? ""
                       : "csi is 'true', but no 'channel' has come; give the Fading "
                         "Channel an fft_size, or use csi 'estimated'";
        }
        if (in.count == 0 || in.count % d_subframe != 0) {
            return "no estimate: a burst must be whole subframes of " +
                   std::to_string(d_subframe) + " symbols";
        }
        for (std::size_t stream = 0; stream < in.starts.size(); ++stream) {
            if (!all_finite(in.values(stream))) {
                return "no estimate: the burst has values that are not finite";
            }
        }
        return "";
    }

    bool d_estimates = true;
    bool d_has_truth = false;
};

template <typename Interface, typename Processor>
struct hosted_writer : hosted<Interface, Processor> {
    using hosted<Interface, Processor>::hosted;

    void set_csi(const std::string& csi) override { this->worker()->set_csi(csi); }
};

} // namespace gr::relay
