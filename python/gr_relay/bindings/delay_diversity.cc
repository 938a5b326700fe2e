// Cut-and-accumulate and the per-subcarrier Viterbi for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/cut_accumulator.h>
#include <gnuradio/relay/kernels/two_copy_detector.h>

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

} // namespace

PYBIND11_MODULE(delay_diversity, module)
{
    using py::literals::operator""_a;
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
