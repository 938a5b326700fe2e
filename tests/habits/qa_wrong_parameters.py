"""A wrong parameter is refused in one line that names it."""

import math

import numpy as np
import pytest

import gr_relay
from gr_relay.support.errors import InputError

WORDS = ["two", [1, 2], 1j]
NOT_A_COUNT = [*WORDS, None, 2.5, -1, math.nan, math.inf]
NOT_A_SIZE = [*NOT_A_COUNT, 0]
NOT_A_LEVEL = [*WORDS, None, -1, math.nan]
NOT_A_RATE = [*NOT_A_LEVEL, 0, math.inf]
NOT_A_CHOICE = ["nonsense", 3, None, ["qpsk"]]
NOT_TEXT = [3, ["a"]]
NOT_AN_OBJECT = ["node", 3, None]
NOT_A_FLAG = ["False", [True]]

ANTENNAS, WIDTH = [*NOT_A_SIZE, 5], [*NOT_A_SIZE, 10**12]
USER = {"codes": NOT_AN_OBJECT, "pair": [*NOT_A_COUNT, 2]}
GROUPS = {"subcarriers": [*WIDTH, 7], "group_size": [*NOT_A_SIZE, 3]}
STREAMS = {"sample_rate": NOT_A_RATE, "antennas": [*NOT_A_SIZE, 100]}
AIR = {
    "address": [*NOT_TEXT, "localhost", "tcp://127.0.0.1"],
    "node": [*NOT_TEXT, ""],
    "antennas": [*NOT_A_COUNT, 17],
    "sample_rate": NOT_A_LEVEL,
    "key_file": NOT_TEXT,
    "timeout": NOT_A_LEVEL,
}
WRONG = {
    "FrameFormat": {
        "waveform": NOT_A_CHOICE,
        "fft_size": [*WORDS, None, 2.5],
        "used": [1j, 2.5],
        "cyclic_prefix": [*WORDS, None, 2.5],
        "overlap": [*NOT_A_SIZE, 5],
    },
    "SpreadingCodes": {
        "chips": [*NOT_A_SIZE, 129],
        "pairs": [*NOT_A_SIZE, 5],
        "family": NOT_A_CHOICE,
        "spreading": NOT_A_CHOICE,
        "inner_code": NOT_A_CHOICE,
        "groups": NOT_A_SIZE,
        "seed": NOT_A_COUNT,
    },
    "air_sink": AIR | {"length_tag": NOT_TEXT},
    "air_source": AIR | {"listen_only": NOT_A_FLAG},
    "alamouti_combiner": {"sources": NOT_A_SIZE, "antennas": NOT_A_SIZE, "subcarriers": WIDTH},
    "burst_streamer": STREAMS
    | {
        "amplitude": [*NOT_A_LEVEL, math.inf],
        "peak": [*NOT_A_LEVEL, 0],
        "pad_front": [*NOT_A_COUNT, 2**30],
        "pad_back": [*NOT_A_COUNT, 2**40],
        "hold": [*NOT_A_LEVEL, math.inf],
    },
    "echo_canceller": {
        "sample_rate": NOT_A_RATE,
        "taps": [*NOT_A_SIZE, 513],
        "max_offset_hz": [*NOT_A_LEVEL, 1e6],
    },
    "group_decoder": GROUPS
    | {"precoding": NOT_A_CHOICE, "modulation": [*NOT_A_CHOICE, "16qam"], "limit": NOT_A_LEVEL},
    "inter_block_precoder": {"group_size": GROUPS["group_size"], "precoding": NOT_A_CHOICE},
    "interference_canceller": {
        "sources": [*ANTENNAS, 3],
        "source_antennas": ANTENNAS,
        "antennas": ANTENNAS,
        "subcarriers": WIDTH,
    },
    "mccdma_broadcast_precoder": {"codes": NOT_AN_OBJECT},
    "mccdma_combiner": USER | {"method": NOT_A_CHOICE},
    "mccdma_despreader": {"codes": NOT_AN_OBJECT},
    "mccdma_precoder": USER | {"method": NOT_A_CHOICE},
    "mccdma_spreader": USER,
    "pdu_function": {"function": NOT_AN_OBJECT, "name": NOT_TEXT, "arguments": NOT_TEXT},
    "pnc_demapper": {"modulation": [*NOT_A_CHOICE, "64qam"]},
    "radio_sink": {"node": NOT_AN_OBJECT},
    "radio_source": {"node": NOT_AN_OBJECT},
    "recorder": STREAMS
    | {
        "path": [*NOT_TEXT, None, ""],
        "frequency": WORDS,
        "scenario": ["one-way", 3],
        "frame_format": ["fbmc", 3],
        "overwrite": NOT_A_FLAG,
    },
    "recording_source": {
        "path": [*NOT_TEXT, None, ""],
        "sample_rate": [*WORDS, -1, math.nan, math.inf],
        "antennas": [*NOT_A_SIZE, 2],
        "repeat": NOT_A_FLAG,
        "datatype": [*NOT_TEXT, "float"],
        "name": NOT_TEXT,
    },
    "role_stage": {"node": NOT_AN_OBJECT, "name": NOT_TEXT},
    "slot_clock": {"node": NOT_AN_OBJECT, "flowgraph": NOT_TEXT},
    "slot_gate": STREAMS,
    "slot_receiver": {"node": NOT_AN_OBJECT},
    "slot_transmitter": {"node": NOT_AN_OBJECT},
    "stbc_decoder": {
        "source_antennas": ANTENNAS,
        "relay_antennas": ANTENNAS,
        "antennas": ANTENNAS,
        "modulation": NOT_A_CHOICE,
        "subcarriers": WIDTH,
    },
    "stbc_encoder": {"antennas": ANTENNAS, "modulation": NOT_A_CHOICE, "subcarriers": WIDTH},
    "stbc_reencoder": {"source_antennas": ANTENNAS, "antennas": ANTENNAS, "subcarriers": WIDTH},
    "subcarrier_grouper": GROUPS,
    "virtual_air": {
        "scenario": [3, None],
        "snr_db": [*WORDS, math.nan],
        "address": [3, "nowhere"],
        "settings": ["air.speed=2", 3, [3]],
    },
    "whole_node": {"node": NOT_AN_OBJECT},
    "xor_decoder": {"side": [*NOT_A_COUNT, 2], "memory": NOT_A_SIZE},
    "xor_encoder": {"max_wait": [*NOT_A_LEVEL, 1e4], "backlog": NOT_A_COUNT},
}


