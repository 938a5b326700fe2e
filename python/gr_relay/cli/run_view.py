"""What ``run`` and ``measure`` show to a person."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gr_relay.cli.output import print_table

if TYPE_CHECKING:
    from gr_relay.network.outcome import Outcome


@contextmanager
def progress_bar(title: str, total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the count so far. The bar shows on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    count = "{task.completed:,} " + (f"of {total:,} {unit}" if total else unit)
    columns = title, BarColumn(), count, TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(title, total=total or None)
        yield lambda done: progress.update(task, completed=done)


def print_summary(outcome: Outcome) -> None:
    rows = [
        [
            hop.label,
            "-" if hop.snr_db is None else f"{hop.snr_db:.1f}",
            hop.sent,
            sum(hop.lost.values()),
            hop.losses,
        ]
        for hop in outcome.hops
    ]
    print_table(["hop", "SNR dB", "frames", "lost", "where"], rows)
    print()
    for node in outcome.nodes:
        if names := node.get("figures"):
            print(f"{node['name']}: " + ", ".join(f"{name} {node[name]:.3g}" for name in names))
    for flow in outcome.flows:
        packets = f"{flow['packets_sent']} packets sent, {flow['packets_lost']} lost"
        print(f"{flow['from']} -> {flow['to']}: {flow['bytes_received']:,} bytes, {packets}")
        if flow["complete"]:
            print(f"  {flow['received']} is identical to {flow['sent']} (SHA-256)")
        else:
            print(f"  {flow['sent']} did not arrive whole")
    print(
        f"Goodput {outcome.goodput / 1e3:.0f} kbit/s: {outcome.air_seconds:.2f} s of air time, "
        f"in {outcome.wall_seconds:.2f} s"
    )
