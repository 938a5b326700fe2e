// Precoding, decoding and cooperation over groups of subcarriers, for NumPy.

#include "batches.h"

#include <gnuradio/relay/kernels/cooperation_cycle.h>
#include <gnuradio/relay/kernels/groups.h>
#include <pybind11/stl.h>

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

using Reals = array<float>;

py::list bursts(const CooperationCycle& cycle)
{
    py::list all;
    for (const CycleBurst& burst : cycle.bursts()) {
        all.append(py::make_tuple(
            burst.sender, burst.subcarrier_set, burst.block, burst.source, burst.weight));
    }
    return all;
}

array<double>
symbol_power(const CooperationCycle& cycle, const array<double>& weights, double noise)
{
    require(axis_from_end(weights, 1) == 2, "weights are [..., 2]");
    array<double> powers(batch_shape(weights, 1));
    const double* pair = weights.data();
    for (double& power : mutable_view(powers)) {
        power = cycle.symbol_power(pair[0], pair[1], noise);
        pair += 2;
    }
    return powers;
}

py::tuple
whiten(const CooperationCycle& cycle,
       const std::vector<std::tuple<Values, Values, Values, Reals, Reals>>& heard)
{
    require(!heard.empty(), "each burst of the cycle needs an observation");
    std::vector<Observation> observations;
    observations.reserve(heard.size());
    for (const auto& [values, own, forwarded, noise, carried] : heard) {
        observations.push_back(
            { view(values), view(own), view(forwarded), view(noise), view(carried) });
    }
    const Values& first = std::get<0>(heard[0]);
    const std::size_t width = axis_from_end(first, 1), rows = cycle.equations();
    const auto for_each_search = [&](const Sizes& core) {
        shape sizes = batch_shape(first, 2, core);
        sizes.insert(sizes.begin(), py::ssize_t(cycle.searches()));
        return Values(sizes);
    };
    Values values = for_each_search({ axis_from_end(first, 2), rows, width });
    Values channel = for_each_search({ rows, 2 / cycle.searches(), 2, width });
    cycle.whiten(mutable_view(values), mutable_view(channel), observations, width);
    return py::make_tuple(values, channel);
}

std::vector<span<const cf32>> views(const std::vector<Values>& arrays)
{
    std::vector<span<const cf32>> all(arrays.size());
    std::transform(arrays.begin(), arrays.end(), all.begin(), view<cf32>);
    return all;
}

static_assert(sizeof(GroupEnergies) == 4 * sizeof(double));

array<double> group_energies(const CooperationCycle& cycle,
                             const std::vector<Values>& direct,
                             const std::vector<Values>& cascades,
                             std::size_t group_size)
{
    require(!direct.empty() && group_size >= 2, "there must be bursts, and groups");
    const std::size_t width = axis_from_end(direct[0], 1);
    array<double> out(batch_shape(direct[0], 1, { width / (group_size / 2), 4 }));
    const std::vector<span<const cf32>> links = views(direct), paths = views(cascades);
    cycle.group_energies({ reinterpret_cast<GroupEnergies*>(out.mutable_data()),
                           std::size_t(out.size() / 4) },
                         links,
                         paths,
                         width,
                         group_size);
    return out;
}

array<double>
choose(const WeightRule& rule, const array<double>& energies, double noise, double snr_db)
{
    require(axis_from_end(energies, 1) == 4, "energies are [..., groups, 4]");
    const std::size_t groups = axis_from_end(energies, 2);
    array<double> result(batch_shape(energies, 2, { 2 }));
    const auto out = mutable_view(result);
    const auto* in = reinterpret_cast<const GroupEnergies*>(energies.data());
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < out.size() / 2; ++i) {
            const auto weights = rule.choose({ in + i * groups, groups }, noise, snr_db);
            std::copy(weights.begin(), weights.end(), &out[2 * i]);
        }
    }
    return result;
}

Values superimposed(const Values& own,
                    const Values& heard,
                    const Reals& weights,
                    const Values& loop)
{
    Values out(batch_shape(own, 0));
    superimpose(mutable_view(out), view(own), view(heard), view(weights), view(loop));
    return out;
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
    py::class_<CooperationCycle>(module, "CooperationCycle")
        .def(py::init<const std::string&, bool>())
        .def("bursts", &bursts)
        .def("symbol_power", &symbol_power)
        .def("whiten", &whiten)
        .def("group_energies", &group_energies);
    py::class_<WeightRule>(module, "WeightRule")
        .def(py::init<const std::string&, std::size_t, double, ForwardingWeights>())
        .def("choose", &choose);
    module.def("superimpose", &superimposed);
}
