"""The channel's four GRC blocks, compiled and run in one flowgraph."""

import runpy
import subprocess
import sys

import numpy as np
import yaml
from air_rig import UNIT_GAIN_DB, until

BLOCKS = {
    "air": (
        "relay_virtual_air",
        {"snr_db": "snr", "settings": "['channel=awgn', 'path_loss_exponent=0']"},
    ),
    "snr": ("variable", {"value": UNIT_GAIN_DB}),
    "ones": ("blocks_vector_source_x", {"type": "complex", "vector": "[1] * 100"}),
    "named": ("relay_fading_channel", {"profile": "rayleigh", "doppler_hz": 0}),
    "custom": (
        "relay_fading_channel",
        {"profile": "custom", "delays": [2], "powers": [9], "doppler_hz": 0},
    ),
    "sink": ("relay_air_sink", {"length_tag": ""}),
    "source": ("relay_air_source", {}),
    "sent": ("blocks_probe_signal_x", {"type": "complex"}),
    "heard": ("blocks_probe_signal_x", {"type": "complex"}),
}
WIRES = ["ones named", "named custom", "custom sink", "custom sent", "source heard"]


def flowgraph(address):
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    blocks = [
        {
            "name": name,
            "id": kind,
            "parameters": {key: str(value) for key, value in parameters.items()}
            | ({"address": address} if "air" in kind else {}),
            "states": states,
        }
        for name, (kind, parameters) in BLOCKS.items()
    ]
    return {
        "options": {"parameters": {"id": "on_air", "generate_options": "no_gui"}, "states": states},
        "blocks": blocks,
        "connections": [[a, "0", b, "0"] for a, b in map(str.split, WIRES)],
        "metadata": {"file_format": 1},
    }


def test_a_stream_crosses_an_air_in_the_same_flowgraph_and_follows_its_snr(tmp_path):
    (tmp_path / "on_air.grc").write_text(yaml.safe_dump(flowgraph(f"ipc://{tmp_path}/air")))
    command = ["-m", "gr_relay", "grc", "--compile", tmp_path, tmp_path / "on_air.grc"]
    subprocess.run([sys.executable, *command], check=True, timeout=200)
    graph = runpy.run_path(str(tmp_path / "on_air.py"))["on_air"]()

    def gain_is(expected):
        sent = abs(graph.sent.level())
        return sent > 0 and np.isclose(abs(graph.heard.level()), expected * sent, rtol=0.02)

    graph.start()
    try:
        until(lambda: gain_is(1))
        graph.set_snr(UNIT_GAIN_DB + 20)
        until(lambda: gain_is(10))
    finally:
        graph.stop()
        graph.wait()
        graph.air.stop()
    assert graph.sink.error() == graph.source.error() == ""
