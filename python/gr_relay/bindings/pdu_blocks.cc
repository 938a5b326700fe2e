// PMT to Python and back, without a Python object per sample or a call per key.

#include "arrays.h"

#include <gnuradio/block.h>
#include <pmt/pmt.h>

#include <climits>

namespace {

using gr::relay::bindings::array;
using gr::relay::kernels::cf32;

constexpr int max_nesting = 16;

template <typename T>
py::object copy_of(const pmt::pmt_t& vector)
{
    std::size_t bytes = 0;
    const auto* items =
        static_cast<const T*>(pmt::uniform_vector_elements(vector, bytes));
    return array<T>(static_cast<py::ssize_t>(bytes / sizeof(T)), items);
}

py::object to_python(const pmt::pmt_t& value)
{
    if (pmt::is_bool(value)) {
        return py::bool_(pmt::to_bool(value));
    }
    if (pmt::is_integer(value)) {
        return py::int_(pmt::to_long(value));
    }
    if (pmt::is_uint64(value)) {
        return py::int_(pmt::to_uint64(value));
    }
    if (pmt::is_real(value)) {
        return py::float_(pmt::to_double(value));
    }
    if (pmt::is_complex(value)) {
        return py::cast(pmt::to_complex(value));
    }
    if (pmt::is_symbol(value)) {
        return py::str(pmt::symbol_to_string(value));
    }
    if (pmt::is_c32vector(value)) {
        return copy_of<cf32>(value);
    }
    if (pmt::is_f32vector(value)) {
        return copy_of<float>(value);
    }
    if (pmt::is_u8vector(value)) {
        return copy_of<uint8_t>(value);
    }
    return py::cast(value);
}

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

pmt::pmt_t vector_of(const py::array& items)
{
    const auto size = static_cast<std::size_t>(items.size());
    switch (items.dtype().kind()) {
    case 'c':
        return pmt::init_c32vector(size, array<cf32>(items).data());
    case 'f':
        return pmt::init_f32vector(size, array<float>(items).data());
    default:
        if (items.itemsize() != 1) {
            throw py::type_error("a PDU carries arrays of complex, float or uint8");
        }
        return pmt::init_u8vector(size, array<uint8_t>(items).data());
    }
}

pmt::pmt_t to_pmt(const py::handle& value)
{
    if (py::isinstance<py::bool_>(value)) {
        return pmt::from_bool(value.cast<bool>());
    }
    if (py::isinstance<py::int_>(value)) {
        return value > py::int_(LONG_MAX) ? pmt::from_uint64(value.cast<uint64_t>())
                                          : pmt::from_long(value.cast<long>());
    }
    if (py::isinstance<py::float_>(value)) {
        return pmt::from_double(value.cast<double>());
    }
    if (PyComplex_Check(value.ptr())) {
        return pmt::from_complex(value.cast<std::complex<double>>());
    }
    if (py::isinstance<py::bytes>(value)) {
        const auto bytes = value.cast<std::string>();
        return pmt::init_u8vector(bytes.size(),
                                  reinterpret_cast<const uint8_t*>(bytes.data()));
    }
    if (py::isinstance<py::str>(value)) {
        return pmt::intern(value.cast<std::string>());
    }
    if (py::isinstance<py::array>(value)) {
        return vector_of(value.cast<py::array>());
    }
    if (py::hasattr(value, "item")) { // a NumPy scalar
        return to_pmt(value.attr("item")());
    }
    if (py::isinstance<pmt::pmt_base>(value)) {
        return value.cast<pmt::pmt_t>();
    }
    throw py::type_error("a PDU cannot carry " + py::repr(value).cast<std::string>() +
                         "; use a number, text, bytes, an array or a PMT");
}

py::tuple split_pdu(const pmt::pmt_t& pdu)
{
    if (!pmt::is_pdu(pdu)) {
        throw py::value_error("the message is not a PDU (a dictionary and a vector)");
    }
    py::dict meta;
    for (auto rest = pmt::car(pdu); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        meta[to_python(pmt::caar(rest))] = to_python(pmt::cdar(rest));
    }
    return py::make_tuple(meta, to_python(pmt::cdr(pdu)));
}

pmt::pmt_t make_pdu(const py::dict& meta, const py::object& data)
{
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [key, value] : meta) {
        dictionary = pmt::dict_add(dictionary, to_pmt(key), to_pmt(value));
    }
    return pmt::cons(dictionary, to_pmt(data));
}

} // namespace

PYBIND11_MODULE(pdu_blocks, module)
{
    py::module::import("pmt");
    module.def("split_pdu", &split_pdu, py::arg("pdu"));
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
