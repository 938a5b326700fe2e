#include "blocks/processor/host.h"

#include <gnuradio/relay/meters.h>

namespace gr::relay {
namespace {

class response_reader : public processor
{
public:
    response_reader(const item_format& in, std::size_t senders, std::size_t subcarriers)
        : processor({ in,
                      { value_type::real, subcarriers, senders },
                      std::min(1.0, double(in.width) / double(subcarriers)) }),
          d_channel(1, senders, subcarriers)
    {
    }

    std::optional<std::uint64_t> output_length(std::uint64_t /*items*/) const override
    {
        return std::nullopt;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t /*item*/,
                std::optional<std::uint64_t> /*items*/) const override
    {
        return std::nullopt;
    }

    void read(note& next) override
    {
        constexpr float least_power = 1e-20F;
        if (!next.meta.has("channel")) {
            return;
        }
        d_channel.read(next);
        const cf32* gain = d_channel.response().data();
        append<float>(1);
        for (std::size_t sender = 0; sender < shape().out.streams; ++sender) {
            for (float& level : newest<float>(1, sender)) {
                level = 10 * std::log10(std::norm(*gain++) + least_power);
            }
        }
    }

    void push(const items& /*in*/) override {}

private:
    channel_state d_channel;
};

} // namespace

channel_response::sptr channel_response::make(int subcarriers, int senders, int vlen)
{
    return make_hosted<hosted<channel_response, response_reader>>(
        "channel_response",
        std::make_unique<response_reader>(vectors_of(vlen),
                                          checked("senders", senders, 1, 8),
                                          vectors_of(subcarriers, "subcarriers").width),
        port_settings::streams());
}

} // namespace gr::relay
