"""``gr-relay doctor``: what is wrong with this installation, and the cure."""

import argparse
from dataclasses import asdict

from gr_relay.cli import common
from gr_relay.cli.diagnosis import diagnose

HELP = "tell what is wrong with this installation, and the cure"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    findings = []
    for finding in diagnose():
        findings.append(finding)
        if args.format == "table":
            print(f"{finding.state:<9}{finding.name:<16}{finding.detail}", flush=True)
            if finding.cure:
                print(f"{'':<25}cure: {finding.cure}")
    healthy = all(finding.state != "failed" for finding in findings)
    if args.format == "json":
        common.print_json({"ok": healthy, "checks": [asdict(finding) for finding in findings]})
    return 0 if healthy else 1
