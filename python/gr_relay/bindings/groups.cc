// Precoding, decoding and power allocation over groups of subcarriers, for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/cooperation.h>
#include <gnuradio/relay/kernels/groups.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;

Values precode(const InterBlockPrecoder& kernel, const Values& symbols)
{
    const std::size_t size = axis_from_end(symbols, 1);
    return map_batch(symbols, 1, { size }, [&](auto out, auto in, std::size_t) {
        kernel.precode(out, in);
    });
}

Values scatter(const SubcarrierGrouping& kernel, const Values& groups)
{
    const Sizes blocks{ 2, kernel.subcarriers() / 2 };
    return map_batch(groups, 1, blocks, [&](auto out, auto in, std::size_t) {
        kernel.scatter(out, in);
    });
}

array<float> decode(const GroupDecoder& kernel,
                    const Values& values,
                    const Values& channel,
                    double limit)
{
    const std::size_t users = axis_from_end(channel, 3), width = kernel.subcarriers() / 2;
    const std::size_t equations = axis_from_end(values, 2), count = batch_size(values, 3);
    require(axis_from_end(values, 1) == width &&
                batch_shape(channel, 0) ==
                    batch_shape(values, 3, { equations, users, 2, width }),
            "values [..., cycles, R, N/2] need a channel [..., R, users, 2, N/2]");
    array<float> llrs(batch_shape(values, 2, { users, kernel.bits_per_cycle() }));
    const auto out = mutable_view(llrs);
    const auto heard = view(values), gains = view(channel);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < count; ++i) {
            kernel.decode(entry(out, i, count),
                          entry(heard, i, count),
                          entry(gains, i, count),
                          users,
                          limit);
        }
    }
    return llrs;
}

template <std::optional<Shares> (Allocation::*rule)() const>
array<double> allocate(const array<double>& energies, double noise, double floor)
{
    require(axis_from_end(energies, 1) == 4, "energies are [..., groups, 4]");
    std::vector<GroupEnergies> groups(axis_from_end(energies, 2));
    array<double> result(batch_shape(energies, 2, { 2 }));
    const auto out = mutable_view(result);
    const double* in = energies.data();
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < out.size(); i += 2) {
            for (auto& group : groups) {
                group = { in[0], in[1], in[2], in[3] };
                in += 4;
            }
            const Allocation problem{ groups, noise, floor };
            const Shares shares = (problem.*rule)().value_or(Shares{ NAN, NAN });
            out[i] = shares.a;
            out[i + 1] = shares.b;
        }
    }
    return result;
}

} // namespace

PYBIND11_MODULE(groups, module)
{
    py::class_<InterBlockPrecoder>(module, "InterBlockPrecoder")
        .def(py::init<std::size_t, bool>())
        .def("precode", &precode);
    py::class_<SubcarrierGrouping>(module, "SubcarrierGrouping")
        .def(py::init<std::size_t, std::size_t>())
        .def("scatter", &scatter);
    py::class_<GroupDecoder>(module, "GroupDecoder")
        .def(py::init<std::size_t, std::size_t, bool, const std::string&>())
        .def("decode", &decode);
    module.def("search_shares", &allocate<&Allocation::search>);
    module.def("vertex_shares", &allocate<&Allocation::vertex>);
}
