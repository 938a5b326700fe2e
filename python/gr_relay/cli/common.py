"""The options that several commands share, and the scenario that they describe."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

from gr_relay.cli.output import note, print_json, print_table
from gr_relay.support import quantities
from gr_relay.support.errors import InputError
from gr_relay.support.spelling import canonical, choose

if TYPE_CHECKING:
    from gr_relay.scenario import Scenario

__all__ = [
    "add_format_argument",
    "add_radio_argument",
    "add_scenario_arguments",
    "add_snr_argument",
    "argument_type",
    "note",
    "one_of",
    "print_json",
    "print_table",
    "refuse_radio_overrides",
    "report_radio_changes",
    "scenario_from",
    "warn_of_short_prefixes",
    "whole_number",
]

_Value = TypeVar("_Value")
_KEY_OF_FLAG = {"seed": "seed", "snr_db": "snr_db", "radio": "radio.kind"}


def argument_type(parse: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """Make a parser an argparse type that keeps its message."""

    def convert(text: str) -> _Value:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def whole_number(low: int = 0, high: int = 2**63 - 1) -> Callable[[str], int]:
    """Return an argparse type for a count such as ``1e6``, within limits."""

    def parse(text: str) -> int:
        number = quantities.parse_integer(text)
        if not low <= number <= high:
            raise ValueError(f"{text} is outside the limits, {low} to {high}")
        return number

    return argument_type(parse)


def one_of(names: Sequence[str], what: str) -> Callable[[str], str]:
    """Return an argparse type for a name in any spelling."""
    return argument_type(lambda text: choose(text, names, what))


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """Add SCENARIO, ``--set`` and ``--seed``."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scheme's name, a TOML file or a scheme's .py file"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a setting of the scheme, or another table's as in air.ppm=5; repeatable",
    )
    parser.add_argument(
        "--seed", type=whole_number(), metavar="N", help="fixes every random draw (default: 1)"
    )


def add_snr_argument(parser: argparse.ArgumentParser, *, sweep: bool) -> None:
    """Add ``--snr-db``, for a list and ranges or for a single value."""
    from gr_relay.scenario import parse_snr_points

    parser.add_argument(
        "--snr-db",
        type=argument_type(parse_snr_points),
        metavar="0:2:20|5,10" if sweep else "X",
        help="SNRs in dB: start:step:stop, a list, or both" if sweep else "SNR in dB (default: 30)",
    )
    parser.set_defaults(sweeps_snr=sweep)


def add_radio_argument(parser: argparse.ArgumentParser) -> None:
    """Add ``--radio``."""
    kinds = ("virtual", "usrp", "virtual-usrp")
    parser.add_argument(
        "--radio",
        type=one_of(kinds, "radio"),
        metavar="|".join(kinds),
        help="what the nodes send and listen on (default: the scenario's radio.kind, or virtual)",
    )


def add_format_argument(
    parser: argparse.ArgumentParser, formats: Sequence[str] = ("table", "json")
) -> None:
    """Add ``--format``; the first of `formats` is the default."""
    parser.add_argument(
        "--format",
        type=one_of(formats, "format"),
        default=formats[0],
        metavar="|".join(formats),
        help="with json, standard output is one JSON object",
    )


def scenario_from(
    args: argparse.Namespace, *, on_air: bool, defaults: Mapping[str, object] = {}
) -> Scenario:
    """Return the scenario with ``--set``, ``--seed``, ``--snr-db`` and ``--radio`` applied."""
    from gr_relay.scenario import load_scenario

    overrides = list(args.set)
    for flag, key in _KEY_OF_FLAG.items():
        value = getattr(args, flag, None)
        if value is not None:
            overrides.append(f"{key}={list(value) if isinstance(value, tuple) else value}")
    scenario = load_scenario(args.scenario, overrides, on_air=on_air, defaults=defaults)
    if len(scenario.snr_points) > 1 and not getattr(args, "sweeps_snr", True):
        raise InputError(
            f"this command runs at one SNR, but snr_db has {len(scenario.snr_points)}; "
            "give --snr-db one value, with a decimal point if it needs one"
        )
    return scenario


def refuse_radio_overrides(args: argparse.Namespace) -> None:
    """For the simulator, which could only ignore them. A file may hold them, as it serves all."""
    for override in args.set:
        table, dot, _ = override.partition("=")[0].partition(".")
        if dot and canonical(table) != "settings":
            raise InputError(
                f"--set {override}: the simulator has no frames, air or radios; "
                "gr-relay measure honours this key"
            )


def report_radio_changes(scenario: Scenario) -> None:
    """Say where the scenario starts from other values than the scheme's paper."""
    from gr_relay.support.key_reference import as_typed

    changes = [f"{key}={as_typed(value)}" for key, value in scenario.radio_changes.items()]
    if changes:
        note(f"Radio defaults: {' '.join(changes)}")


def warn_of_short_prefixes(scenario: Scenario) -> None:
    """Only the virtual air's channels are known beforehand."""
    from gr_relay.schemes.api.prefixes import prefix_warnings

    if scenario.radio.uses_air:
        for warning in prefix_warnings(scenario.network(), scenario.radio.rate):
            note(f"Warning: {warning}.")
