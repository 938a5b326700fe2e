// Compute-and-forward, and the receiver of two asynchronous copies.

#include "processors.h"

#include <gnuradio/relay/compute_forward.h>
#include <gnuradio/relay/delay_diversity.h>

using namespace gr::relay;
using namespace gr::relay::bindings;
using namespace py::literals;
using text = const std::string&;
using object = const py::object&;

PYBIND11_MODULE(relaying_blocks, module)
{
    begin_block_module();
    const auto ports = "ports"_a = "pdu";
    const auto tag = "length_tag"_a = "";
    const auto channel = "channel"_a = py::none();

    processor_class<compute_forward>(
        module, "compute_forward", "Decides a sum of symbols.")
        .constructor(
            [](object modulation,
               text variant,
               int subcarriers,
               object channel,
               float noise,
               text kind,
               text length_tag) {
                return knowing(compute_forward::make(
                                   read_argument<std::string>("qam_name", modulation),
                                   read_argument<std::string>("variant_name", variant),
                                   subcarriers,
                                   port_settings::named(kind, length_tag)),
                               channel,
                               noise);
            },
            "modulation"_a = "qpsk",
            "variant"_a = "nearest-sum",
            "subcarriers"_a = 72,
            channel,
            "noise"_a = 0.0,
            ports,
            tag)
        .setter("variant", &compute_forward::set_variant);

    processor_class<cut_and_accumulate>(module, "cut_and_accumulate", "Cuts to spectra.")
        .constructor(
            [](int fft_size,
               int start,
               int length,
               int period,
               text kind,
               text length_tag) {
                return cut_and_accumulate::make(fft_size,
                                                start,
                                                length,
                                                period,
                                                port_settings::named(kind, length_tag));
            },
            "fft_size"_a = 64,
            "start"_a = 0,
            "length"_a = 124,
            "period"_a = 248,
            ports,
            tag)
        .setter("start", &cut_and_accumulate::set_start)
        .setter("length", &cut_and_accumulate::set_length);

    const subcarrier_viterbi::settings usual;
    processor_class<subcarrier_viterbi>(
        module, "subcarrier_viterbi", "Detects two copies.")
        .constructor(
            [](object modulation,
               int subcarriers,
               int block_delay,
               int shift,
               text ring,
               bool soft,
               int blocks,
               object channel,
               text kind,
               text length_tag) {
                return knowing(
                    subcarrier_viterbi::make(
                        points_of(modulation),
                        { subcarriers, block_delay, shift, ring, soft, blocks },
                        port_settings::named(kind, length_tag)),
                    channel,
                    0);
            },
            "modulation"_a = "qpsk",
            "subcarriers"_a = usual.subcarriers,
            "block_delay"_a = usual.block_delay,
            "shift"_a = usual.shift,
            "ring"_a = usual.ring,
            "soft"_a = usual.soft,
            "blocks"_a = usual.blocks,
            channel,
            ports,
            tag);
}
