// Constellations, the convolutional code, the packet codec and XOR coding.

#include "arrays.h"

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/xor_coding.h>

namespace {

using namespace gr::relay::bindings;
using namespace gr::relay::kernels;
using std::uint8_t;

const Constellation& named(const std::string& modulation)
{
    return Constellation::of(modulation_named(modulation));
}

/// Runs `kernel(out, in)` on the whole of `in`, whose last axis becomes `size` long.
template <typename Out, typename In, typename Kernel>
array<Out> at_once(const array<In>& in, std::size_t size, Kernel kernel)
{
    array<Out> out(batch_shape(in, 1, { size }));
    const auto items = mutable_view(out);
    const py::gil_scoped_release unlocked;
    kernel(items, view(in));
    return out;
}

/// The same, with one call for each entry of the batch.
template <typename Out, typename In, typename Kernel>
array<Out> row_by_row(const array<In>& in, std::size_t size, Kernel kernel)
{
    const std::size_t rows = batch_size(in, 1);
    return at_once<Out>(in, size, [&](span<Out> out, span<const In> items) {
        for (std::size_t row = 0; row < rows; ++row) {
            kernel(entry(out, row, rows), entry(items, row, rows));
        }
    });
}

void bind_constellations(py::module& module)
{
    module.def("points", [](const std::string& modulation) {
        const auto& points = named(modulation).points();
        return array<cf32>(static_cast<py::ssize_t>(points.size()), points.data());
    });
    module.def("map_labels", [](const std::string& modulation, const array<uint8_t>& in) {
        return at_once<cf32>(in, axis_from_end(in, 1), [&](auto out, auto labels) {
            named(modulation).map(out, labels);
        });
    });
    module.def("map_bits", [](const std::string& modulation, const array<uint8_t>& in) {
        const Constellation& points = named(modulation);
        return at_once<cf32>(in,
                             axis_from_end(in, 1) / points.bits_per_symbol(),
                             [&](auto out, auto bits) { points.map_bits(out, bits); });
    });
    module.def("slice_labels", [](const std::string& modulation, const array<cf32>& in) {
        return at_once<uint8_t>(in, axis_from_end(in, 1), [&](auto out, auto symbols) {
            named(modulation).slice(out, symbols);
        });
    });
    module.def("nearest", [](const std::string& modulation, const array<cf32>& in) {
        return at_once<cf32>(in, axis_from_end(in, 1), [&](auto out, auto symbols) {
            named(modulation).nearest(out, symbols);
        });
    });
    module.def(
        "llrs",
        [](const std::string& modulation, const array<cf32>& in, const array<float>& w) {
            const Constellation& points = named(modulation);
            return at_once<float>(
                in,
                axis_from_end(in, 1) * points.bits_per_symbol(),
                [&](auto out, auto symbols) { points.llrs(out, symbols, view(w)); });
        });
}

void bind_code(py::module& module)
{
    module.def("convolutional_encode", [](const array<uint8_t>& bits) {
        return row_by_row<uint8_t>(bits,
                                   ConvolutionalCode::coded_bits(axis_from_end(bits, 1)),
                                   &ConvolutionalCode::encode);
    });
    module.def("viterbi_decode", [](const array<float>& llrs) {
        const std::size_t steps = axis_from_end(llrs, 1) / 2;
        require(steps >= ConvolutionalCode::tail_bits, "a block has 12 LLRs or more");
        ConvolutionalCode code;
        return row_by_row<uint8_t>(llrs,
                                   steps - ConvolutionalCode::tail_bits,
                                   [&](auto out, auto in) { code.decode(out, in); });
    });
}

void bind_packets(py::module& module)
{
    module.def("coded_bits", [](std::size_t bytes, const std::string& code) {
        return PacketFormat{ bytes, {}, code_named(code) }.coded_bits();
    });
    module.def(
        "encode_bits", [](const array<uint8_t>& payloads, const std::string& code) {
            const PacketFormat format{ axis_from_end(payloads, 1), {}, code_named(code) };
            PacketCodec codec;
            return row_by_row<uint8_t>(
                payloads, format.coded_bits(), [&](auto out, auto in) {
                    codec.encode_bits(out, in, format.code);
                });
        });
    module.def("encode",
               [](const array<uint8_t>& payloads,
                  const std::string& modulation,
                  const std::string& code) {
                   const PacketFormat format{ axis_from_end(payloads, 1),
                                              modulation_named(modulation),
                                              code_named(code) };
                   PacketCodec codec;
                   return row_by_row<cf32>(
                       payloads, format.symbols(), [&](auto out, auto in) {
                           codec.encode(out, in, format.modulation, format.code);
                       });
               });
    module.def("decode",
               [](const array<float>& llrs, std::size_t bytes, const std::string& code) {
                   array<bool> crc_ok(batch_shape(llrs, 1));
                   bool* verdict = crc_ok.mutable_data();
                   PacketCodec codec;
                   auto payloads =
                       row_by_row<uint8_t>(llrs, bytes, [&](auto out, auto in) {
                           *verdict++ = codec.decode(out, in, code_named(code));
                       });
                   return py::make_tuple(payloads, crc_ok);
               });
}

span<const uint8_t> bytes_in(std::string_view bytes)
{
    return { reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size() };
}

py::bytes as_bytes(const std::vector<uint8_t>& bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

void bind_xor_coding(py::module& module)
{
    using std::string_view;
    module.attr("XOR_HEADER_BYTES") = xor_header_bytes;
    module.attr("XOR_MAX_PACKET_BYTES") = xor_max_packet_bytes;
    module.def("xor_bytes", [](string_view first, string_view second) {
        return as_bytes(xor_bytes(bytes_in(first), bytes_in(second)));
    });
    module.def("xor_encode", [](string_view first, string_view second) {
        return as_bytes(xor_encode(bytes_in(first), bytes_in(second)));
    });
    module.def("xor_decode", [](string_view coded, int side, string_view own) {
        const XorRecovered found = xor_decode(bytes_in(coded), side, bytes_in(own));
        return py::make_tuple(as_bytes(found.packet), name_of(found.outcome));
    });
}

} // namespace

PYBIND11_MODULE(coding, module)
{
    bind_constellations(module);
    bind_code(module);
    bind_packets(module);
    bind_xor_coding(module);
}
