#pragma once

// PMT to Python and back, without a Python object per sample or a call per key.

#include "arrays.h"

#include <pmt/pmt.h>

#include <unordered_map>

namespace gr::relay::bindings {

inline constexpr const char* shared_vector = "gr_relay.pmt";

template <typename T>
py::object copy_of(const pmt::pmt_t& vector)
{
    std::size_t bytes = 0;
    const auto* items =
        static_cast<const T*>(pmt::uniform_vector_elements(vector, bytes));
    return array<T>(static_cast<py::ssize_t>(bytes / sizeof(T)), items);
}

/// An array over the vector's own memory. Sent on unchanged, it is that vector again.
inline py::object view_of(const pmt::pmt_t& vector)
{
    std::size_t size = 0;
    const kernels::cf32* samples = pmt::c32vector_elements(vector, size);
    const py::capsule owner(new pmt::pmt_t(vector), shared_vector, [](PyObject* capsule) {
        delete static_cast<pmt::pmt_t*>(PyCapsule_GetPointer(capsule, shared_vector));
    });
    return array<kernels::cf32>(static_cast<py::ssize_t>(size), samples, owner);
}

/// Keys recur in every PDU, and PMT never frees a symbol. The GIL guards both tables.
inline py::object text_of(const pmt::pmt_t& symbol)
{
    static std::unordered_map<const pmt::pmt_base*, PyObject*> known;
    PyObject*& text = known[symbol.get()];
    if (text == nullptr) {
        text = py::str(pmt::symbol_to_string(symbol)).release().ptr();
        PyUnicode_InternInPlace(&text);
    }
    return py::reinterpret_borrow<py::object>(text);
}

inline pmt::pmt_t symbol_of(const py::handle& text)
{
    static std::unordered_map<PyObject*, pmt::pmt_t> known;
    if (PyUnicode_CHECK_INTERNED(text.ptr()) == 0) {
        return pmt::intern(text.cast<std::string>());
    }
    pmt::pmt_t& symbol = known[text.ptr()];
    if (!symbol) {
        symbol = pmt::intern(text.inc_ref().cast<std::string>());
    }
    return symbol;
}

inline py::object to_python(const pmt::pmt_t& value)
{
    if (value->is_symbol()) {
        return text_of(value);
    }
    if (value->is_bool()) {
        return py::bool_(value == pmt::PMT_T);
    }
    if (value->is_integer()) {
        return py::int_(pmt::to_long(value));
    }
    if (value->is_uint64()) {
        return py::int_(pmt::to_uint64(value));
    }
    if (value->is_real()) {
        return py::float_(pmt::to_double(value));
    }
    if (value->is_complex()) {
        return py::cast(pmt::to_complex(value));
    }
    if (value->is_c32vector()) {
        return copy_of<kernels::cf32>(value);
    }
    if (value->is_f32vector()) {
        return copy_of<float>(value);
    }
    if (value->is_u8vector()) {
        return copy_of<uint8_t>(value);
    }
    return py::cast(value);
}

inline pmt::pmt_t vector_of(const py::array& items)
{
    const auto size = static_cast<std::size_t>(items.size());
    if (const py::object base = items.base();
        PyCapsule_IsValid(base.ptr(), shared_vector) != 0) {
        return *static_cast<pmt::pmt_t*>(PyCapsule_GetPointer(base.ptr(), shared_vector));
    }
    switch (items.dtype().kind()) {
    case 'c':
        return pmt::init_c32vector(size, array<kernels::cf32>(items).data());
    case 'f':
        return pmt::init_f32vector(size, array<float>(items).data());
    default:
        if (items.itemsize() != 1) {
            throw py::type_error("a PDU carries arrays of complex, float or uint8");
        }
        return pmt::init_u8vector(size, array<uint8_t>(items).data());
    }
}

inline pmt::pmt_t to_pmt(const py::handle& value)
{
    if (py::isinstance<py::bool_>(value)) {
        return pmt::from_bool(value.cast<bool>());
    }
    if (py::isinstance<py::int_>(value)) {
        int overflow = 0;
        const long number = PyLong_AsLongAndOverflow(value.ptr(), &overflow);
        return overflow > 0 ? pmt::from_uint64(value.cast<uint64_t>())
                            : pmt::from_long(overflow < 0 ? value.cast<long>() : number);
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
        return symbol_of(value);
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

/// Returns the metadata and the data. \param shares whether samples may stay where they
/// are, because nothing else will read the PDU.
inline py::tuple split_pdu(const pmt::pmt_t& pdu, bool shares)
{
    if (!pmt::is_pdu(pdu)) {
        throw py::value_error("the message is not a PDU (a dictionary and a vector)");
    }
    py::dict meta;
    for (auto rest = pmt::car(pdu); rest->is_pair(); rest = pmt::cdr(rest)) {
        const pmt::pmt_t entry = pmt::car(rest);
        meta[to_python(pmt::car(entry))] = to_python(pmt::cdr(entry));
    }
    const pmt::pmt_t data = pmt::cdr(pdu);
    const bool viewed = shares && data->is_c32vector() && pmt::length(data) > 0;
    return py::make_tuple(meta, viewed ? view_of(data) : to_python(data));
}

inline pmt::pmt_t make_pdu(const py::dict& meta, const py::object& data)
{
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [key, value] : meta) {
        dictionary = pmt::acons(to_pmt(key), to_pmt(value), dictionary);
    }
    return pmt::cons(dictionary, to_pmt(data));
}

} // namespace gr::relay::bindings
