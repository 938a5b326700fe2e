#pragma once

// What the Python classes of all processors share.

#include "parameters.h"

#include <gnuradio/relay/processor.h>
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::relay::bindings {

/// For calls that wait for the block's lock.
using unlocked = py::call_guard<py::gil_scoped_release>;

/// Loads GNU Radio's classes, and makes the module's refusals InputErrors.
inline void begin_block_module()
{
    py::module::import("gnuradio.gr");
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const std::invalid_argument& error) {
            const py::object kind =
                py::module::import("gr_relay.support.errors").attr("InputError");
            PyErr_SetString(kind.ptr(), error.what());
        }
    });
}

/// Calls a function of gr_relay.blocks.arguments, which reads what users may pass.
template <typename Result, typename... Arguments>
Result read_argument(const char* reader, const Arguments&... arguments)
{
    const py::object module = py::module::import("gr_relay.blocks.arguments");
    return module.attr(reader)(arguments...).template cast<Result>();
}

/// The Python class of a block, whose errors name the parameter.
template <typename Block>
struct block_class
    : py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>> {
    using base = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
    using base::base;

    /// \param make a function, or a lambda that captures nothing.
    template <typename Make, typename... Arguments>
    block_class& constructor(Make make, const Arguments&... arguments)
    {
        with_constructor<base>(*this, +make, arguments...);
        return *this;
    }

    template <typename Setter>
    block_class& setter(const char* name, Setter set)
    {
        add_setter(*this, name, set);
        return *this;
    }
};

template <typename Block>
auto processor_class(py::module_& module, const char* name, const char* summary)
{
    using namespace py::literals;
    block_class<Block> result(module, name, summary);
    result
        .def(
            "failures", [](const Block& block) { return block.failures(); }, unlocked())
        .def(
            "last_error",
            [](const Block& block) { return block.last_error(); },
            unlocked())
        .def(
            "handle",
            [](Block& block, const pmt::pmt_t& message) { block.handle(message); },
            "message"_a.none(false),
            unlocked())
        .def(
            "answer",
            [](Block& block, const pmt::pmt_t& message) { return block.answer(message); },
            "message"_a.none(false),
            unlocked());
    if constexpr (std::is_base_of_v<channel_reader, Block>) {
        result
            .def(
                "set_channel",
                [](Block& block, const py::object& channel) {
                    block.set_channel(read_argument<std::vector<gr_complex>>(
                        "channel_values", channel));
                },
                "channel"_a)
            .def(
                "set_noise",
                [](Block& block, const py::object& noise) {
                    block.set_noise(parameter<float>("noise", noise));
                },
                "noise"_a);
    }
    if constexpr (std::is_base_of_v<channel_writer, Block>) {
        result.def(
            "set_csi",
            [](Block& block, const py::object& csi) {
                block.set_csi(read_argument<std::string>("csi_name", csi));
            },
            "csi"_a);
    }
    return result;
}

/// Gives a new channel_reader its parameters `channel` and `noise`.
template <typename Pointer>
Pointer knowing(Pointer block, const py::object& channel, float noise)
{
    block->set_channel(read_argument<std::vector<gr_complex>>("channel_values", channel));
    block->set_noise(noise);
    return block;
}

inline std::vector<gr_complex> points_of(const py::object& constellation)
{
    return read_argument<std::vector<gr_complex>>("points_of", constellation);
}

inline std::vector<int> indices_of(int fft_size, const py::object& used)
{
    return read_argument<std::vector<int>>("indices_of", fft_size, used);
}

} // namespace gr::relay::bindings
