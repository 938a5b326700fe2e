"""The flowgraphs in examples/blocks, compiled by grcc, against closed forms and the simulator."""

import json
from functools import cache

import numpy as np
import pytest

import gr_relay
from gr_relay.support import paths
from grc_programs import compiled, read, run_python

FOLDER = paths.examples() / "blocks"
ONE_WAY = {"path_loss_exponent": 0, "duplex": "half"}
ONE_HOP = ONE_WAY | {"active_subcarriers": 72, "relay": "none", "direct_channel": "single"}
DIAMOND = {"channel": "three-tap", "delay_b1": 0, "delay_b2": 0, "delay_2b": 132 + 4}
SIMULATED = {
    "scfdma_cazac": ("one-way", ONE_HOP | {"waveform": "scfdma", "equalizer": "mmse"}),
    "af_relay": ("one-way", ONE_WAY | {"waveform": "ofdm", "relay": "af"}),
    "compute_forward": ("multi-access", {"waveform": "ofdm", "channel": "rayleigh"}),
    "async_viterbi": ("async-diamond", DIAMOND),
}
NAMES = ["fbmc_link", "df_relay", *SIMULATED]
LIMITS_DB = {"true": 0.5, "estimated": 2}


def rayleigh_qpsk(snr_db):
    snr = 10 ** (snr_db / 10)
    return (1 - np.sqrt(snr / (2 + snr))) / 2


@cache
def reference(name, snr_db, precision):
    """Return SNRs around this one, and their bit error rates."""
    snrs = snr_db + np.array([-2.5, 0, 2.5])
    if name == "fbmc_link":
        return snrs, rayleigh_qpsk(snrs)
    if name == "df_relay":
        return snrs, 2 * rayleigh_qpsk(snrs) * (1 - rayleigh_qpsk(snrs))
    scheme, settings = SIMULATED[name]
    options = {"metrics": "ber", "precision": precision, "workers": 1}
    result = gr_relay.simulate(scheme, snrs, settings, **options)
    return snrs, np.array(result["ber"])


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    made = compiled(sorted(FOLDER.glob("*.grc")), tmp_path_factory.mktemp("blocks"))
    return {file.stem: program for file, program in made.items()}


def loss_db(program, snr_db, csi, bits, precision=0.03):
    """Return how much less SNR the reference needs for the error rate that the program prints."""
    printed = run_python(program.parent, program, "--snr-db", snr_db, "--csi", csi, "--bits", bits)
    counts = json.loads(printed.splitlines()[-1])
    assert counts["bits"] == bits
    snrs, rates = reference(program.stem, snr_db, precision)
    return snr_db - np.interp(-np.log(counts["errors"] / bits), -np.log(rates), snrs)


@pytest.mark.parametrize("name", NAMES)
def test_the_error_rate_is_the_references(programs, name):
    for csi, limit in LIMITS_DB.items():
        assert -0.5 < loss_db(programs[name], 8, csi, 2_000_000) < limit


@pytest.mark.acceptance
@pytest.mark.parametrize("snr_db", [0, 5, 10, 15, 20])
@pytest.mark.parametrize("name", NAMES)
def test_so_it_is_over_a_sweep(programs, name, snr_db):
    bits = 4_000_000 * (1 + snr_db // 3)
    precision = 0.005 + snr_db / 700  # where a curve is flat, a per cent is many dB
    losses = {csi: loss_db(programs[name], snr_db, csi, bits, precision) for csi in LIMITS_DB}
    print(name, snr_db, {csi: round(float(loss), 2) for csi, loss in losses.items()})
    assert [csi for csi, limit in LIMITS_DB.items() if not -0.5 < losses[csi] < limit] == []


DRIVE = """
from PyQt5 import Qt
from af_relay import af_relay
from waiting import wait_until

application = Qt.QApplication([])
window = af_relay(snr_db=60)
window.start()

def next_error_rate():
    start = window.throttle.nitems_written(0) + 100_000  # past all that is under way
    wait_until(lambda: window.meter.bits() > start)
    bits, errors = window.meter.bits(), window.meter.errors()
    wait_until(lambda: window.meter.bits() > bits + 100_000)
    return (window.meter.errors() - errors) / (window.meter.bits() - bits)

assert next_error_rate() < 0.01
window.set_snr(-5)
window.set_knowledge("true")
assert next_error_rate() > 0.2
assert window.channel_plot_2.response.nitems_written(0) > 100
window.stop()
window.wait()
assert window.equalizer.failures() == window.estimator_2.failures() == 0
"""


def test_the_slider_and_the_switch_work_while_it_runs(programs):
    run_python(programs["af_relay"].parent, "-c", DRIVE)


@pytest.mark.parametrize("name", NAMES)
def test_each_is_one_window_of_stream_blocks(name):
    flowgraph = read(FOLDER / f"{name}.grc")
    kinds = {block["id"] for block in flowgraph["blocks"]}
    assert kinds >= {"variable_qtgui_range", "qtgui_const_sink_x", "qtgui_number_sink"}
    assert kinds >= {"relay_fading_channel", "relay_channel_display"}
    assert [kind for kind in kinds if "pdu" in kind or "epy" in kind or "role" in kind] == []
    assert all((port + other).isdigit() for _, port, _, other in flowgraph["connections"])
    right, bottom = np.max([block["states"]["coordinate"] for block in flowgraph["blocks"]], axis=0)
    assert (right < 1920 - 250, bottom < 1080 - 150) == (True, True)


def test_every_block_is_in_an_example():
    flowgraphs = map(read, paths.examples().rglob("*.grc"))
    blocks = [block for each in flowgraphs for block in each["blocks"]]
    used = {block["id"] for block in blocks if block["states"]["state"] in ("enabled", True)}
    ours = {file.name.removesuffix(".block.yml") for file in paths.grc_blocks().glob("*.yml")}
    assert len(ours) > 60
    assert ours - used == {"relay_role_stage"}  # which is for users' own Python
