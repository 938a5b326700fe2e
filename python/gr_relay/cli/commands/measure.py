"""``gr-relay measure``."""

import argparse

from gr_relay.cli import common, results
from gr_relay.cli.run_view import progress_bar
from gr_relay.network.measurement import DEFAULT_PACKETS, MAX_PACKETS, Measurement, measure_defaults
from gr_relay.scenario import parse_sweep
from gr_relay.support.errors import InputError, RunError

HELP = "Bit and packet error rates through the real nodes, to set beside `simulate`"

_DEFAULT_SNRS = "0:5:20"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_scenario_arguments(parser)
    common.add_snr_argument(parser, sweep=True)
    parser.add_argument(
        "--gain-db",
        type=common.argument_type(parse_sweep),
        metavar="0:3:15",
        help="on USRPs, sweep this many dB above every node's tx_gain, and estimate the SNR",
    )
    parser.add_argument(
        "--packets",
        type=common.whole_number(1, MAX_PACKETS),
        default=DEFAULT_PACKETS,
        metavar="N",
        help="packets per flow and point (default: %(default)s)",
    )
    common.add_radio_argument(parser)
    results.add_result_arguments(parser)


def main(args: argparse.Namespace) -> int:
    defaults = measure_defaults(common.scenario_from(args, on_air=True))
    scenario = common.scenario_from(args, on_air=True, defaults=defaults)
    if args.gain_db and len(scenario.snr_points) > 1:
        raise InputError("sweep --gain-db or --snr-db, not both")
    gains = args.gain_db or (() if scenario.radio.uses_air or args.snr_db else (0.0,))
    snrs = scenario.snr_points or parse_sweep(_DEFAULT_SNRS)
    results.check_outputs(args)
    measurement = Measurement(scenario, snrs, gains, args.packets, args.out)
    common.report_radio_changes(scenario)
    common.warn_of_short_prefixes(scenario)
    try:
        with progress_bar("Measuring", measurement.total, "packets") as show:
            measurement.run(show, common.note)
    except (KeyboardInterrupt, RunError):
        if measurement.result.points:
            results.report_result(measurement.result, args)
        raise
    results.report_result(measurement.result, args)
    return 0
