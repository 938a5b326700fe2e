"""Small networks on a virtual air, driven through the client without flowgraphs."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from gr_relay.air.server import Air
from gr_relay.bindings.air import Client, Role
from gr_relay.channel.profiles import delay_profile
from gr_relay.scenario import load_scenario
from gr_relay.schemes import Scheme
from gr_relay.schemes.api.network import Link, Network, Station
from gr_relay.support.levels import NOISE_POWER, NOMINAL_AMPLITUDE
from gr_relay.support.settings import Settings

RATE = 1.92e6
TURNAROUND = 38_400
PATIENCE = 120
"""Seconds for what must happen; only a failing test waits this long."""
UNIT_GAIN_DB = 10 * np.log10(NOMINAL_AMPLITUDE**2 / NOISE_POWER)
CLEAN = {"radio.sync": "shared-clock"}
PACED = {"air.mode": "paced"}


def link(sender, receiver, profile="awgn", **more):
    profile = delay_profile(profile) if isinstance(profile, str) else profile
    return Link(sender, receiver, profile, **more)


def scenario_of(stations=("a", "b"), links=None, settings=()):
    """Lockstep on a free port, with links of gain 1 and so noise 60 dB under a unit signal."""
    stations = tuple(Station(s) if isinstance(s, str) else s for s in stations)
    links = (link("a", "b"),) if links is None else tuple(links)
    network = Network(stations, links, (), (), stations[0].name, None)
    scheme = Scheme("rig", "", Settings, simulation=None, network=lambda _: network)
    usual = {
        "air.address": "tcp://127.0.0.1:*",
        "air.mode": "lockstep",
        "air.timeout": PATIENCE,
        "snr_db": UNIT_GAIN_DB,
    }
    return load_scenario(scheme).with_values(usual | dict(settings))


@contextmanager
def running(scenario):
    """Yield an air with `.outcome`, the future of its report, and `.lines`, its log."""
    lines = []
    air = Air(scenario, lines.append)
    with ThreadPoolExecutor(1) as pool:
        air.lines, air.outcome = lines, pool.submit(air.run)
        try:
            yield air
        finally:
            air.stop()


def join(air, node, role, **options):
    client = Client(air.address, node, role, timeout=PATIENCE, **options)
    assert client.join(PATIENCE)
    return client


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


@dataclass
class Heard:
    first: int
    samples: np.ndarray
    """[antennas, count]"""

    def at(self, sample, count):
        return self.samples[:, sample - self.first :][:, :count]


def read(client, count=None):
    """Read `count` consecutive samples, or all up to the end."""
    pieces, first, have = [], None, 0
    while have != count and not client.ended():
        start, piece = client.receive(min((count or np.inf) - have, 1 << 16), PATIENCE)
        if piece.size:
            first = start if first is None else first
            assert start == first + have
            pieces.append(piece)
            have += piece.shape[1]
    return Heard(first, np.concatenate(pieces, axis=1))


@dataclass
class Played:
    heard: dict
    zero: dict
    """The sample of each node's clock from which its bursts' offsets count."""
    report: object

    def at(self, node, offset, count):
        return self.heard[node].at(self.zero[node] + offset, count)


def play(scenario, bursts, length):
    """Run in lockstep for `length` samples; `bursts` are {node: [(offset, samples), ...]}."""
    names = scenario.network().names
    with running(scenario) as air, ThreadPoolExecutor(len(names)) as pool:
        sources = {name: join(air, name, Role.source) for name in names}
        zero = {name: source.now() + 2 * TURNAROUND for name, source in sources.items()}
        if scenario.radio.sync == "shared-clock":
            zero = dict.fromkeys(names, max(zero.values()))
        reading = {name: pool.submit(read, source) for name, source in sources.items()}
        for name in names:
            sink = join(air, name, Role.sink, buffer_seconds=100)
            for offset, samples in bursts.get(name, []):
                assert sink.send(samples, zero[name] + offset)
            sink.promise(zero[name] + length, len(bursts.get(name, [])))
            sink.leave()
        heard = {name: future.result(PATIENCE) for name, future in reading.items()}
        return Played(heard, zero, air.outcome.result(PATIENCE))


def noise(seed, *shape):
    pairs = np.random.default_rng(seed).standard_normal((*shape, 2), np.float32)
    return pairs.view(np.complex64)[..., 0] / np.sqrt(np.float32(2))
