// Signal alignment, spreading and the XOR map for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/aligned_sums.h>
#include <gnuradio/relay/kernels/signal_alignment.h>
#include <gnuradio/relay/kernels/spreading.h>
#include <gnuradio/relay/kernels/xor_demapper.h>

#include <cmath>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

/// Channels [..., users, M], codes [..., M, K] or [M, K], and each user's pair.
py::tuple align(const array<cf32>& channels,
                const array<cf32>& codes,
                const array<int>& pairs,
                bool invert,
                const array<int>& groups)
{
    const std::size_t users = axis_from_end(channels, 2);
    const std::size_t code_sets = batch_size(codes, 2);
    require(axis_from_end(codes, 2) == axis_from_end(channels, 1) &&
                (codes.ndim() == 2 || batch_shape(codes, 2) == batch_shape(channels, 2)),
            "channels [..., users, M] need codes [..., M, K] or [M, K]");
    require(view(pairs).size() == users, "each user needs a pair");
    array<cf32> vectors(batch_shape(channels, 0));
    array<float> gains(batch_shape(channels, 1));
    const auto all_vectors = mutable_view(vectors);
    const auto all_gains = mutable_view(gains);
    const auto all_channels = view(channels), all_codes = view(codes);
    const auto pair_of = view(pairs), group_of = view(groups);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0, count = all_gains.size(); i < count; ++i) {
            const auto out = entry(all_vectors, i, count);
            const auto channel = entry(all_channels, i, count);
            const auto code = entry(all_codes, i / users % code_sets, code_sets);
            const auto pair = static_cast<std::size_t>(pair_of[i % users]);
            all_gains[i] = float(align_user(out, channel, code, pair, invert, group_of));
        }
    }
    return py::make_tuple(vectors, gains);
}

/// Vectors [..., users, M] and gains [..., users], in which neighbours are pairs.
py::tuple level(const Values& vectors, const array<float>& gains)
{
    require(batch_shape(vectors, 1) == batch_shape(gains, 0) &&
                axis_from_end(gains, 1) % 2 == 0,
            "each pair needs two vectors and two gains");
    array<float> weaker(batch_shape(gains, 0));
    const auto found = mutable_view(weaker);
    const auto own = view(gains);
    const Values levelled =
        map_batch(vectors,
                  1,
                  { axis_from_end(vectors, 1) },
                  [&](span<cf32> out, span<const cf32> in, std::size_t i) {
                      std::copy(in.begin(), in.end(), out.begin());
                      found[i] = float(back_off(out, own[i], own[i ^ 1]));
                  });
    return py::make_tuple(levelled, weaker);
}

/// A step on matrices and values [..., n, S], which gives as many rows as the matrices'
/// axis \p out_axis from the end has.
template <auto step, int out_axis>
Values product(const Values& matrices, const Values& values)
{
    require(axis_from_end(matrices, 3 - out_axis) == axis_from_end(values, 2),
            "the codes or vectors do not fit the values");
    const Companion<cf32> matrix(matrices, 2, batch_shape(values, 2));
    const std::size_t periods = axis_from_end(values, 1);
    return map_batch(values,
                     2,
                     { axis_from_end(matrices, out_axis), periods },
                     [&](span<cf32> out, span<const cf32> in, std::size_t i) {
                         step(out, matrix[i], in, periods);
                     });
}

/// Vectors [..., M], gains [...] and chips [..., M, S] give [..., S].
Values combine(const Values& vectors, const array<float>& gains, const Values& chips)
{
    const Companion<cf32> vector(vectors, 1, batch_shape(chips, 2));
    const Companion<float> gain(gains, 0, batch_shape(chips, 2));
    return map_batch(chips,
                     2,
                     { axis_from_end(chips, 1) },
                     [&](span<cf32> out, span<const cf32> in, std::size_t i) {
                         mccdma::combine(out, vector[i], gain[i][0], in);
                     });
}

/// Values [..., n], gains [2, ..., n] and noise [..., n] give [..., n * bits].
array<float> demap_xor(const array<cf32>& received,
                       const array<cf32>& gains,
                       const array<float>& noise,
                       const array<cf32>& points)
{
    require(points.size() >= 2, "a constellation has 2 points or more");
    const auto bits = static_cast<std::size_t>(std::ilogb(points.size()));
    array<float> llrs(batch_shape(received, 1, { axis_from_end(received, 1) * bits }));
    const auto out = mutable_view(llrs);
    {
        const py::gil_scoped_release release;
        xor_llrs(out, view(received), view(gains), view(noise), view(points));
    }
    return llrs;
}

} // namespace

PYBIND11_MODULE(spreading, module)
{
    module.def("align", &align);
    module.def("level", &level);
    module.def("spread", &product<mccdma::spread, 1>);
    module.def("despread", &product<mccdma::despread, 1>);
    module.def("broadcast", &product<mccdma::broadcast, 2>);
    module.def("combine", &combine);
    module.def("sum_gain", py::vectorize(mccdma::sum_gain));
    module.def("without_echo", py::vectorize(mccdma::without_echo));
    module.def("xor_llrs", &demap_xor);
}
