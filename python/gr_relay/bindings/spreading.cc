// Signal alignment and the XOR map for NumPy.

#include "arrays.h"

#include <gnuradio/relay/kernels/signal_alignment.h>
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
            all_gains[i] = static_cast<float>(
                invert             ? align_by_inversion(out, channel, code, pair)
                : group_of.empty() ? align_for_max_snr(out, channel, code, pair)
                                   : align_one_tap(out, channel, code, pair, group_of));
        }
    }
    return py::make_tuple(vectors, gains);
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
    module.def("xor_llrs", &demap_xor);
}
