#include "blocks.h"
#include "processors.h"

#include <gnuradio/relay/air_sink.h>
#include <gnuradio/relay/air_source.h>
#include <gnuradio/relay/fading_channel.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::relay;
using namespace py::literals;

namespace {

fading_channel::sptr make_fading_channel(const std::vector<double>& delays,
                                         const std::vector<double>& powers,
                                         double doppler,
                                         uint64_t seed,
                                         bool fading,
                                         int senders,
                                         int antennas,
                                         const std::vector<int>& sender_delays,
                                         bool in_phase,
                                         const std::string& length_tag,
                                         int fft_size,
                                         const py::object& used,
                                         bool half_shift,
                                         int period)
{
    const auto indices =
        fft_size == 0 ? std::vector<int>() : bindings::indices_of(fft_size, used);
    return fading_channel::make(delays,
                                powers,
                                doppler,
                                seed,
                                fading,
                                { senders,
                                  antennas,
                                  sender_delays,
                                  in_phase,
                                  length_tag,
                                  fft_size,
                                  indices,
                                  half_shift,
                                  period });
}

} // namespace

PYBIND11_MODULE(air_blocks, module)
{
    py::module::import("gnuradio.gr");

    bindings::with_constructor(
        sync_block_class<air_source>(
            module, "air_source", "What one node hears on the virtual air."),
        &air_source::make,
        "address"_a,
        "node"_a,
        "antennas"_a = 1,
        "sample_rate"_a = 0.0,
        "listen_only"_a = false,
        "key_file"_a = "",
        "timeout"_a = 30.0)
        .def("counters", &air_source::counters)
        .def("error", &air_source::error);

    bindings::with_constructor(
        sync_block_class<air_sink>(
            module, "air_sink", "Sends one node's bursts on the virtual air."),
        &air_sink::make,
        "address"_a,
        "node"_a,
        "antennas"_a = 1,
        "sample_rate"_a = 0.0,
        "length_tag"_a = "packet_len",
        "key_file"_a = "",
        "timeout"_a = 30.0)
        .def("counters", &air_sink::counters)
        .def("error", &air_sink::error);

    auto fading = bindings::with_constructor(
        sync_block_class<fading_channel>(
            module, "fading_channel", "Multipath fading with Doppler."),
        &make_fading_channel,
        "delays"_a,
        "powers"_a,
        "doppler"_a = 0.0,
        "seed"_a = 0,
        "fading"_a = true,
        "senders"_a = 1,
        "antennas"_a = 1,
        "sender_delays"_a = std::vector<int>(),
        "in_phase"_a = false,
        "length_tag"_a = "",
        "fft_size"_a = 0,
        "used"_a = py::none(),
        "half_shift"_a = false,
        "period"_a = fading_channel::options().period);
    bindings::add_setter(fading, "doppler", &fading_channel::set_doppler);
    fading.def("latency", &fading_channel::latency);
}
