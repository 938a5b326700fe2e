#include "blocks/processor/host.h"

#include <gnuradio/relay/pilots.h>

namespace gr::relay {
namespace {

using kernels::PilotLayout;

processor_shape symbols_of(const PilotLayout& layout, double rate)
{
    const item_format symbols{ value_type::complex, layout.used().size() };
    return { symbols, symbols, rate };
}

class inserter : public processor
{
public:
    inserter(const PilotLayout& layout, int sender)
        : processor(symbols_of(
              layout, double(layout.symbols()) / double(layout.data_symbols().size()))),
          d_layout(layout), d_data(d_layout.data_symbols()), d_sender(sender),
          d_channel(1, layout.senders(), layout.used().size())
    {
        checked("sender", sender, pilot_inserter::relayed, long(layout.senders()) - 1);
        require(!relays() || layout.waveform() == kernels::Waveform::ofdm,
                "relayed pilots need an OFDM layout; choose a sender otherwise");
    }

    channel_state* channel() override { return relays() ? &d_channel : nullptr; }

    std::optional<std::uint64_t> output_length(std::uint64_t data) const override
    {
        return (data + d_data.size() - 1) / d_data.size() * d_layout.symbols();
    }

    std::uint64_t filler_length(std::uint64_t data) const override
    {
        return d_layout.symbols() * (data / d_data.size()) +
               (data % d_data.size() == 0 ? 0 : d_data[data % d_data.size() - 1] + 1);
    }

    /// What is on a subframe's first data holds for the pilots before it too.
    std::optional<std::uint64_t>
    output_item(std::uint64_t data,
                std::optional<std::uint64_t> /*length*/) const override
    {
        const std::size_t place = data % d_data.size();
        return data / d_data.size() * d_layout.symbols() +
               (place == 0 ? 0 : d_data[place]);
    }

    void read(note& next) override
    {
        if (relays()) {
            note copy = next; // the destination of a simulation may want the true one
            d_channel.read(copy);
        }
    }

    void push(const items& in) override
    {
        for (std::size_t i = 0; i < in.count; ++i) {
            const std::size_t row =
                *std::lower_bound(d_data.begin(), d_data.end(), position());
            fill_up_to(row);
            append_copy(in.values().subspan(i * in.width, in.width));
            if (row == d_data.back()) {
                finish();
            }
        }
    }

    void finish() override
    {
        if (position() > 0) {
            fill_up_to(d_layout.symbols());
        }
    }

private:
    bool relays() const { return d_sender == pilot_inserter::relayed; }
    std::size_t position() const { return made() % d_layout.symbols(); }

    /// Pilots, and silence where there are none.
    void fill_up_to(std::size_t end)
    {
        for (std::size_t row = position(); row < end; ++row) {
            const span<cf32> out = append(1);
            std::fill(out.begin(), out.end(), cf32{});
            for (std::size_t k = 0; k < d_layout.senders(); ++k) {
                const span<const cf32> pilot = d_layout.sent(k, row);
                if (relays() && !pilot.empty()) {
                    const cf32* weights = &d_channel.response()[k * out.size()];
                    std::transform(pilot.begin(),
                                   pilot.end(),
                                   weights,
                                   out.begin(),
                                   std::multiplies<>());
                } else if (int(k) == d_sender) {
                    std::copy(pilot.begin(), pilot.end(), out.begin());
                }
            }
        }
    }

    const PilotLayout d_layout;
    const std::vector<std::size_t>& d_data;
    const int d_sender;
    channel_state d_channel;
};

class remover : public processor
{
public:
    explicit remover(const PilotLayout& layout)
        : processor(symbols_of(
              layout, double(layout.data_symbols().size()) / double(layout.symbols()))),
          d_kept_before{ 0 }
    {
        for (std::size_t row = 0; row < layout.symbols(); ++row) {
            d_kept_before.push_back(d_kept_before.back() +
                                    (layout.is_pilot(row) ? 0 : 1));
        }
    }

    std::optional<std::uint64_t> output_length(std::uint64_t rows) const override
    {
        return kept(rows);
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t row, std::optional<std::uint64_t> /*rows*/) const override
    {
        return kept(row);
    }

    void begin(const processor_shape& /*shape*/,
               std::optional<std::uint64_t> /*rows*/) override
    {
        d_row = 0;
    }

    void push(const items& in) override
    {
        for (std::size_t i = 0; i < in.count; ++i, ++d_row) {
            if (kept(d_row + 1) > kept(d_row)) {
                append_copy(in.values().subspan(i * in.width, in.width));
            }
        }
    }

private:
    std::uint64_t kept(std::uint64_t rows) const
    {
        const std::size_t symbols = d_kept_before.size() - 1;
        return rows / symbols * d_kept_before.back() + d_kept_before[rows % symbols];
    }

    std::vector<std::size_t> d_kept_before; ///< each row of a subframe, and its end
    std::uint64_t d_row = 0;
};

} // namespace

pilot_inserter::sptr
pilot_inserter::make(const PilotLayout& layout, int sender, const port_settings& ports)
{
    return make_hosted<hosted<pilot_inserter, inserter>>(
        "pilot_inserter", std::make_unique<inserter>(layout, sender), ports);
}

pilot_remover::sptr pilot_remover::make(const PilotLayout& layout,
                                        const port_settings& ports)
{
    return make_hosted<hosted<pilot_remover, remover>>(
        "pilot_remover", std::make_unique<remover>(layout), ports);
}

} // namespace gr::relay
