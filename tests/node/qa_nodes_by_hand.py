"""``gr-relay air`` and ``gr-relay node``, each started on its own."""

import pytest

from network_runs import GR_RELAY, ending, processes, random_files, sets
from waiting import wait_until

# Slow enough for a paced air to work on a busy machine.
PACED = "air.mode=paced air.speed=0.5 radio.turnaround=60ms"


class Lab:
    def __init__(self, folder, start, settings, size=20_000):
        (self.file,), self.out = random_files(folder, size), folder / "out"
        self._options = sets(f"air.address=ipc://{folder}/air channel=awgn {settings}")
        self._start = start

    def start(self, name):
        if name == "air":
            return self._start(*GR_RELAY, "air", "one-way", *self._options)
        files = {"source": ["--send", self.file], "destination": ["--out", self.out]}
        return self._start(*GR_RELAY, "node", "one-way", name, *self._options, *files.get(name, []))

    def wait_for_data(self):
        wait_until(lambda: any(path.stat().st_size for path in self.out.glob(".*.partial")))

    @property
    def copy(self):
        return (self.out / self.file.name).read_bytes()


@pytest.mark.parametrize(
    ("settings", "order"),
    [
        ("air.mode=lockstep", "destination source relay air"),
        (PACED, "relay air destination source"),
    ],
)
def test_they_start_in_any_order(tmp_path, settings, order):
    with processes() as start:
        lab = Lab(tmp_path, start, settings)
        started = {name: lab.start(name) for name in order.split()}
        for name in ("source", "relay", "destination"):
            status, errors = ending(started[name])
            assert status == 0, errors
    assert lab.copy == lab.file.read_bytes()


def test_a_lockstep_air_names_the_node_that_never_comes(tmp_path):
    with processes() as start:
        lab = Lab(tmp_path, start, "air.mode=lockstep air.timeout=6")
        source, _, air = lab.start("source"), lab.start("destination"), lab.start("air")
        status, errors = ending(air)
        assert status == 1 and "relay" in errors.splitlines()[-1]
        status, errors = ending(source)
        assert status == 1 and "relay" in errors


def test_paced_nodes_name_the_node_that_was_killed(tmp_path):
    with processes() as start:
        lab = Lab(tmp_path, start, f"{PACED} frame.timeout=1", size=1_000_000)
        _, source, relay, destination = map(lab.start, ["air", "source", "relay", "destination"])
        lab.wait_for_data()
        relay.kill()
        for node in (source, destination):
            status, errors = ending(node)
            assert status == 1 and "relay" in errors.splitlines()[-1]
    assert list(lab.out.iterdir()) == []


@pytest.mark.parametrize("victim", ["source", "relay", "destination"])
def test_a_restarted_node_rejoins_a_paced_air(tmp_path, victim):
    with processes() as start:
        lab = Lab(tmp_path, start, f"{PACED} frame.timeout=30", size=60_000)
        started = {name: lab.start(name) for name in ["air", "source", "relay", "destination"]}
        lab.wait_for_data()
        started[victim].kill()
        started[victim] = lab.start(victim)
        status, errors = ending(started["destination"])
        assert status == 0, errors
    assert lab.copy == lab.file.read_bytes()


def test_a_node_says_that_the_air_has_died(tmp_path):
    with processes() as start:
        lab = Lab(tmp_path, start, PACED, size=1_000_000)
        air, _, _, destination = map(lab.start, ["air", "source", "relay", "destination"])
        lab.wait_for_data()
        air.kill()
        status, errors = ending(destination)
    assert status == 1 and "air" in errors.splitlines()[-1]
    assert list(lab.out.iterdir()) == []
