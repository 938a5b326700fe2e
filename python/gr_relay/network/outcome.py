"""What a run came to, gathered from the nodes' own reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from gr_relay.air.server import AirReport
from gr_relay.network.hops import Hop, data_hops, diagnose
from gr_relay.node.job import Job
from gr_relay.scenario import Scenario


@dataclass(frozen=True)
class Outcome:
    flows: list[dict[str, Any]]
    nodes: list[dict[str, Any]]
    hops: list[Hop]
    errors: list[str]
    """Why nodes gave up, then where frames were lost."""
    broke: bool
    """Whether a process failed, as opposed to a network that went nowhere."""
    air_seconds: float
    air_samples: int
    air_digest: str | None
    wall_seconds: float

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        job: Job,
        reports: Mapping[str, Mapping[str, Any]],
        errors: list[str],
        broke: bool,
        air: AirReport | None,
        wall_seconds: float,
    ) -> Self:
        network = scenario.network()
        files = job.sends_for(len(network.flows))
        flows: list[dict[str, Any]] = [
            {
                "from": flow.sender,
                "to": flow.receiver,
                "sent": files[index] if files else None,
                "received": None,
                "complete": False,
                "packets_sent": 0,
                "packets_lost": 0,
                "bytes_received": 0,
            }
            for index, flow in enumerate(network.flows)
        ]
        for end in (dict(end) for report in reports.values() for end in report["flows"]):
            flows[end.pop("index")] |= end
        for flow in flows:
            flow["complete"] = flow["received"] is not None
        counters = {name: report["node"] for name, report in reports.items()}
        seconds = air.air_seconds if air else max(c.get("seconds", 0) for c in counters.values())
        return cls(
            flows=flows,
            nodes=list(counters.values()),
            hops=list(data_hops(network, counters)),
            errors=errors + (list(diagnose(network, counters)) if errors and not broke else []),
            broke=broke,
            air_seconds=seconds,
            air_samples=air.air_samples if air else round(seconds * scenario.radio.rate),
            air_digest=air.air_digest if air else None,
            wall_seconds=wall_seconds,
        )

    @property
    def complete(self) -> bool:
        return all(flow["complete"] for flow in self.flows)

    @property
    def goodput(self) -> float:
        """Bits of the users' data, over all flows, per second of air time."""
        bits = 8 * sum(flow["bytes_received"] for flow in self.flows)
        return bits / self.air_seconds if self.air_seconds else 0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            "flows": self.flows,
            "nodes": self.nodes,
            "hops": [hop.to_dict() for hop in self.hops],
            "errors": self.errors,
            "goodput": self.goodput,
            "air_seconds": self.air_seconds,
            "air_samples": self.air_samples,
            "air_digest": self.air_digest,
            "wall_seconds": self.wall_seconds,
        }
