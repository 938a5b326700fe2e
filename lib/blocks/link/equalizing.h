#pragma once

#include "blocks/processor/host.h"

namespace gr::relay {

/// A processor whose filters follow from the channel, by zero forcing or MMSE.
class equalizing : public processor
{
public:
    equalizing(const processor_shape& shape, channel_state channel)
        : processor(shape), d_channel(std::move(channel))
    {
    }

    virtual void set_method(const std::string& method)
    {
        require(method == "zf" || method == "mmse",
                "method must be 'zf' or 'mmse', not '" + method + "'");
        d_mmse = method == "mmse";
        d_designed = false;
    }

    channel_state* channel() final { return &d_channel; }
    void read(note& next) final { d_channel.read(next); }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> /*length*/) final
    {
        d_designed = false; // so that every burst says what is left in it
    }

    void push(const items& in) final
    {
        const span<const cf32> response = d_channel.response();
        if (d_channel.take_change() || !d_designed) {
            design(response, d_channel.noise(), d_mmse);
            d_designed = true;
        }
        filter(in);
    }

protected:
    /// The noise that is left on a subcarrier with no gain.
    static constexpr float unknown = 1e30F;

    /// Sets the filters, and notes at made() the channel and noise that they leave.
    virtual void
    design(span<const cf32> response, span<const float> noise, bool mmse) = 0;
    virtual void filter(const items& in) = 0;

private:
    channel_state d_channel;
    bool d_mmse = false, d_designed = false;
};

template <typename Interface>
struct hosted_equalizing : hosted_reader<Interface, equalizing> {
    using hosted_reader<Interface, equalizing>::hosted_reader;

    void set_method(const std::string& method) override
    {
        this->worker()->set_method(method);
    }
};

} // namespace gr::relay
