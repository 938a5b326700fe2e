// The blocks between bits and a modulator, and back.

#include "processors.h"

#include <gnuradio/relay/equalizers.h>
#include <gnuradio/relay/estimators.h>
#include <gnuradio/relay/meters.h>
#include <gnuradio/relay/pilots.h>
#include <gnuradio/relay/symbol_mapping.h>

namespace {

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using text = const std::string&;
using object = const py::object&;

kernels::PilotLayout layout_of(object layout)
{
    return read_argument<kernels::PilotLayout>("layout_kernel", layout);
}

void bind_mapping(py::module_& module, const py::arg_v& ports, const py::arg_v& tag)
{
    processor_class<symbol_mapper>(module, "symbol_mapper", "Bits to vectors of symbols.")
        .constructor(
            [](object constellation, int vlen, text kind, text length_tag) {
                return symbol_mapper::make(points_of(constellation),
                                           vlen,
                                           port_settings::named(kind, length_tag));
            },
            "constellation"_a = "qpsk",
            "vlen"_a = 1,
            ports,
            tag);

    processor_class<symbol_demapper>(
        module, "symbol_demapper", "Symbols to soft or hard bits.")
        .constructor(
            [](object constellation,
               int vlen,
               bool soft,
               object channel,
               float noise,
               text kind,
               text length_tag) {
                return knowing(
                    symbol_demapper::make(points_of(constellation),
                                          vlen,
                                          soft,
                                          port_settings::named(kind, length_tag)),
                    channel,
                    noise);
            },
            "constellation"_a = "qpsk",
            "vlen"_a = 1,
            "soft"_a = true,
            "channel"_a = py::none(),
            "noise"_a = 0.0,
            ports,
            tag);
}

void bind_pilots(py::module_& module, const py::arg_v& ports, const py::arg_v& tag)
{
    processor_class<pilot_inserter>(
        module, "pilot_inserter", "Data symbols to subframes.")
        .constructor(
            [](object layout, int sender, text kind, text length_tag) {
                return pilot_inserter::make(
                    layout_of(layout), sender, port_settings::named(kind, length_tag));
            },
            "layout"_a,
            "sender"_a = 0,
            ports,
            tag);

    processor_class<pilot_remover>(module, "pilot_remover", "Subframes to data symbols.")
        .constructor(
            [](object layout, text kind, text length_tag) {
                return pilot_remover::make(layout_of(layout),
                                           port_settings::named(kind, length_tag));
            },
            "layout"_a,
            ports,
            tag);

    processor_class<pilot_estimator>(
        module, "pilot_estimator", "The channel from pilots.")
        .constructor(
            [](object layout,
               text method,
               int taps,
               int first_delay,
               int stages,
               object csi,
               text kind,
               text length_tag) {
                auto block =
                    pilot_estimator::make(layout_of(layout),
                                          method,
                                          taps,
                                          first_delay,
                                          stages,
                                          port_settings::named(kind, length_tag));
                block->set_csi(read_argument<std::string>("csi_name", csi));
                return block;
            },
            "layout"_a,
            "method"_a = "mmse",
            "taps"_a = 16,
            "first_delay"_a = 0,
            "stages"_a = 2,
            "csi"_a = "estimated",
            ports,
            tag)
        .setter("method", &pilot_estimator::set_method);

    processor_class<cazac_estimator>(
        module, "cazac_estimator", "Channels from shared pilots.")
        .def(py::init([](const kernels::CazacEstimator::Config& config,
                         int subframe_symbols,
                         const std::vector<int>& pilot_symbols,
                         bool average,
                         bool remove_turn,
                         bool follow_turn,
                         int antennas,
                         const std::vector<gr_complex>& bases,
                         text kind,
                         text length_tag) {
            return cazac_estimator::make(config,
                                         { subframe_symbols,
                                           pilot_symbols,
                                           average,
                                           remove_turn,
                                           follow_turn,
                                           antennas,
                                           bases },
                                         port_settings::named(kind, length_tag));
        }));
}

void bind_equalizers(py::module_& module, const py::arg_v& ports, const py::arg_v& tag)
{
    const auto channel = "channel"_a = py::none();
    const auto noise = "noise"_a = 0.0;
    processor_class<equalizer>(module, "equalizer", "Undoes one sender's channel.")
        .constructor(
            [](text waveform,
               int fft_size,
               object used,
               text method,
               int stages,
               object channel,
               float noise,
               text kind,
               text length_tag) {
                return knowing(equalizer::make(waveform,
                                               fft_size,
                                               indices_of(fft_size, used),
                                               method,
                                               stages,
                                               port_settings::named(kind, length_tag)),
                               channel,
                               noise);
            },
            "waveform"_a = "ofdm",
            "fft_size"_a = 128,
            "used"_a = py::none(),
            "method"_a = "zf",
            "stages"_a = 2,
            channel,
            noise,
            ports,
            tag)
        .setter("method", &equalizer::set_method);

    processor_class<linear_detector>(module, "linear_detector", "Parts several senders.")
        .constructor(
            [](int antennas,
               int senders,
               int subcarriers,
               text method,
               object channel,
               float noise,
               text kind,
               text length_tag) {
                return knowing(
                    linear_detector::make(antennas,
                                          senders,
                                          subcarriers,
                                          method,
                                          port_settings::named(kind, length_tag)),
                    channel,
                    noise);
            },
            "antennas"_a = 2,
            "senders"_a = 2,
            "subcarriers"_a = 72,
            "method"_a = "mmse",
            channel,
            noise,
            ports,
            tag)
        .setter("method", &linear_detector::set_method);
}

void bind_meters(py::module_& module)
{
    const error_meter::settings usual;
    block_class<error_meter>(
        module, "error_meter", "BER and EVM against the bits that were sent.")
        .constructor(
            [](text input,
               object constellation,
               int vlen,
               std::int64_t bits,
               std::int64_t window,
               int max_delay) {
                return error_meter::make(
                    { input, points_of(constellation), vlen, bits, window, max_delay });
            },
            "input"_a = usual.input,
            "constellation"_a = "qpsk",
            "vlen"_a = usual.vlen,
            "bits"_a = usual.bits,
            "window"_a = usual.window,
            "max_delay"_a = usual.max_delay)
        .setter("window", &error_meter::set_window)
        .def("bits", &error_meter::bits, unlocked())
        .def("errors", &error_meter::errors, unlocked())
        .def("ber", &error_meter::ber, unlocked())
        .def("evm_db", &error_meter::evm_db, unlocked())
        .def("delay", &error_meter::delay, unlocked())
        .def("is_done", &error_meter::is_done, unlocked());

    processor_class<channel_response>(module, "channel_response", "Channel tags in dB.")
        .constructor(&channel_response::make, "subcarriers"_a, "senders"_a, "vlen"_a);
}

} // namespace

PYBIND11_MODULE(link_blocks, module)
{
    begin_block_module();
    const auto ports = "ports"_a = "stream";
    const auto tag = "length_tag"_a = "";
    bind_mapping(module, ports, tag);
    bind_pilots(module, ports, tag);
    bind_equalizers(module, ports, tag);
    bind_meters(module);
}
