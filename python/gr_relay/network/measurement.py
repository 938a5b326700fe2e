"""Error rates through the real nodes, in the simulator's result format."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gr_relay.network.launcher import launch
from gr_relay.network.outcome import Outcome
from gr_relay.node.job import Job
from gr_relay.node.probe import UNDETECTED
from gr_relay.scenario import Scenario
from gr_relay.schemes.api.simulation import BER, PER, Errors
from gr_relay.sim.files import ResultFile
from gr_relay.sim.result import Point, Result
from gr_relay.support.errors import InputError, RunError

DEFAULT_PACKETS = 500
MAX_PACKETS = 10_000_000
BATCHES = 20


def measure_defaults(scenario: Scenario) -> dict[str, object]:
    """Uncoded, with a fresh fade per burst, unless the scheme needs a channel that lasts."""
    fading = scenario.scheme.radio_defaults.get("air.fading", "per-burst")
    return {"frame.code": "none", "air.fading": fading}


class Measurement:
    """One run of the network per point. ``result`` keeps the points that have finished.

    It sweeps the air's SNR, or else ``gains_db``, which are added to every node's ``tx_gain``.
    A gain's point lies at the SNR that the first hop's receiver estimated.
    """

    def __init__(
        self,
        scenario: Scenario,
        snrs_db: Sequence[float] = (),
        gains_db: Sequence[float] = (),
        packets: int = DEFAULT_PACKETS,
        out: str | Path | None = None,
    ) -> None:
        radios = [scenario.radio_of(name) for name in scenario.network().names]
        if gains_db and not all(radio.uses_uhd for radio in radios):
            raise InputError("the virtual radio has no gain: use --snr-db, or --radio virtual-usrp")
        if not gains_db and not all(radio.uses_air for radio in radios):
            raise InputError("a USRP's SNR cannot be set: sweep --gain-db in place of --snr-db")
        self._scenario = scenario
        self._packets = packets
        self._snrs_db = () if gains_db else snrs_db
        self._gains_db = gains_db
        record = scenario.to_dict()
        method = {key: record[key] for key in ("frame", "air", "radio", "nodes", "links")}
        definition = "Es/N0 on a used subcarrier, as the first hop's receiver estimated it"
        if not gains_db:
            definition = scenario.scheme.simulation(scenario.settings).snr_definition
        self.result = Result.begin(
            "measurement", scenario, definition, {"packets": packets} | method
        )
        self._file = None if out is None else ResultFile(out, self.result)
        self._packets_per_point = packets * len(scenario.network().flows)
        self.total = self._packets_per_point * (len(self._snrs_db) + len(gains_db))
        """The packets of all points, as ``on_progress`` counts them."""

    def run(
        self,
        on_progress: Callable[[int], None] = lambda done: None,
        on_log: Callable[[str], None] = lambda line: None,
    ) -> Result:
        for index, (scenario, gain_db) in enumerate(self._steps()):
            saved = self._file and self._file.find({"snr_db": scenario.snr_db})
            before = index * self._packets_per_point
            point = saved if gain_db is None else None
            point = point or self._measure(
                scenario, gain_db, lambda done, before=before: on_progress(before + done), on_log
            )
            if point:
                self.result.points.append(point)
                if self._file:
                    self._file.add(point)
        self.result.complete = True
        if self._file:
            self._file.finish()
        return self.result

    def _steps(self) -> Iterator[tuple[Scenario, float | None]]:
        scenario = self._scenario
        for snr_db in self._snrs_db:
            seed = zlib.crc32(f"{scenario.seed} {float(snr_db)}".encode())  # its own fades
            yield scenario.with_values({"snr_db": snr_db, "seed": seed}), None
        for gain_db in self._gains_db:
            gains = {
                f"nodes.{name}.tx_gain": scenario.radio_of(name).tx_gain + gain_db
                for name in scenario.network().names
            }
            yield scenario.with_values(gains), gain_db

    def _measure(
        self,
        scenario: Scenario,
        gain_db: float | None,
        on_progress: Callable[..., None],
        on_log: Callable[[str], None],
    ) -> Point | None:
        outcome = launch(scenario, Job(measure=self._packets), on_progress, on_log)
        if outcome.broke:
            raise RunError(outcome.errors[0])
        for error in outcome.errors:
            on_log(error)
        estimate = outcome.hops[0].snr_db
        extra: dict[str, Any] = {"estimated_snr_db": estimate}
        snr_db = scenario.snr_db
        if gain_db is not None:
            if estimate is None:
                on_log(f"no point at a gain of {gain_db:+g} dB: no frame was heard to tell the SNR")
                return None
            snr_db, extra["gain_db"] = estimate, gain_db
        fresh = scenario.radio.uses_air and scenario.air.fading == "per-burst"
        return _point(outcome, scenario, snr_db, fresh, extra)


def _point(
    outcome: Outcome, scenario: Scenario, snr_db: float, fresh: bool, extra: dict[str, Any]
) -> Point:
    network, bits = scenario.network(), 8 * scenario.frame.bytes
    counted = np.array([flow["wrong_bits"] for flow in outcome.flows], np.int64)  # [flows, rounds]
    wrong = np.where(counted == UNDETECTED, bits // 2, counted)
    pooled = wrong[[network.flows.index(flow) for flow in network.counted_flows or network.flows]]
    errors = {BER: _trials(pooled, bits, fresh), PER: _trials(pooled > 0, 1, fresh)}
    extra = extra | {"undetected": int(np.sum(counted == UNDETECTED))}
    if len(wrong) > 1:
        for flow, of_flow in zip(outcome.flows, wrong, strict=True):
            ends = f"{flow['from']}_to_{flow['to']}"
            extra[f"ber_{ends}"] = float(of_flow.mean() / bits)
            extra[f"per_{ends}"] = float(np.mean(of_flow > 0))
    point = Point.from_errors({"snr_db": snr_db}, errors, extra=extra)
    return replace(point, trials=wrong.shape[1])


def _trials(errors: NDArray[Any], out_of: int, fresh: bool) -> Errors:
    """Rounds are independent only with fresh fades. Else the interval rests on long batches."""
    flows, rounds = errors.shape
    shortest = 1 if fresh else max(rounds // BATCHES, 1)
    size = next(size for size in range(shortest, rounds + 1) if rounds % size == 0)
    return Errors(errors.sum(axis=0).reshape(-1, size).sum(axis=1), flows * size * out_of)
