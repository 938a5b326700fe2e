"""Values mean the same however they are typed, and what is ambiguous is refused."""

import pickle
from typing import Annotated, Literal

import numpy as np
import pytest
from pydantic import Field, model_validator

from gr_relay.support.settings import (
    Decibels,
    Frequency,
    Hertz,
    SampleRate,
    Seconds,
    SettingError,
    Settings,
    Switch,
)


class Table(Settings):
    frequency: Frequency | None = None
    rate: SampleRate = 1.92e6
    doppler_hz: Hertz = 1.0
    gain: Decibels = Field(0.0, le=90)
    turnaround: Seconds = 0.02
    direct_link: Switch = False
    modulation: Literal["qpsk", "16qam"] = "qpsk"
    waveform: Literal["fbmc", "ofdm", "scfdma"] = "fbmc"
    diversity: Literal["off", "tail-biting"] = "tail-biting"
    stages: Literal[1, 2, 3] = 2
    used: Literal["all"] | Annotated[int, Field(ge=2)] = "all"
    position: float = 0.5
    channels: tuple[int, ...] = (0,)
    serial: str = ""
    sender: str = Field("a", alias="from")

    @model_validator(mode="after")
    def _check(self):
        if self.waveform == "ofdm" and self.stages == 3:
            raise ValueError("ofdm has no stages")
        return self


@pytest.mark.parametrize(
    ("key", "meaning", "spellings"),
    [
        (
            "frequency",
            915e6,
            [915e6, 915_000_000, "915e6", "915M", "915 MHz", "915mhz", ".915 GHz"],
        ),
        ("frequency", 915e6, ["915\u00a0MHz", "915 000 000", "915,000,000", "915_000_000 Hz"]),
        ("frequency", None, ["None", None]),
        ("rate", 1.92e6, ["1.92M", "1.92 MS/s", "1920 ksps", "1.92 MHz", np.float32(1.92e6)]),
        ("doppler_hz", 0.5, [0.5, "500 mHz", "0.5 HZ"]),
        ("doppler_hz", -2e6, ["-2M", "\u22122 MHz", "-2000 kHz"]),
        ("gain", 20.0, [20, "20", "20 dB", "+20DB"]),
        ("turnaround", 0.02, ["20 ms", "20MS", "20000 \u00b5s", "0.02 s", "2e-2"]),
        ("direct_link", True, [True, "On", "YES", "true", 1]),
        ("direct_link", False, [False, "off", "No", "FALSE", "0"]),
        ("modulation", "16qam", ["16-QAM", "QAM16", "16 qam", "qam_16"]),
        ("waveform", "scfdma", ["SC-FDMA"]),
        ("waveform", "ofdm", ["CP-OFDM"]),
        ("diversity", "off", [False, "no", "OFF"]),
        ("stages", 3, ["3", 3.0, np.int64(3)]),
        ("used", 1000, ["1000", "1e3", 1000.0]),
        ("used", "all", ["ALL"]),
        ("channels", (0, 1), [[0, 1], "0,1", "0; 1", ["0", "1"]]),
        ("channels", (1,), [1, "1"]),
        ("serial", "0123e4", ["0123e4"]),
    ],
)
def test_spellings_mean_the_same(key, meaning, spellings):
    for spelling in spellings:
        assert getattr(Table.parse({key: spelling}), key) == meaning, spelling


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("frequency", 915, "915 MHz"),
        ("frequency", "2.4", "2.4 GHz"),
        ("frequency", "2,4 GHz", "decimal point"),
        ("frequency", "915 dB", "unit"),
        ("frequency", "-915M", "limits"),
        ("rate", 1.92, "1.92 MS/s"),
        ("doppler_hz", "5 mhz", "ambiguous"),
        ("gain", "20 dBm", "unit"),
        ("gain", 91, "at most 90"),
        ("gain", float("nan"), "not a level"),
        ("position", "0,5", "decimal point"),
        ("position", float("inf"), "not a number"),
        ("position", "1e999", "too large"),
        ("position", True, "not a number"),
        ("direct_link", "maybe", "on or off"),
        ("modulation", "qspk", "did you mean 'qpsk'"),
        ("stages", 4, "1, 2, 3"),
        ("stages", True, "1, 2, 3"),
        ("used", "1", "at least 2"),
        ("used", 2.5, "whole number"),
        ("modulaton", "qpsk", "did you mean 'modulation'"),
    ],
)
def test_refusal_names_key_and_cause(key, value, words):
    with pytest.raises(SettingError, match=words) as refusal:
        Table.parse({key: value})
    assert refusal.value.key == key


def test_keys_match_in_any_case_but_only_once():
    assert Table.parse({"Direct-Link": "on", "FROM": "b"}) == Table(direct_link=True, sender="b")
    with pytest.raises(SettingError, match="twice"):
        Table.parse({"gain": 1, "Gain": 2})


def test_copies_are_checked_again():
    table = Table(stages=3, sender="b")
    assert table.replace(gain="3 dB") == Table(stages=3, sender="b", gain=3)
    assert Table.parse(table.to_dict()) == table
    with pytest.raises(SettingError, match=r"^ofdm has no stages$"):
        table.replace(waveform="ofdm")


def test_refusal_survives_the_way_back_from_a_worker():
    error = pickle.loads(pickle.dumps(SettingError("gain", "too high")))
    assert (error.key, str(error)) == ("gain", "gain: too high")
