"""Two nodes, a and b, made of radio_source and radio_sink alone, on a clean lockstep air."""

import os
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import blocks, gr

import gr_relay
from air.air_rig import CLEAN, RATE, TURNAROUND, join, running, scenario_of, until
from gr_relay.bindings.air import Role
from gr_relay.radio.port import RadioPort
from gr_relay.scenario.radios import RadioSettings
from gr_relay.schemes.api.network import Station
from gr_relay.support import paths

WITH_PLUG_IN = os.environ | {"UHD_MODULE_PATH": str(paths.uhd_module())}
NOISE = 6e-3
"""No sample of the air's noise is larger."""


def node(name="a", port=(), **settings):
    radio = RadioSettings.parse({"kind": "virtual-usrp"} | settings)
    return SimpleNamespace(radio_port=RadioPort(name, radio, **dict(port)))


def qpsk(seed, *shape):
    """A burst of amplitude 0.2 with little near the band's edges, which the air filters."""
    spectrum = 1j ** np.random.default_rng(seed).integers(4, size=shape)
    samples = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(shape[-1])) < 0.3))
    return (0.2 * samples / np.std(samples)).astype(np.complex64)


def assert_heard(heard, sent):
    """Equal up to the noise and the one phase between two radios' LOs."""
    turn = np.vdot(heard, sent)
    np.testing.assert_allclose(heard * turn / abs(turn), sent, atol=NOISE)


def stamp(sample):
    seconds, rest = divmod(sample, int(RATE))
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(rest / RATE))


def sample_of(time):
    return round(sum(pmt.to_python(time)) * RATE)


class burst_player(gr.sync_block):
    """Plays (start, samples[antennas, count]) and then stays alive, as a node's streamer does."""

    def __init__(self, bursts, antennas):
        super().__init__("burst_player", None, [np.complex64] * antennas)
        self.bursts, self.rest = list(bursts), np.empty((antennas, 0))

    def work(self, _, outputs):
        if not self.rest.size and self.bursts:
            start, self.rest = self.bursts.pop(0)
            here, length = self.nitems_written(0), pmt.from_long(self.rest.shape[1])
            self.add_item_tag(0, here, pmt.intern("tx_time"), stamp(start))
            self.add_item_tag(0, here, pmt.intern("packet_len"), length)
        count = min(len(outputs[0]), self.rest.shape[1])
        for output, row in zip(outputs, self.rest, strict=True):
            output[:count] = row[:count]
        self.rest = self.rest[:, count:]
        return count


class NodeGraph(gr.top_block):
    """One node's flowgraph, which keeps all that it hears and all reports."""

    def __init__(self, station, bursts):
        super().__init__(catch_exceptions=False)
        port = station.radio_port
        self.source, self.sink = gr_relay.radio_source(station), gr_relay.radio_sink(station)
        self.player = burst_player(bursts, port.tx_antennas)
        self.stores = [blocks.vector_sink_c() for _ in range(port.rx_antennas)]
        self.reports, self.promises = blocks.message_debug(), message_tap()
        for antenna, store in enumerate(self.stores):
            self.connect((self.source, antenna), store)
        for antenna in range(port.tx_antennas):
            self.connect((self.player, antenna), (self.sink, antenna))
        self.msg_connect(self.sink, "async_msgs", self.reports, "store")
        self.msg_connect(self.promises, "out", self.sink, "promises")

    def promise(self, sample, bursts):
        pair = pmt.cons(pmt.from_uint64(sample), pmt.from_uint64(bursts))
        self.promises.message_port_pub(pmt.intern("out"), pair)

    def stored(self):
        """The samples that every antenna's sink has. Each runs, and stops, at its own pace."""
        return min(store.nitems_read(0) for store in self.stores)

    def stamps(self, stored):
        """(offset in the stream, sample count) of each rx_time."""
        tags = [tag for tag in self.stores[0].tags() if str(tag.key) == "rx_time"]
        return [(tag.offset, sample_of(tag.value)) for tag in tags if tag.offset < stored]

    def heard_until(self):
        written = self.stored()
        stamps = self.stamps(written)
        return stamps[-1][1] + written - stamps[-1][0] if stamps else 0

    def events(self):
        messages = map(self.reports.get_message, range(self.reports.num_messages()))
        reports = [pmt.cdr(message) for message in messages]
        field = lambda report, key: pmt.dict_ref(report, pmt.intern(key), pmt.PMT_NIL)  # noqa: E731
        return [
            str(pmt.car(field(report, "event_code")))
            for report in reports
            if pmt.to_python(field(report, "channel")) == 0
        ]

    def result(self, zero, length):
        stored = self.stored()
        data = np.array([store.data()[:stored] for store in self.stores], np.complex64)
        timed = np.full((len(data), self.heard_until() - zero + 2 * TURNAROUND), np.nan, complex)
        stamps = self.stamps(stored)
        ends = [offset for offset, _ in stamps[1:]] + [data.shape[1]]
        for (offset, sample), end in zip(stamps, ends, strict=True):
            timed[:, sample - zero + 2 * TURNAROUND :][:, : end - offset] = data[:, offset:end]
        counters = self.source.counters() | self.sink.counters()
        return Result(timed[:, 2 * TURNAROUND :][:, :length], stamps, counters, self.events())


class message_tap(gr.basic_block):
    def __init__(self):
        super().__init__("message_tap", None, None)
        self.message_port_register_out(pmt.intern("out"))


@dataclass
class Result:
    heard: np.ndarray
    """[antennas, samples] from the time that bursts count from; NaN in gaps."""
    stamps: list
    counters: dict
    events: list


def exchange(bursts, length, a=(), b=(), antennas=((1, 1), (1, 1)), air=()):
    """Let a send `bursts`, [(offset, samples)]; return a's and b's results.

    `a` and `b` are radio settings, `antennas` each node's (tx, rx). Links have gain 1.
    """
    stations = [Station(name, *counts) for name, counts in zip("ab", antennas, strict=True)]
    with running(scenario_of(stations, settings=CLEAN | dict(air))) as medium:
        zero = join(medium, "a", Role.probe).now() + 2 * TURNAROUND
        timed = [(zero + offset, np.atleast_2d(samples)) for offset, samples in bursts]
        graphs = []
        for station, settings, sent in zip(stations, (a, b), (timed, []), strict=True):
            port = {"air_address": medium.address}
            port |= {"tx_antennas": station.tx_antennas, "rx_antennas": station.rx_antennas}
            graph = NodeGraph(node(station.name, port, **dict(settings)), sent)
            graph.start()
            graph.promise(zero + length + TURNAROUND, len(sent))
            graphs.append(graph)
        try:
            until(lambda: all(graph.heard_until() >= zero + length for graph in graphs))
            until(lambda: len(graphs[0].events()) >= len(bursts))
        finally:
            for graph in graphs:
                graph.stop()
            for graph in graphs:
                graph.wait()
        return [graph.result(zero, length) for graph in graphs]
