#pragma once

// The Python objects that the steps of a chain take, as the kernels' formats.

#include "processors.h"

#include <gnuradio/relay/kernels/feedback.h>
#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/slot_format.h>

namespace gr::relay::bindings {

template <>
inline kernels::SlotFormat parameter(const char* name, const py::object& value)
{
    return read_argument<kernels::SlotFormat>("slot_kernel", name, value);
}

template <>
inline kernels::PacketFormat parameter(const char* name, const py::object& value)
{
    return read_argument<kernels::PacketFormat>("packet_kernel", name, value);
}

template <>
inline kernels::FeedbackFormat parameter(const char* name, const py::object& value)
{
    return read_argument<kernels::FeedbackFormat>("feedback_kernel", name, value);
}

/// Binds a processor whose `make` takes these Settings and then its ports. Name each
/// setting in \p arguments; `ports` and `length_tag` follow them.
template <typename Block, typename... Settings, typename... Arguments>
auto step_class(py::module_& module,
                const char* name,
                const char* summary,
                const Arguments&... arguments)
{
    using text = const std::string&;
    auto result = processor_class<Block>(module, name, summary);
    result.constructor(
        [](const Settings&... settings, text ports, text length_tag) {
            return Block::make(settings..., port_settings::named(ports, length_tag));
        },
        arguments...,
        py::arg("ports") = "pdu",
        py::arg("length_tag") = "");
    return result;
}

} // namespace gr::relay::bindings
