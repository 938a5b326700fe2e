"""``gr-relay air``: the medium alone."""

import argparse

from gr_relay.air.keys import create_key
from gr_relay.air.server import Air, AirReport
from gr_relay.cli import common

HELP = "run the virtual air alone, for nodes started by hand or from GRC"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep=False)
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=True)
    names = ", ".join(scenario.network().names)
    paced, key = scenario.air.mode == "paced", scenario.air.key
    if key is not None and not key.exists():
        create_key(key)
        common.note(f"Made the key {key}; copy it to every host that runs a node.")
    air = Air(scenario)
    try:
        ending = "Ctrl-C ends it" if paced else "it ends when all have left"
        common.note(f"The air is at {air.address} ({scenario.air.mode}) for {names}; {ending}.")
        air.run()
    except KeyboardInterrupt:
        air.close()
        if not paced:  # for a paced air this is the one way to finish
            raise
    _print(air.report(), args.format)
    return 0


def _print(report: AirReport, style: str) -> None:
    if style == "json":
        common.print_json(report.to_dict())
        return
    counters = list(next(iter(report.nodes.values())))
    common.print_table(
        ["node", *(name.replace("_", " ") for name in counters)],
        [[name, *counts.values()] for name, counts in report.nodes.items()],
    )
    print(f"{report.air_seconds:.3f} s of air time, digest {report.air_digest}")
    if report.slipped_seconds:
        print(f"The air's clock fell {report.slipped_seconds:.3f} s behind the wall's.")
