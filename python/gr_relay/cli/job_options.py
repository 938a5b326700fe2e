"""The options that say what ``run`` and ``node`` carry."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path

from gr_relay.node.job import Job
from gr_relay.support.errors import InputError

STANDARD_STREAM = "-"


def add_job_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--send",
        action="append",
        default=[],
        metavar="FILE",
        help="what the next flow carries: a file, - (standard input), udp://[HOST:]PORT to listen "
        "on, or tun://NAME; with too few, they are reused from the first",
    )
    parser.add_argument(
        "--out",
        default=Job.out,
        metavar="DIR",
        help="where it arrives: a folder in which no file is overwritten, - (standard output), "
        "udp://[HOST:]PORT or tun://NAME (default: %(default)s)",
    )
    parser.add_argument("--record", metavar="DIR", help="write what each node hears, as SigMF")
    parser.add_argument("--pcap", metavar="FILE", help="write what arrives, for Wireshark")


@contextmanager
def job_from(args: argparse.Namespace, sends: int, receives: int) -> Iterator[Job]:
    """Yield the job for so many flows out and in.

    The standard streams pass through files: a sender may have to begin again, and what leaves on
    standard output has been checked whole.
    """
    _check(args, sends, receives)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        spool, out, results = folder / "stdin", folder / "out", sys.stdout
        if STANDARD_STREAM in args.send:
            with spool.open("wb") as file:
                shutil.copyfileobj(sys.stdin.buffer, file)
        if args.out == STANDARD_STREAM:
            stack.enter_context(redirect_stdout(sys.stderr))
        yield Job(
            send=tuple(str(spool) if end == STANDARD_STREAM else end for end in args.send),
            out=str(out) if args.out == STANDARD_STREAM else args.out,
            record=args.record,
            pcap=args.pcap,
        )
        for whole in out.glob("[!.]*"):
            with whole.open("rb") as file:
                shutil.copyfileobj(file, results.buffer)


def _check(args: argparse.Namespace, sends: int, receives: int) -> None:
    if len(args.send) > sends > 0:
        flows = "is only 1 flow" if sends == 1 else f"are only {sends} flows"
        raise InputError(f"--send is given {len(args.send)} times, but there {flows} to carry it")
    if args.out == STANDARD_STREAM and args.format == "json":
        raise InputError("--out - and --format json both need standard output; choose one")
    if args.out == STANDARD_STREAM and receives > 1:
        raise InputError(f"{receives} flows arrive, and standard output holds one; give a folder")
