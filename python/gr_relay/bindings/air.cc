// The virtual air's server, and its client for scripts that need no flowgraph.

#include "arrays.h"

#include "air/client.h"
#include "air/server/server.h"

#include <pybind11/stl.h>

namespace {

using namespace gr::relay::air;
using gr::relay::bindings::array;
using gr::relay::kernels::Medium;
using gr::relay::kernels::Oscillator;
using gr::relay::kernels::Paths;
using gr::relay::kernels::require;
using namespace py::literals;
using std::int64_t, std::size_t, std::string, std::uint64_t, std::vector;
using unlocked = py::call_guard<py::gil_scoped_release>;

void bind_settings(py::module& module)
{
    py::class_<Oscillator::Settings>(module, "Oscillator")
        .def(py::init<double, double, double, double, double, uint64_t>(),
             "error"_a = 0,
             "bound"_a = 0,
             "drift"_a = 0,
             "offset"_a = 0,
             "jitter"_a = 0,
             "seed"_a = 0);
    py::class_<Medium::Radio>(module, "Radio")
        .def(py::init<Oscillator::Settings,
                      int64_t,
                      size_t,
                      size_t,
                      double,
                      double,
                      double,
                      double,
                      uint64_t>(),
             "oscillator"_a,
             "origin"_a,
             "tx_antennas"_a,
             "rx_antennas"_a,
             "tx_carrier"_a,
             "rx_carrier"_a,
             "tx_phase"_a,
             "rx_phase"_a,
             "noise_seed"_a);
    py::class_<Paths>(module, "Paths")
        .def(py::init<vector<double>, vector<double>, bool>(),
             "delays"_a,
             "powers"_a,
             "fading"_a);
    py::class_<Medium::Link>(module, "Link")
        .def(py::init<size_t, size_t, Paths, double, double, uint64_t, bool, double>(),
             "sender"_a,
             "receiver"_a,
             "paths"_a,
             "gain"_a,
             "delay"_a,
             "seed"_a,
             "mirrored"_a,
             "steering"_a);
    py::class_<Medium::Settings>(module, "Medium")
        .def(py::init<vector<Medium::Radio>, vector<Medium::Link>, float, double, bool>(),
             "radios"_a,
             "links"_a,
             "noise_power"_a,
             "doppler"_a,
             "fade_per_burst"_a);
    py::class_<Server::Node>(module, "Node")
        .def(py::init<string, int64_t, int64_t>(), "name"_a, "start"_a, "turnaround"_a);
    py::class_<Server::Settings>(module, "Settings")
        .def(py::init<Medium::Settings,
                      vector<Server::Node>,
                      string,
                      string,
                      double,
                      int64_t,
                      double,
                      double,
                      double>(),
             "medium"_a,
             "nodes"_a,
             "address"_a,
             "key_file"_a,
             "rate"_a,
             "step"_a,
             "speed"_a,
             "timeout"_a,
             "max_speed"_a = 0.0);
}

void bind_server(py::module& module)
{
    py::class_<Server::Report>(module, "Report")
        .def_readonly("samples", &Server::Report::samples)
        .def_readonly("digest", &Server::Report::digest)
        .def_readonly("slipped_seconds", &Server::Report::slipped_seconds)
        .def_readonly("refused", &Server::Report::refused)
        .def_readonly("malformed", &Server::Report::malformed)
        .def_readonly("nodes", &Server::Report::nodes)
        .def_readonly("failure", &Server::Report::failure);
    py::class_<Server>(module, "Server")
        .def(py::init<Server::Settings>(), "settings"_a)
        .def_property_readonly("address", &Server::address)
        .def("serve", &Server::serve, "seconds"_a, unlocked())
        .def("close", &Server::close, unlocked())
        .def("stop", &Server::stop)
        .def("set_gains", &Server::set_gains, "gains"_a)
        .def("report", &Server::report)
        .def("take_notices", [](Server& server) {
            const vector<string> lines =
                server.take_notices(); // a peer's name need not be UTF-8
            return vector<py::bytes>(lines.begin(), lines.end());
        });
}

template <typename Pointer>
vector<Pointer> rows_of(Pointer first, size_t rows, size_t columns)
{
    vector<Pointer> pointers(rows);
    for (size_t row = 0; row < rows; ++row) {
        pointers[row] = first + row * columns;
    }
    return pointers;
}

py::tuple receive(Client& client, size_t capacity, double wait)
{
    std::optional<Welcome> radio;
    {
        const py::gil_scoped_release release;
        radio = client.join(Seconds(wait));
    }
    const size_t antennas = radio ? radio->rx_antennas : 0;
    array<cf32> samples({ antennas, capacity });
    const auto rows = rows_of(samples.mutable_data(), antennas, capacity);
    Reception got;
    if (radio) {
        const py::gil_scoped_release release;
        got = client.receive(rows, capacity, Seconds(wait));
    }
    const py::slice filled(0, py::ssize_t(got.count), 1);
    return py::make_tuple(got.first, samples[py::make_tuple(py::ellipsis(), filled)]);
}

bool send(Client& client,
          const array<cf32>& samples,
          std::optional<int64_t> start,
          bool starts,
          bool ends,
          double wait)
{
    require(samples.ndim() == 1 || samples.ndim() == 2,
            "samples are [antennas, count] or [count]");
    const size_t count = gr::relay::bindings::axis_from_end(samples, 1);
    const auto rows =
        rows_of(samples.data(), gr::relay::bindings::batch_size(samples, 1), count);
    const py::gil_scoped_release release;
    return client.send({ rows, count, starts, ends, start }, Seconds(wait));
}

void bind_client(py::module& module)
{
    py::register_exception<AirError>(
        module,
        "AirError",
        py::module::import("gr_relay.support.errors").attr("RunError"));
    py::enum_<Role>(module, "Role")
        .value("source", Role::source)
        .value("sink", Role::sink)
        .value("promiser", Role::promiser)
        .value("tap", Role::tap)
        .value("probe", Role::probe);
    py::class_<Client>(module, "Client")
        .def(py::init([](string address,
                         string node,
                         Role role,
                         size_t antennas,
                         double rate,
                         string key_file,
                         double timeout,
                         double buffer_seconds) {
                 return new Client({ std::move(address),
                                     std::move(node),
                                     role,
                                     antennas,
                                     rate,
                                     std::move(key_file),
                                     timeout,
                                     buffer_seconds });
             }),
             "address"_a,
             "node"_a,
             "role"_a,
             "antennas"_a = 0,
             "rate"_a = 0.0,
             "key_file"_a = "",
             "timeout"_a = 30.0,
             "buffer_seconds"_a = 0.5)
        .def(
            "join",
            [](Client& client, double wait) {
                return client.join(Seconds(wait)).has_value();
            },
            "wait"_a,
            unlocked())
        .def("receive", &receive, "capacity"_a, "wait"_a)
        .def("send",
             &send,
             "samples"_a,
             "start"_a = py::none(),
             "starts"_a = true,
             "ends"_a = true,
             "wait"_a = 30.0)
        .def("promise", &Client::promise, "sample"_a, "bursts"_a)
        .def("now", &Client::now)
        .def("ended", &Client::ended)
        .def("leave", &Client::leave, unlocked());
}

} // namespace

PYBIND11_MODULE(air, module)
{
    bind_settings(module);
    bind_server(module);
    bind_client(module);
}
