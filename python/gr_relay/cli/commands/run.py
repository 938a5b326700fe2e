"""``gr-relay run``."""

import argparse
import random
import tempfile
from dataclasses import replace
from pathlib import Path

from gr_relay.cli import common
from gr_relay.cli.run_view import print_summary, progress_bar
from gr_relay.errors import InputError
from gr_relay.node.job import Job
from gr_relay.node.launcher import launch
from gr_relay.node.payloads.files import check_sendable
from gr_relay.radio.advice import explain_counters

HELP = "Send files through a relay network, with one process per node"
SAMPLE_BYTES = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep=False)
    add_job_arguments(parser)
    common.add_radio_argument(parser)
    common.add_format_argument(parser)


def add_job_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--send",
        action="append",
        default=[],
        metavar="FILE",
        help="a file for the next flow; with too few, they are reused from the first",
    )
    parser.add_argument(
        "--out",
        default=Job.out,
        metavar="DIR",
        help="where files arrive; none is overwritten (default: %(default)s)",
    )
    parser.add_argument("--record", metavar="DIR", help="write what each node hears, as SigMF")


def job_from(args: argparse.Namespace, flows: int) -> Job:
    if len(args.send) > flows:
        raise InputError(
            f"--send is given {len(args.send)} times, but there {'is' if flows == 1 else 'are'} "
            f"only {flows} flow{'' if flows == 1 else 's'} to carry a file; run once for each"
        )
    return Job(tuple(args.send), args.out, args.record)


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=True)
    flows = len(scenario.network().flows)
    job = job_from(args, flows)
    common.report_radio_changes(scenario)
    with tempfile.TemporaryDirectory() as folder:
        if not job.send:
            common.note(f"No --send: sending {SAMPLE_BYTES:,} random bytes")
            sample = Path(folder, "random.bin")
            sample.write_bytes(random.Random(scenario.seed).randbytes(SAMPLE_BYTES))
            job = replace(job, send=(str(sample),))
        total = sum(map(check_sendable, job.files_for(flows)))
        with progress_bar("Sending", total, "bytes") as show:
            outcome = launch(scenario, job, show, common.note)
    if args.format == "json":
        common.print_json(outcome.to_dict())
    else:
        print_summary(outcome)
    for node in outcome.nodes:
        for line in explain_counters(node):
            common.note(f"{node['name']}: {line}")
    if outcome.complete and not outcome.broke:
        return 0
    for error in outcome.errors:
        common.note(f"gr-relay: {error}")
    return 1
