"""``gr-relay schemes``: the installed schemes, or the keys of one."""

import argparse
from dataclasses import asdict

from gr_relay.cli import common
from gr_relay.scenario import load_scenario
from gr_relay.scenario.entries import MAIN_TABLES, dotted, table_types
from gr_relay.schemes import Scheme
from gr_relay.schemes.registry import find_scheme, scheme_names
from gr_relay.support.errors import InputError
from gr_relay.support.key_reference import as_typed, describe_keys

HELP = "list the schemes, or the settings of one"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scheme", nargs="?", metavar="SCHEME", help="a name or a scheme's .py file")
    parser.add_argument("--all", action="store_true", help="with the frame, air and radio keys")
    common.add_format_argument(parser)


def main(args: argparse.Namespace) -> int:
    if args.scheme is None:
        _list_schemes(args.format)
    else:
        tables = MAIN_TABLES if args.all else ("settings",)
        _list_keys(load_scenario(args.scheme).scheme, tables, args.format)
    return 0


def _list_schemes(output_format: str) -> None:
    schemes = []
    for name in scheme_names():
        try:
            schemes.append(find_scheme(name))
        except InputError as error:  # one broken plug-in should not hide the others
            common.note(f"gr-relay: {error}")
    if output_format == "json":
        common.print_json({"schemes": [_record(scheme, ("settings",)) for scheme in schemes]})
    else:
        common.print_table(["scheme", "summary"], [[s.name, s.summary] for s in schemes])
        common.note("\ngr-relay schemes NAME lists a scheme's settings.")


def _list_keys(scheme: Scheme, tables: tuple[str, ...], output_format: str) -> None:
    if output_format == "json":
        common.print_json(_record(scheme, tables))
        return
    print(f"{scheme.name}: {scheme.summary}\n")
    rows = [
        [
            dotted((table, key.key)),
            as_typed(key.default),
            f"{key.description} [{key.values}]" if key.values else key.description,
        ]
        for table in tables
        for key in describe_keys(table_types(scheme.settings)[table])
    ]
    common.print_table(["key", "default", "meaning [values]"], rows)
    if changes := load_scenario(scheme, on_air=True).radio_changes:
        print("\nrun and measure start from:", *(f"{k}={as_typed(v)}" for k, v in changes.items()))


def _record(scheme: Scheme, tables: tuple[str, ...]) -> dict[str, object]:
    types = table_types(scheme.settings)
    return {
        "name": scheme.name,
        "summary": scheme.summary,
        "runs_on_air": scheme.network is not None,
        "radio_defaults": load_scenario(scheme, on_air=True).radio_changes,
    } | {table: [asdict(key) for key in describe_keys(types[table])] for table in tables}
