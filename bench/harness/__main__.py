"""The command line of ``bench/run``."""

import argparse
import json
import os
import pkgutil
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TextIO

from gr_relay.support.errors import InputError, RelayError
from harness.row import Row

Benchmark = Callable[[], Row | list[Row]]


def find_benchmarks() -> dict[str, Benchmark]:
    benchmarks: dict[str, Benchmark] = {}
    for module in pkgutil.iter_modules([str(Path(__file__).parents[1] / "rows")]):
        benchmarks |= getattr(import_module(f"rows.{module.name}"), "ROWS", {})
    return benchmarks


def claim_standard_output() -> TextIO:
    """Return standard output, and send what anything else prints there to standard error."""
    results = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    return results


def measure(benchmarks: dict[str, Benchmark]) -> tuple[list[Row], dict[str, RelayError]]:
    rows: list[Row] = []
    errors: dict[str, RelayError] = {}
    for name, benchmark in benchmarks.items():
        print(f"measuring {name}", file=sys.stderr)
        try:
            result = benchmark()
        except RelayError as error:
            print(f"bench/run: {name}: {error}", file=sys.stderr)
            errors[name] = error
        else:
            rows += [result] if isinstance(result, Row) else result
    return rows, errors


def figure(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def table(rows: list[Row]) -> str:
    lines = [["row", "ours", "peer", "unit", "ratio", "target", "peer's name", ""]]
    for row in rows:
        target = "" if row.target is None else figure(row.target)
        if row.target is not None and row.ratio < row.target:
            target += " MISSED"
        details = ", ".join(f"{key} {figure(value)}" for key, value in row.details.items())
        figures = [figure(row.ours), figure(row.peer), row.unit, figure(row.ratio), target]
        lines.append([row.name, *figures, row.peer_name, details])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def main() -> int:
    parser = argparse.ArgumentParser("bench/run", description="Measure gr-relay beside its peers.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="rows to measure (default: all)")
    parser.add_argument("--format", choices=["table", "json"], default="table")
    parser.add_argument("--list", action="store_true", help="print the names and measure nothing")
    args = parser.parse_intermixed_args()

    with claim_standard_output() as output:
        benchmarks = find_benchmarks()
        if unknown := [name for name in args.names if name not in benchmarks]:
            parser.error(f"no row {unknown[0]!r}; there are: {', '.join(benchmarks)}")
        if args.list:
            print("\n".join(benchmarks), file=output)
            return 0
        rows, errors = measure({name: benchmarks[name] for name in args.names or benchmarks})
        if args.format == "json":
            messages = {name: str(error) for name, error in errors.items()}
            report = {"rows": [row.to_dict() for row in rows], "not_measured": messages}
            print(json.dumps(report, indent=2, default=float), file=output)
        elif rows:
            print(table(rows), file=output)
    # A peer that is not installed fails the run only if its row was asked for by name.
    failures = [e for e in errors.values() if args.names or not isinstance(e, InputError)]
    return max((failure.exit_status for failure in failures), default=0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
