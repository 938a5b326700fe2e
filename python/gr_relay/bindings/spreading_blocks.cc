// MC-CDMA and physical-layer network coding.

#include "slot_arguments.h"

#include <gnuradio/relay/mccdma.h>
#include <gnuradio/relay/pnc.h>

using gr::relay::kernels::mccdma::GroupedCodes;

template <>
GroupedCodes gr::relay::bindings::parameter(const char* name, const py::object& value)
{
    using table =
        std::tuple<std::size_t, std::size_t, std::vector<gr_complex>, std::vector<int>>;
    return std::make_from_tuple<GroupedCodes>(
        read_argument<table>("code_table", name, value));
}

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using kernels::PacketFormat;
using std::string;

using Names = std::vector<const char*>;

/// The one of \p names that a value spells, as ESA spells esa and 16-QAM 16qam.
string one_of(const char* parameter, const py::object& value, const Names& names)
{
    const py::object module = py::module::import("gr_relay.support.parameters");
    return module.attr("one_of")(parameter, value, names).cast<string>();
}

template <typename Block>
string method_of(const py::object& value)
{
    constexpr bool precodes = std::is_same_v<Block, mccdma_precoder>;
    return one_of(
        "method", value, precodes ? Names{ "esa", "sa", "off" } : Names{ "esa", "sa" });
}

string modulation_of(const py::object& value)
{
    return one_of("modulation", value, { "bpsk", "qpsk", "8psk", "16qam" });
}

template <typename Block>
void bind_aligning(py::module_& module, const char* name, const char* summary)
{
    processor_class<Block>(module, name, summary)
        .constructor(
            [](const GroupedCodes& codes,
               int pair,
               const py::object& method,
               const string& ports,
               const string& length_tag) {
                return Block::make(codes,
                                   pair,
                                   method_of<Block>(method),
                                   port_settings::named(ports, length_tag));
            },
            "codes"_a,
            "pair"_a = 0,
            "method"_a = "esa",
            "ports"_a = "pdu",
            "length_tag"_a = "")
        .setter("pair", &Block::set_pair)
        .def(
            "set_method",
            [](Block& block, const py::object& method) {
                block.set_method(method_of<Block>(method));
            },
            "method"_a);
}

void bind_user(py::module_& module)
{
    bind_aligning<mccdma_precoder>(
        module, "mccdma_precoder", "A user's channel to the weights that align it.");
    step_class<mccdma_spreader, GroupedCodes, int>(
        module, "mccdma_spreader", "Symbols to chips.", "codes"_a, "pair"_a = 0)
        .setter("pair", &mccdma_spreader::set_pair);
    bind_aligning<mccdma_combiner>(
        module, "mccdma_combiner", "The broadcast's chips to one pair's symbols.");
    step_class<mccdma_echo_canceller, GroupedCodes, PacketFormat, int>(
        module,
        "mccdma_echo_canceller",
        "Amplified sums to the partner's symbols.",
        "codes"_a,
        "codec"_a,
        "sender"_a = 0);
}

void bind_relay(py::module_& module)
{
    step_class<mccdma_despreader, GroupedCodes>(
        module, "mccdma_despreader", "Chips to each pair's sums.", "codes"_a);
    step_class<mccdma_alignment_meter, GroupedCodes>(
        module, "mccdma_alignment_meter", "How well each pair is aligned.", "codes"_a);
    step_class<mccdma_amplifier, GroupedCodes>(
        module, "mccdma_amplifier", "Sums to unit power, after their gains.", "codes"_a);
    step_class<mccdma_broadcast_precoder, GroupedCodes>(
        module, "mccdma_broadcast_precoder", "Each pair's symbols to chips.", "codes"_a);
}

void bind_pnc(py::module_& module)
{
    processor_class<pnc_demapper>(module, "pnc_demapper", "Sums to the LLRs of an XOR.")
        .constructor(
            [](const py::object& modulation,
               const string& ports,
               const string& length_tag) {
                return pnc_demapper::make(modulation_of(modulation),
                                          port_settings::named(ports, length_tag));
            },
            "modulation"_a = "qpsk",
            "ports"_a = "pdu",
            "length_tag"_a = "")
        .def(
            "set_modulation",
            [](pnc_demapper& block, const py::object& modulation) {
                block.set_modulation(modulation_of(modulation));
            },
            "modulation"_a);
    step_class<pnc_decoder, PacketFormat, int, bool>(
        module,
        "pnc_decoder",
        "LLRs to the XOR of each pair's packets.",
        "codec"_a,
        "pairs"_a = 1,
        "keep_damaged"_a = false);
}

} // namespace

PYBIND11_MODULE(spreading_blocks, module)
{
    begin_block_module();
    bind_user(module);
    bind_relay(module);
    bind_pnc(module);
}
