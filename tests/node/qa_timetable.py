from dataclasses import replace
from itertools import islice, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from gr_relay.node.timetable import Spacing, Timetable
from gr_relay.schemes import Network, Slot, Station

CONTROL_SAMPLES = 3000


def chain(lengths):
    names = [f"n{index}" for index in range(len(lengths) + 1)]
    slots = [Slot(a, n, (a,), (b,)) for n, (a, b) in zip(lengths, pairwise(names), strict=True)]
    return Network(tuple(map(Station, names)), (), (), tuple(slots), names[1], None)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(500, 60_000), min_size=2, max_size=4),
    st.integers(2000, 100_000),
    st.sampled_from([0, 768]),
)
def test_slots_never_overlap_and_each_relay_gets_its_turnaround(lengths, turnaround, padding):
    network, spacing = chain(lengths), Spacing(256, padding, 128, turnaround)
    table = Timetable(network, spacing, CONTROL_SAMPLES, 0.1)
    entries = {entry for name in network.names for entry in islice(table.entries(name, 0), 400)}
    ordered = sorted(entries, key=lambda entry: entry.start)
    for first, second in pairwise(ordered):
        length = first.slot.samples if first.slot else CONTROL_SAMPLES
        assert second.start - first.start >= length + spacing.gap
    starts = {(entry.slot, entry.round): entry.start for entry in entries if entry.slot}
    for heard, forwarded in pairwise(network.slots):
        for round in range(20):
            window_end = starts[heard, round] + heard.samples + spacing.guard
            assert starts[forwarded, round] - spacing.head_start - turnaround >= window_end
    assert CONTROL_SAMPLES + spacing.gap <= 0.1 * table.group_samples + 1e-6


def test_control_slots_go_round_the_nodes_from_the_master():
    network = chain([10_000, 10_000])
    table = Timetable(network, Spacing(256, 0, 0, 38_400), CONTROL_SAMPLES, 0.1)
    groups = {
        name: [e.group for e in islice(table.entries(name, 0), 60) if e.slot is None][:2]
        for name in network.names
    }
    assert groups == {"n1": [0, 3], "n2": [1, 4], "n0": [2, 5]}


def test_a_slot_alongside_another_takes_no_time_and_still_gets_its_turnaround():
    network, spacing = chain([10_000, 12_000]), Spacing(256, 0, 0, 38_400)
    up, down = network.slots[0], replace(network.slots[1], alongside=True)
    table = Timetable(replace(network, slots=(up, down)), spacing, CONTROL_SAMPLES, 0.1)
    starts = {(e.slot, e.round): e.start for e in islice(table.entries("n1", 0), 100)}
    assert table.round_samples == 12_000 + spacing.gap
    for round in range(20):
        assert starts[down, round] == starts[up, round + table.lags[1]]
        window_end = starts[up, round] + up.samples + spacing.guard
        assert starts[down, round] - spacing.head_start - spacing.turnaround >= window_end
