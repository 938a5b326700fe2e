// Cut-and-accumulate, the per-subcarrier Viterbi and the diamond's timing for NumPy.

#include "batches.h"
#include "parameters.h"

#include <gnuradio/relay/kernels/cut_accumulator.h>
#include <gnuradio/relay/kernels/diamond_slot.h>
#include <gnuradio/relay/kernels/two_copy_detector.h>
#include <pybind11/stl.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

Values cut_spectra(const Values& samples,
                   const array<std::int64_t>& starts,
                   std::size_t length,
                   std::size_t fft_size)
{
    CutAccumulator accumulator(fft_size);
    const auto cuts = view(starts);
    return map_batch(
        samples, 1, { cuts.size(), fft_size }, [&](auto out, auto in, std::size_t) {
            for (std::size_t i = 0; i < cuts.size(); ++i) {
                accumulator.transform(entry(out, i, cuts.size()), in, cuts[i], length);
            }
        });
}

array<std::uint8_t> viterbi(const Values& received,
                            const Values& early,
                            const Values& late,
                            const std::string& modulation,
                            std::size_t delay,
                            Ends ends)
{
    const std::size_t rows = axis_from_end(received, 2),
                      width = axis_from_end(received, 1);
    const std::size_t extra_rows = ends == Ends::silent ? delay : 0;
    require(rows > extra_rows, "there must be more rows than the delay");
    require(axis_from_end(early, 1) == width && axis_from_end(late, 1) == width,
            "the gains need one column for each subcarrier");
    const shape batch = batch_shape(received, 2);
    const Companion<cf32> earlies(early, 2, batch), lates(late, 2, batch);
    SubcarrierViterbi detector(modulation_named(modulation));

    array<std::uint8_t> labels(batch_shape(received, 2, { rows - extra_rows, width }));
    const std::size_t count = batch_size(received, 2);
    const auto out = mutable_view(labels);
    const auto in = view(received);
    {
        const py::gil_scoped_release unlocked;
        for (std::size_t i = 0; i < count; ++i) {
            detector.detect(
                entry(out, i, count),
                { entry(in, i, count), earlies[i], lates[i], width, delay, ends });
        }
    }
    return labels;
}

/// Calls `work(copies, index, count)` for each entry of a batch, without the GIL.
template <typename Work>
void for_each_frame(const Values& rows,
                    const Values& early,
                    const Values& late,
                    std::size_t delay,
                    int shift,
                    Work work)
{
    const std::size_t count = batch_size(rows, 2), width = axis_from_end(rows, 1);
    const shape batch = batch_shape(rows, 2);
    const Companion<cf32> earlies(early, 2, batch), lates(late, 2, batch);
    const auto in = view(rows);
    const py::gil_scoped_release unlocked;
    for (std::size_t i = 0; i < count; ++i) {
        work(
            ShiftedCopies{
                entry(in, i, count), earlies[i], lates[i], width, delay, shift },
            i,
            count);
    }
}

array<std::uint8_t> detect(const Values& rows,
                           const Values& early,
                           const Values& late,
                           std::size_t delay,
                           int shift,
                           const std::string& modulation,
                           Ends ring)
{
    require(axis_from_end(rows, 2) > delay, "there must be more rows than the delay");
    TwoCopyDetector detector(
        LabelledPoints(Constellation::of(modulation_named(modulation)).points()), ring);
    array<std::uint8_t> labels(
        batch_shape(rows, 2, { axis_from_end(rows, 2) - delay, axis_from_end(rows, 1) }));
    const auto out = mutable_view(labels);
    for_each_frame(
        rows, early, late, delay, shift, [&](const auto& copies, auto i, auto count) {
            detector.detect(entry(out, i, count), copies);
        });
    return labels;
}

py::tuple soften(const Values& rows,
                 const Values& early,
                 const Values& late,
                 std::size_t delay,
                 int shift,
                 const Values& decided)
{
    Values estimates(batch_shape(decided, 0));
    array<float> energies(batch_shape(decided, 0));
    const auto out = mutable_view(estimates);
    const auto weights = mutable_view(energies);
    const auto known = view(decided);
    for_each_frame(
        rows, early, late, delay, shift, [&](const auto& copies, auto i, auto count) {
            TwoCopyDetector::soften(entry(out, i, count),
                                    entry(weights, i, count),
                                    entry(known, i, count),
                                    copies);
        });
    return py::make_tuple(estimates, energies);
}

