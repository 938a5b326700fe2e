"""``gr-relay run``."""

import argparse
import random
import tempfile
from dataclasses import replace
from pathlib import Path

from gr_relay.cli import common
from gr_relay.cli.job_options import add_job_arguments, job_from
from gr_relay.cli.run_view import print_summary, progress_bar
from gr_relay.network.launcher import launch
from gr_relay.node.job import Job
from gr_relay.radio.advice import explain_counters

HELP = "Send files through a relay network, with one process per node"
SAMPLE_BYTES = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep=False)
    add_job_arguments(parser)
    common.add_radio_argument(parser)
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=True)
    flows = len(scenario.network().flows)
    common.report_radio_changes(scenario)
    common.warn_of_short_prefixes(scenario)
    with job_from(args, flows, flows) as job, tempfile.TemporaryDirectory() as folder:
        job = job if job.send else _with_sample_file(job, Path(folder), scenario.seed)
        with progress_bar("Sending", job.file_bytes(flows), "bytes") as show:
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


def _with_sample_file(job: Job, folder: Path, seed: int) -> Job:
    common.note(f"No --send: sending {SAMPLE_BYTES:,} random bytes")
    sample = folder / "random.bin"
    sample.write_bytes(random.Random(seed).randbytes(SAMPLE_BYTES))
    return replace(job, send=(str(sample),))
