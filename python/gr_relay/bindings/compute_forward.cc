// Compute-and-forward, its senders' precoder and the multi-access relay, for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/compute_forward.h>
#include <gnuradio/relay/kernels/multi_access_relay.h>
#include <gnuradio/relay/kernels/phase_precoder.h>

#include <algorithm>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

py::tuple compute(const ComputeForward& kernel,
                  const Values& received,
                  const array<float>& gains,
                  double noise)
{
    const std::size_t width = axis_from_end(received, 1), count = batch_size(received, 2);
    require(batch_shape(gains, 0) == batch_shape(received, 2, { 2, width }),
            "values [..., symbols, subcarriers] need gains [..., 2, subcarriers]");
    array<float> weights(batch_shape(gains, 0));
    const auto all_weights = mutable_view(weights);
    const auto all_gains = view(gains);
    const Values sums = map_batch(
        received,
        2,
        { axis_from_end(received, 2), width },
        [&](auto out, auto in, std::size_t i) {
            kernel.compute(
                out, entry(all_weights, i, count), in, entry(all_gains, i, count), noise);
        });
    return py::make_tuple(sums, weights);
}

array<double>
distortion(const ComputeForward& kernel, const array<float>& gains, double noise)
{
    require(axis_from_end(gains, 2) == 2, "gains are [..., 2, subcarriers]");
    array<double> result(batch_shape(gains, 2));
    const auto out = mutable_view(result);
    const auto in = view(gains);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < out.size(); ++i) {
            out[i] = kernel.distortion(entry(in, i, out.size()), noise);
        }
    }
    return result;
}

py::tuple
equation(const ComputeForward& kernel, double first, double second, double noise)
{
    const auto [k, scale] = kernel.equation(first, second, noise);
    return py::make_tuple(k[0], k[1], scale);
}

Values precoder_of(const Values& channel)
{
    Values precoder(batch_shape(channel, 0));
    phase_precoder(mutable_view(precoder), view(channel));
    return precoder;
}

/// For uncoded frames, which are packets only where the protocol needs their CRCs.
MultiAccessRelay make_relay(std::size_t bytes,
                            const std::string& modulation,
                            std::size_t width,
                            bool staggered,
                            const std::string& protocol,
                            const std::string& variant,
                            const std::string& equalizer,
                            std::size_t tx_antennas,
                            std::size_t destination_antennas)
{
    using Symbols = MultiAccessRelay::Symbols;
    return MultiAccessRelay({ { bytes, modulation_named(modulation), Code::none },
                              width,
                              staggered,
                              protocol,
                              variant,
                              equalizer,
                              tx_antennas,
                              destination_antennas,
                              false,
                              protocol == "hybrid" ? Symbols::packets : Symbols::bare });
}

/// The relay and then ComputeForward, as in a node's chain. Each call has its own copy.
py::tuple forward(MultiAccessRelay relay,
                  const Values& values,
                  const Values& response,
                  const array<double>& power,
                  float noise)
{
    const std::size_t count = batch_size(response, 3),
                      antennas = axis_from_end(response, 3);
    const std::size_t width = relay.settings().width, sent = relay.settings().tx_antennas;
    require(std::size_t(power.size()) == count && count > 0 && values.size() % count == 0,
            "each trial needs its values, response and power");
    require(relay.settings().packet.symbols() % width == 0, "a frame is whole rows");
    Values symbols(batch_shape(response, 3, { sent, relay.symbol_rows(), width }));
    Values weights(batch_shape(response, 3, { sent, 2, width }));
    array<float> gains(batch_shape(response, 3));
    const auto all_symbols = mutable_view(symbols), all_weights = mutable_view(weights);
    const auto all_gains = mutable_view(gains);
    const auto all_values = view(values), responses = view(response);
    const auto powers = view(power);
    std::vector<cf32> covariance(antennas * antennas);
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        covariance[antenna * (antennas + 1)] = noise;
    }
    std::vector<float> shares(2 * width);
    {
        const py::gil_scoped_release release;
        std::fill(all_symbols.begin(), all_symbols.end(), 0);
        for (std::size_t i = 0; i < count; ++i) {
            const auto& result = relay.forward({ antennas,
                                                 entry(all_values, i, count),
                                                 entry(responses, i, count),
                                                 {},
                                                 covariance,
                                                 { true, true },
                                                 powers[i] });
            const auto own_symbols = entry(all_symbols, i, count),
                       own_weights = entry(all_weights, i, count);
            all_gains[i] = result.gain;
            if (result.protocol == MultiAccessRelay::Protocol::cof) {
                relay.computer().compute(
                    own_symbols, shares, result.symbols, result.gains, result.noise);
                std::copy(shares.begin(), shares.end(), own_weights.begin());
            } else {
                std::copy(
                    result.symbols.begin(), result.symbols.end(), own_symbols.begin());
                std::copy(
                    result.weights.begin(), result.weights.end(), own_weights.begin());
            }
        }
    }
    return py::make_tuple(symbols, weights, gains);
}

} // namespace

PYBIND11_MODULE(compute_forward, module)
{
    py::class_<ComputeForward>(module, "ComputeForward")
        .def(py::init<const std::string&, const std::string&>())
        .def("equation", &equation)
        .def("compute", &compute)
        .def("distortion", &distortion);
    py::class_<MultiAccessRelay>(module, "MultiAccessRelay")
        .def(py::init(&make_relay))
        .def("forward", &forward);
    module.def("phase_precoder", &precoder_of);
}
