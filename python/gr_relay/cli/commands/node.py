"""``gr-relay node``."""

import argparse

from gr_relay.cli import common
from gr_relay.cli.job_options import add_job_arguments, job_from
from gr_relay.node.flowgraph import NodeFlowgraph
from gr_relay.node.host import lasting_objects
from gr_relay.node.node import Node
from gr_relay.radio.port import check_port
from gr_relay.support.errors import InputError

HELP = "Run one node, on a USRP or on an air that `gr-relay air` serves"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    parser.add_argument("name", metavar="NAME", help="which node, such as source or relay")
    common.add_snr_argument(parser, sweep=False)
    add_job_arguments(parser)
    common.add_radio_argument(parser)
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    scenario = common.scenario_from(args, on_air=True)
    node = Node(scenario, args.name)
    if node.outgoing and not args.send:
        raise InputError(f"{node.name} has a flow to {node.outgoing[0].receiver}: give it --send")
    with job_from(args, len(node.outgoing), len(node.incoming)) as job:
        node = Node(scenario, args.name, job)
        check_port(node.radio_port)
        job.check(receives=bool(node.incoming))
        with lasting_objects():
            flowgraph = NodeFlowgraph(node)
        flowgraph.begin()
        try:
            node.ended.wait()
        finally:
            flowgraph.finish()
    if args.format == "json":
        common.print_json(node.report() | {"error": node.error and str(node.error)})
    return node.conclude()
