"""The examples of each release, unchanged, still carry files."""

import tarfile
from pathlib import Path

import pytest

from example_runs import carry, flowgraph_for, network_of
from gr_relay.schemes.registry import built_in_names
from grc_programs import compiled
from network_runs import command, transfer

RELEASES = sorted(Path(__file__).parent.glob("releases/*"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def examples(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(request.param / "examples.tar.xz") as archive:
        archive.extractall(folder)
    return folder


@pytest.mark.parametrize("scheme", built_in_names())
def test_a_schemes_flowgraphs_carry_the_files(examples, scheme, tmp_path):
    flowgraphs = {name: flowgraph_for(scheme, name, examples) for name in network_of(scheme).names}
    carry(tmp_path, scheme, flowgraphs, scenario=scheme)


@pytest.mark.acceptance
@pytest.mark.parametrize(
    ("scheme", "node", "file", "settings"),
    [
        ("one-way", "relay", "relay_df.grc", ""),
        ("one-way", "relay", "relay_python.grc", ""),
        ("multi-access", "relay", "relay_df.grc", "relay=df"),
    ],
)
def test_the_other_relays_work_between_commands(examples, scheme, node, file, settings, tmp_path):
    carry(tmp_path, scheme, {node: examples / scheme / file}, settings, scenario=scheme)


def test_the_demo_compiles(examples, tmp_path):
    (program,) = compiled([examples / "one-way" / "demo.grc"], tmp_path).values()
    compile(program.read_text(), program.name, "exec")


def test_the_users_own_scheme_simulates_and_runs(examples, tmp_path):
    scheme = examples / "selection" / "selection.py"
    status, printed, errors = command("simulate", scheme, "--snr-db", "0,20", "--trials", 2000)
    assert status == 0, errors
    low, high = printed["points"]
    assert high["ber"] < low["ber"] / 30
    transfer(tmp_path, scheme, sizes=[5000], snr_db=20)
