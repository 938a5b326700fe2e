"""What every node derives alike from the scenario, before it hears anything."""

import math
from dataclasses import dataclass, replace
from typing import Self

from gr_relay.node.control_frame import ControlCodec
from gr_relay.node.timetable import Spacing, Timetable
from gr_relay.scenario import Scenario
from gr_relay.schemes.api.network import Network
from gr_relay.support.errors import InputError

CONTROL_MODULATION = "bpsk"
CONTROL_CODE = "conv"
MAX_WINDOW = 1 << 19  # of the slot gate
WINDOWS = (64, 128, 256, 512)


@dataclass(frozen=True)
class Plan:
    network: Network
    """Without its links, which only the air may know."""
    timetable: Timetable
    codec: ControlCodec
    sample_rate: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        if scenario.scheme.role is None:
            raise InputError(f"{scenario.scheme.name} has no roles for radios; use `simulate`")
        network = replace(scenario.network(), links=())
        radios = [scenario.radio_of(name) for name in network.names]
        rate = radios[0].rate
        spacing = Spacing(
            guard=scenario.frame.guard,
            pad_front=max(radio.padding.front for radio in radios),
            pad_back=max(radio.padding.back for radio in radios),
            turnaround=math.ceil(max(radio.turnaround for radio in radios) * rate),
        )
        longest = max(network.slots, key=lambda slot: slot.samples)
        if longest.samples + spacing.guard > MAX_WINDOW:
            raise InputError(
                f"the slot {longest.name!r} would have {longest.samples:,} samples, and the limit "
                f"is {MAX_WINDOW - spacing.guard:,}; lower frame.bytes, or use more subcarriers"
            )
        report_bytes = max(station.report_bytes for station in network.stations)
        for window in WINDOWS:
            codec = ControlCodec(len(network.stations), len(network.flows), window)
            control_samples = network.frame_format.burst_samples(
                codec.size + report_bytes, CONTROL_MODULATION, CONTROL_CODE
            )
            timetable = Timetable(network, spacing, control_samples, scenario.frame.control_share)
            if window >= _rounds_until_acknowledged(timetable):
                break
        return cls(network, timetable, codec, rate)

    def samples(self, seconds: float) -> int:
        return round(seconds * self.sample_rate)

    @property
    def gossip_samples(self) -> int:
        """The time for news to cross the network once, if it were a chain."""
        table = self.timetable
        return len(self.network.stations) * (table.cycle_samples + table.spacing.turnaround)


def _rounds_until_acknowledged(table: Timetable) -> int:
    """Two round trips of two hops: the window stays open while a lost packet is sent again."""
    back = table.rounds_in(2 * (table.cycle_samples + table.spacing.turnaround))
    return 2 * (table.lags[-1] + back)
