#pragma once

// pybind11 answers a value of the wrong type with a list of signatures. These name the
// parameter instead.

#include <pybind11/pybind11.h>

#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace gr::relay::bindings {

namespace py = pybind11;

template <typename Value>
constexpr const char* kind_of()
{
    if constexpr (std::is_same_v<Value, bool>) {
        return "True or False";
    } else if constexpr (std::is_integral_v<Value>) {
        return "a whole number";
    } else if constexpr (std::is_floating_point_v<Value>) {
        return "a number";
    } else if constexpr (std::is_same_v<Value, std::string>) {
        return "text";
    } else if constexpr (std::is_same_v<Value, std::vector<int>>) {
        return "a list of whole numbers";
    } else {
        return "a list of numbers";
    }
}

/// Floats such as 2.0 count as whole numbers, because sliders and divisions give them.
template <typename Value>
Value parameter(const char* name, const py::object& value)
{
    try {
        if (std::is_integral_v<Value> && py::isinstance<py::float_>(value) &&
            std::fmod(value.cast<double>(), 1) == 0) {
            return py::int_(value).cast<Value>();
        }
        return value.cast<Value>();
    } catch (const py::cast_error&) {
        throw py::type_error(std::string(name) + " must be " + kind_of<Value>() +
                             ", not " + py::repr(value).cast<std::string>());
    }
}

template <>
inline py::object parameter(const char* /*name*/, const py::object& value)
{
    return value;
}

template <typename>
using any_value = const py::object&;

template <typename Pointer, typename... Values, std::size_t... places>
auto checked_init(Pointer (*make)(Values...),
                  const std::array<const char*, sizeof...(Values)>& names,
                  std::index_sequence<places...> /*unused*/)
{
    return py::init([make, names](any_value<Values>... values) {
        return make(parameter<std::decay_t<Values>>(names[places], values)...);
    });
}

/// Gives \p block the constructor \p make, with one py::arg for each of its parameters.
template <typename Class, typename Make, typename... Arguments>
Class with_constructor(Class block, Make make, const Arguments&... arguments)
{
    const auto places = std::index_sequence_for<Arguments...>();
    return block.def(checked_init(make, { arguments.name... }, places), arguments...);
}

template <typename Class, typename Block, typename Value>
void add_setter(Class& block, const char* name, void (Block::*set)(Value))
{
    block.def((std::string("set_") + name).c_str(),
              [name, set](Block& self, const py::object& value) {
                  (self.*set)(parameter<std::decay_t<Value>>(name, value));
              },
              py::arg(name));
}

} // namespace gr::relay::bindings
