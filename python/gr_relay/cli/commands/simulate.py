"""``gr-relay simulate``."""

import argparse

from gr_relay.cli import common, results
from gr_relay.cli.progress import ProgressLine
from gr_relay.scenario import parse_sweep
from gr_relay.sim.plan import Plan
from gr_relay.sim.stopping import MOST_TRIALS, StopRule
from gr_relay.sim.sweep import Sweep
from gr_relay.sim.workers import open_workers
from gr_relay.support import quantities
from gr_relay.support.errors import InputError, RunError

HELP = "Monte-Carlo curves with 95% intervals, from the code that goes on the air"

_DEFAULT_SNRS = "0:2:20"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep=True)
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        type=common.argument_type(_read_sweep),
        metavar="KEY=VALUES",
        help="also sweep a setting, as in stages=1,2,3 or relay_position=0.1:0.1:0.9; repeatable",
    )
    parser.add_argument(
        "--radio-defaults", action="store_true", help="start from the settings of run and measure"
    )
    parser.add_argument(
        "--metric",
        action="append",
        default=[],
        metavar="NAME",
        help="find only this metric, such as ber or rate; repeatable",
    )
    _add_stop_arguments(parser)
    results.add_worker_arguments(parser)
    results.add_result_arguments(parser)


def _add_stop_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "stopping",
        "By default a point runs until its intervals are tight, up to the scheme's cap (mostly "
        "2e6 trials), or up to 1e8 bits once its error rate is surely under 1e-3.",
    )
    count, number = common.whole_number(1, MOST_TRIALS), common.argument_type(_read_fraction)
    group.add_argument("--trials", type=count, metavar="N", help="exactly N draws of all channels")
    group.add_argument("--errors", type=count, metavar="N", help="until N errors are counted")
    group.add_argument(
        "--precision",
        type=number,
        default=StopRule.precision,
        metavar="X",
        help="tight means an error rate to +-X (default: 5%%), a rate to X/10, decibels to 2X dB",
    )
    group.add_argument("--max-trials", type=count, metavar="N", help="replaces both caps")
    group.add_argument(
        "--floor", type=number, metavar="X", help="end a curve once its error rate is under X"
    )


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=args.radio_defaults)
    common.refuse_radio_overrides(args)
    if args.radio_defaults:
        common.report_radio_changes(scenario)
    if len(dict(args.sweep)) < len(args.sweep):
        raise InputError("--sweep names a key twice; list all its values in one")
    rule = StopRule(args.trials, args.errors, args.precision, args.max_trials, args.floor)
    snrs = scenario.snr_points or parse_sweep(_DEFAULT_SNRS)
    metrics = [name.strip() for names in args.metric for name in names.split(",")]
    results.check_outputs(args)
    plan = Plan(scenario, snrs, dict(args.sweep), rule, metrics)
    for warning in plan.warnings():
        common.note(f"Warning: {warning}.")
    sweep = Sweep(plan, args.out)
    try:
        with open_workers(args.workers, args.scheduler) as workers, ProgressLine() as progress:
            sweep.run(workers, progress)
    except (KeyboardInterrupt, RunError):
        if sweep.result.points:
            results.report_result(sweep.result, args)
            if args.out and args.out.exists():
                common.note(f"The same command resumes from {args.out}.")
        raise
    results.report_result(sweep.result, args)
    _remark_on(sweep, args)
    return 0


def _remark_on(sweep: Sweep, args: argparse.Namespace) -> None:
    points = sweep.result.points
    if sweep.resumed:
        common.note(f"{sweep.resumed} of {len(points)} points were already in {args.out}.")
    if capped := sum(point.stop == "cap" for point in points):
        common.note(f"{capped} of {len(points)} points ended at the cap; --max-trials raises it.")


def _read_sweep(text: str) -> tuple[str, list[object]]:
    key, equals, listed = text.partition("=")
    items = [item.strip() for item in listed.split(",") if item.strip()]
    if not (key.strip() and equals and items):
        raise ValueError(f"{text!r}: write KEY=A,B,C or KEY=START:STEP:STOP")
    values: list[object] = []
    for item in items:
        values += parse_sweep(item) if ":" in item else [item]
    return key.strip(), values


def _read_fraction(text: str) -> float:
    percent = text.strip().endswith("%")
    return quantities.parse_number(text.strip().removesuffix("%")) / (100 if percent else 1)
