// The parts of a node that keep Python out of its ticks and chains.

#include "pdu_values.h"
#include "processors.h"

#include <gnuradio/relay/node.h>
#include <pybind11/functional.h>

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;

namespace {

using decider = std::function<std::array<std::int64_t, 3>(
    std::int64_t, std::int64_t, const py::list&, const py::list&)>;

/// Each PDU's metadata and data. What is no PDU has neither.
py::list split_all(const std::vector<pmt::pmt_t>& messages)
{
    py::list parts;
    for (const pmt::pmt_t& message : messages) {
        parts.append(pmt::is_pdu(message) ? split_pdu(message, true)
                                          : py::make_tuple(py::dict(), py::none()));
    }
    return parts;
}

std::shared_ptr<processor_block> as_processor(const gr::basic_block_sptr& block)
{
    return std::dynamic_pointer_cast<processor_block>(block);
}

} // namespace

PYBIND11_MODULE(node_blocks, module)
{
    begin_block_module();
    module.def("is_processor", [](const gr::basic_block_sptr& block) {
        return as_processor(block) != nullptr;
    });

    block_class<slot_router>(module, "slot_router", "Hands each slot to its chain.")
        .def(py::init(&slot_router::make))
        .def(
            "run",
            [](slot_router& router,
               const std::string& slot,
               const std::vector<gr::basic_block_sptr>& blocks) {
                std::vector<std::shared_ptr<processor_block>> steps(blocks.size());
                std::transform(blocks.begin(), blocks.end(), steps.begin(), as_processor);
                router.run(slot, steps);
            },
            unlocked())
        .def("divert", &slot_router::divert, unlocked());

    block_class<slot_timer>(module, "slot_timer", "Wakes a node when it can decide.")
        .def(py::init([](const decider& decide,
                         const std::function<void(const pmt::pmt_t&)>& take_packet) {
            const auto wake = [decide](const slot_timer::news& news) {
                const py::gil_scoped_acquire locked;
                const auto [heard_until, window, patience] =
                    decide(news.origin,
                           news.heard_until,
                           split_all(news.frames),
                           split_all(news.windows));
                return slot_timer::alarm{ heard_until, window, patience };
            };
            return slot_timer::make(wake, take_packet);
        }))
        .def("publish",
             [](slot_timer& timer,
                const py::str& port,
                const py::dict& meta,
                const py::object& data) {
                 timer.message_port_pub(symbol_of(port), make_pdu(meta, data));
             })
        .def("promise",
             [](slot_timer& timer, std::uint64_t sample, std::uint64_t bursts) {
                 timer.message_port_pub(
                     pmt::mp("promises"),
                     pmt::cons(pmt::from_uint64(sample), pmt::from_uint64(bursts)));
             });

    block_class<slot_probe>(module, "slot_probe", "PDUs to a stream for displays.")
        .constructor(&slot_probe::make,
                     "key"_a = "",
                     "points"_a = 1024,
                     "parts"_a = 1,
                     "part"_a = 0);
}
