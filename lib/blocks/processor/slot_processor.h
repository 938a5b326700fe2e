#pragma once

#include "blocks/processor/host.h"

namespace gr::relay {

/// One step of a node's chain. Its burst is flat, antenna after antenna or sender after
/// sender, and only the values can tell the length of its answer.
class slot_processor : public burst_processor
{
public:
    explicit slot_processor(value_type in = value_type::complex,
                            value_type out = value_type::complex)
        : burst_processor({ { in }, { out } })
    {
    }

    std::optional<std::uint64_t> output_length(std::uint64_t /*input*/) const final
    {
        return std::nullopt;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t /*item*/,
                std::optional<std::uint64_t> /*length*/) const final
    {
        return 0;
    }
};

/// A block that has nothing to set, from its processor's arguments.
template <typename Interface, typename Processor, typename... Arguments>
typename Interface::sptr
make_step(const char* name, const port_settings& ports, Arguments&&... arguments)
{
    return make_hosted<hosted<Interface, Processor>>(
        name, std::make_unique<Processor>(std::forward<Arguments>(arguments)...), ports);
}

} // namespace gr::relay
