// PDUs for blocks that are written in Python.

#include "pdu_values.h"

#include <gnuradio/block.h>
#include <pmt/pmt.h>

namespace {

using namespace gr::relay::bindings;
using gr::relay::kernels::cf32;

constexpr int max_nesting = 16;

/// A uniform vector's items in their own type; None for anything else.
py::object uniform_items(const pmt::pmt_t& value)
{
    using kind = std::pair<bool (*)(pmt::pmt_t), py::object (*)(const pmt::pmt_t&)>;
    static const kind kinds[] = {
        { pmt::is_u8vector, copy_of<uint8_t> },
        { pmt::is_s8vector, copy_of<int8_t> },
        { pmt::is_u16vector, copy_of<uint16_t> },
        { pmt::is_s16vector, copy_of<int16_t> },
        { pmt::is_u32vector, copy_of<uint32_t> },
        { pmt::is_s32vector, copy_of<int32_t> },
        { pmt::is_u64vector, copy_of<uint64_t> },
        { pmt::is_s64vector, copy_of<int64_t> },
        { pmt::is_f32vector, copy_of<float> },
        { pmt::is_f64vector, copy_of<double> },
        { pmt::is_c32vector, copy_of<cf32> },
        { pmt::is_c64vector, copy_of<std::complex<double>> },
    };
    for (const auto& [holds, copy] : kinds) {
        if (holds(value)) {
            return copy(value);
        }
    }
    return py::none();
}

/// Appends the numbers in nested lists, tuples and vectors. False if there is anything
/// else.
bool gather(py::list& numbers, const pmt::pmt_t& value, int depth = 0)
{
    if (pmt::is_number(value) || pmt::is_bool(value)) {
        numbers.append(to_python(value));
        return true;
    }
    if (pmt::is_uniform_vector(value)) {
        numbers.attr("extend")(uniform_items(value));
        return true;
    }
    std::vector<pmt::pmt_t> items;
    if (pmt::is_tuple(value) || pmt::is_vector(value)) {
        for (std::size_t i = 0; i < pmt::length(value); ++i) {
            items.push_back(pmt::is_tuple(value) ? pmt::tuple_ref(value, i)
                                                 : pmt::vector_ref(value, i));
        }
    } else {
        pmt::pmt_t rest = value;
        for (; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            items.push_back(pmt::car(rest));
        }
        if (!pmt::is_null(rest)) {
            return false;
        }
    }
    return std::all_of(items.begin(), items.end(), [&](const pmt::pmt_t& item) {
        return depth < max_nesting && gather(numbers, item, depth + 1);
    });
}

py::object numbers_in(const pmt::pmt_t& value)
{
    if (pmt::is_uniform_vector(value)) {
        return uniform_items(value);
    }
    py::list numbers;
    return gather(numbers, value) ? py::array(numbers) : py::object(py::none());
}

} // namespace

PYBIND11_MODULE(pdu_blocks, module)
{
    py::module::import("pmt");
    module.def(
        "split_pdu",
        [](const pmt::pmt_t& pdu) { return split_pdu(pdu, false); },
        py::arg("pdu"));
    module.def("numbers_in", &numbers_in, py::arg("value"));
    module.def(
        "obey_scheduler",
        [](gr::block& block, const pmt::pmt_t& command) {
            block.system_handler(command);
        },
        py::arg("block"),
        py::arg("command"));
    module.def("make_pdu", &make_pdu, py::arg("meta"), py::arg("data"));
}