def required(name, folder):
    if name.startswith("mccdma"):
        return {"codes": gr_relay.SpreadingCodes()}
    if name.startswith("air"):
        return {"address": f"ipc://{folder}/air", "node": "relay"}
    if "node" in WRONG[name]:
        node = {"node": gr_relay.Node.load("one-way", "relay")}
        return node | ({"name": "relay"} if name == "role_stage" else {})
    np.zeros(8, np.complex64).tofile(folder / "samples.cfile")
    return {
        "burst_streamer": {"sample_rate": 1e6},
        "slot_gate": {"sample_rate": 1e6},
        "pdu_function": {"function": lambda pdu: pdu},
        "recorder": {"path": folder / "heard", "sample_rate": 1e6},
        "recording_source": {"path": folder / "samples.cfile", "sample_rate": 1e6},
        "virtual_air": {"address": f"ipc://{folder}/air"},
    }.get(name, {})


def complaint(key, call, *arguments, **keywords):
    """Return what is wrong with the refusal of ``key``, or None."""
    try:
        call(*arguments, **keywords)
    except (TypeError, ValueError) as error:
        return None if key in str(error) and "\n" not in str(error) else repr(error)
    return "accepted"


@pytest.mark.parametrize("name", WRONG)
def test_the_constructor_and_the_setters_name_what_is_wrong(name, tmp_path):
    make, usual = getattr(gr_relay, name), required(name, tmp_path)
    found = {}
    for key, values in WRONG[name].items():
        for value in values:
            found[f"{key}={value!r}"] = complaint(key, make, **usual | {key: value})
    block = make(**usual)
    for key, values in WRONG[name].items():
        if setter := getattr(block, f"set_{key}", None):
            found |= {f"set_{key}({value!r})": complaint(key, setter, value) for value in values}
    if name == "virtual_air":
        block.stop()
    assert {case: text for case, text in found.items() if text} == {}


@pytest.mark.parametrize(
    ("key", "value"),
    [("scenario", 3), ("name", 3), ("radio", 3), ("overrides", ["a=1"]), ("overrides", "a='1")],
)
def test_a_node_names_what_is_wrong(key, value):
    with pytest.raises(InputError, match=f"{key} must be"):
        gr_relay.Node.load(**{"scenario": "one-way", "name": "relay", key: value})


@pytest.mark.parametrize("name", ["radio_sink", "radio_source"])
def test_a_radio_refuses_a_gain_or_a_frequency_that_is_no_number(name):
    block = getattr(gr_relay, name)(gr_relay.Node.load("one-way", "relay"))
    with pytest.raises(InputError, match="gain must be a number"):
        block.set_gain("20 dB")
    with pytest.raises(InputError, match="frequency must be a number above 0"):
        block.set_frequency(-1)


def test_whole_floats_and_numpy_numbers_count_as_whole_numbers():
    for two in (2.0, np.int64(2), np.float64(2)):
        assert gr_relay.slot_gate(1e6, two).input_signature().min_streams() == 2
        assert gr_relay.SpreadingCodes(groups=two).width == 8
        assert len(gr_relay.FrameFormat(used=6 * two).subcarriers) == 12
