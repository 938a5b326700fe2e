"""``gr-relay reproduce``."""

import argparse
from pathlib import Path

from gr_relay.cli import common, results
from gr_relay.cli.progress import ProgressLine
from gr_relay.schemes.api.figures import Figure
from gr_relay.sim.lab import SweepLab
from gr_relay.sim.reproduction import Reproduction
from gr_relay.sim.stopping import MOST_TRIALS
from gr_relay.sim.workers import open_workers

HELP = "A paper's figures, and its claims beside our values"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="for pictures and data (default: reproduce-SCHEME)"
    )
    parser.add_argument(
        "--trials",
        type=common.whole_number(1, MOST_TRIALS),
        metavar="N",
        help="for every point, in place of the scheme's own choices; few give a quick look",
    )
    results.add_worker_arguments(parser)
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=False)
    common.refuse_radio_overrides(args)
    reproduction = Reproduction(scenario, args.out or Path(f"reproduce-{scenario.scheme.name}"))
    with open_workers(args.workers, args.scheduler) as workers, ProgressLine() as progress:
        for item in reproduction.run(SweepLab(scenario, workers, args.trials, progress)):
            if isinstance(item, Figure):
                progress.wipe()
                common.note(f"Drew {reproduction.folder / item.name}.png")
    if args.format == "json":
        common.print_json(reproduction.to_dict())
        return 0
    for claim in reproduction.claims:
        print(f"{'holds' if claim.holds else 'DIFFERS':<9}{claim.statement}")
        print(f"{'':<9}paper: {claim.paper}\n{'':<9}ours:  {claim.ours}")
    common.note(f"Pictures, curves and claims are in {reproduction.folder}.")
    return 0