Values ofdm_blocks(const Values& symbols, std::size_t prefix)
{
    const std::size_t size = axis_from_end(symbols, 1);
    LongPrefixOfdm ofdm(size, prefix);
    return map_batch(symbols, 1, { prefix + size }, [&](auto out, auto in, std::size_t) {
        ofdm.modulate(out, in);
    });
}

/// What a relay of gain 1 sends while it hears `heard`, from the time `first` on.
Values forward(const DiamondTiming& timing,
               const Values& heard,
               std::int64_t first,
               std::int64_t window,
               int shift)
{
    const std::size_t count = axis_from_end(heard, 1);
    const std::size_t late = std::min<std::size_t>(timing.latency(), count);
    DiamondTiming::Gate gate{ window - first, 1, shift, {} };
    if (timing.full_duplex) {
        gate.time = first;
    }
    return map_batch(heard, 1, { count }, [&](auto out, auto in, std::size_t) {
        std::fill_n(out.begin(), late, cf32{});
        timing.forward(out.subspan(late), in.first(count - late), gate);
    });
}

void bind_timing(py::module_& module)
{
    py::class_<DiamondCuts>(module, "DiamondCuts")
        .def_readonly("case", &DiamondCuts::kind)
        .def_readonly("block_delay", &DiamondCuts::block_delay)
        .def_readonly("early", &DiamondCuts::early)
        .def_readonly("firsts", &DiamondCuts::firsts)
        .def_readonly("length", &DiamondCuts::length)
        .def("row_delay", &DiamondCuts::row_delay)
        .def("late_shift", &DiamondCuts::late_shift)
        .def("starts", &DiamondCuts::starts);
    py::class_<DiamondTiming>(module, "DiamondTiming")
        .def(py::init<int, int, int, bool>())
        .def_readonly("size", &DiamondTiming::size)
        .def_readonly("prefix", &DiamondTiming::prefix)
        .def_readonly("spread", &DiamondTiming::spread)
        .def_readonly("full_duplex", &DiamondTiming::full_duplex)
        .def_property_readonly("period", &DiamondTiming::period)
        .def_property_readonly("latency", &DiamondTiming::latency)
        .def("window", &DiamondTiming::window)
        .def("cuts", &DiamondTiming::cuts)
        .def("forward", &forward);
    module.def("ofdm_blocks", &ofdm_blocks);
}

DiamondSlot make_slot(int symbols,
                      int subcarriers,
                      int used,
                      int prefix,
                      int spread,
                      bool full_duplex,
                      int shift,
                      int blocks,
                      int up_delay,
                      int down_delay,
                      int guard)
{
    return { { subcarriers, prefix, spread, full_duplex },
             { symbols, used, shift, blocks, up_delay, down_delay, guard } };
}

void bind_slot(py::module_& module)
{
    using py::literals::operator""_a;
    with_constructor(py::class_<DiamondSlot>(
                         module,
                         "DiamondSlot",
                         "A slot for two relays whose delays differ by OFDM blocks."),
                     &make_slot,
                     "symbols"_a,
                     "subcarriers"_a = 64,
                     "used"_a = 48,
                     "prefix"_a = 208,
                     "spread"_a = 72,
                     "full_duplex"_a = false,
                     "shift"_a = 0,
                     "blocks"_a = 128,
                     "up_delay"_a = 48,
                     "down_delay"_a = 286,
                     "guard"_a = 256)
        .def_property_readonly("timing", &DiamondSlot::timing)
        .def_property_readonly("frames", &DiamondSlot::frames)
        .def_property_readonly("blocks", &DiamondSlot::blocks)
        .def_property_readonly("capacity", &DiamondSlot::capacity)
        .def_property_readonly("span", &DiamondSlot::reach)
        .def_property_readonly("lead", &DiamondSlot::lead)
        .def_property_readonly("samples", &DiamondSlot::samples);
}

} // namespace

PYBIND11_MODULE(delay_diversity, module)
{
    using py::literals::operator""_a;
    bind_timing(module);
    bind_slot(module);
    py::enum_<Ends>(module, "Ends")
        .value("silent", Ends::silent)
        .value("tail_biting", Ends::tail_biting)
        .value("open", Ends::open);
    module.def(
        "cut_spectra", &cut_spectra, "samples"_a, "starts"_a, "length"_a, "fft_size"_a);
    module.def("detect", &detect);
    module.def("soften", &soften);
    module.def("viterbi",
               &viterbi,
               "received"_a,
               "early"_a,
               "late"_a,
               "modulation"_a,
               "delay"_a,
               "ends"_a);
}
