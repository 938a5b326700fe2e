"""Scenario files, --set and radio defaults."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from gr_relay.scenario import Scenario, load_scenario, parse_snr_points
from gr_relay.support.errors import InputError

CHAIN = Path(__file__).with_name("chain_scheme.py")
HEAD = 'scheme = "chain_scheme.py"\n'
CLEAN = f"""{HEAD}version = 1
snr_db = 20  # caf\u00e9
seed = 7
[settings]
modulation = "16qam"
direct_link = true
[radio]
frequency = 915e6
channels = [0, 1]
[nodes.relay]
tx_gain = 10
args = "name=Zo\u00eb"
[[links]]
from = "source"
to = "relay"
gain_db = -3
"""
AS_TYPED = """Scheme = chain_scheme.py
SNR-dB = 20 dB
SEED = "7"
[Settings]
Modulation =\u00a0\u201c16-QAM\u201d
Direct-Link = True # as Python has it
[RADIO]
Frequency = 915M
Channels = 0, 1
[Nodes.Relay]
TX_Gain = "10 dB"
args = name=Zo\u00eb
[[Links]]
From = Source
To = RELAY
gain_db = \u22123
"""


@pytest.fixture
def save(tmp_path):
    folder = tmp_path / "mes sc\u00e9narios"
    folder.mkdir()
    shutil.copy(CHAIN, folder)

    def write(text, encoding="utf-8", newline="\n"):
        path = folder / "scenario.toml"
        path.write_text(text, encoding=encoding, newline=newline)
        return path

    return write


def test_file_gives_every_table(save):
    scenario = load_scenario(save(CLEAN), on_air=True)
    assert (scenario.scheme.name, scenario.snr_db, scenario.seed) == ("chain", 20, 7)
    assert (scenario.settings.modulation, scenario.settings.direct_link) == ("16qam", True)
    relay, source = scenario.radio_of("relay"), scenario.radio_of("source")
    assert (relay.tx_gain, relay.frequency, relay.args) == (10, 915e6, "name=Zo\u00eb")
    assert (source.tx_gain, source.frequency, source.args) == (0, 915e6, "")
    gains = {(link.sender, link.receiver): link.gain_db for link in scenario.network().links}
    assert (gains["source", "relay"], gains["relay", "destination"]) == (-3, 0)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_any_editor_saves_the_same_scenario(save, encoding, newline):
    clean = load_scenario(save(CLEAN))
    assert load_scenario(save(CLEAN, encoding, newline)) == clean
    assert load_scenario(save(AS_TYPED, encoding, newline)) == clean


def test_code_page_is_harmless_in_a_comment_and_refused_in_a_value(save):
    assert load_scenario(save(CLEAN.replace("\u00eb", "e"), "cp1252")).snr_db == 20
    with pytest.raises(InputError, match=r"nodes\.relay\.args.*UTF-8"):
        load_scenario(save(CLEAN, "cp1252"))


def test_folder_stands_for_its_scenario_file(save):
    assert load_scenario(save(CLEAN).parent).seed == 7


def test_files_are_found_beside_the_scenario(save):
    path = save(HEAD + '[air]\nkey = "secret"')
    assert load_scenario(path).air.key == path.parent / "secret"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed = 1", "scheme: missing"),
        ('scheme = "oneway2"', "scheme: unknown scheme 'oneway2'; did you mean 'one-way'"),
        ('scheme = "absent.py"', "absent.py: no such file"),
        (HEAD + "version = 2", "version: format 2 is unknown"),
        (HEAD + "snr_db = 12,5", "snr_db: the comma"),
        (HEAD + "snr_db = nan", "snr_db: nan is not"),
        (HEAD + "seed = -1", "seed: -1 is outside"),
        (HEAD + "seed = 1\nseed = 2", "line 3.*twice"),
        (HEAD + "seed = 1\nSeed = 2", "seed: given twice"),
        (HEAD + "[air", "line 2"),
        (HEAD + 'modulation = "qpsk"', r"modulation.*of \[settings\]"),
        (HEAD + "[setings]\nused = 2", "did you mean 'settings'"),
        (HEAD + "[settings]\nseed = 2", "belongs at the top"),
        (HEAD + "[settings]\nposition = 0,5", "position: the comma"),
        (HEAD + "[settings]\nsubcarriers = 1e9", "subcarriers: .* at most 1024"),
        (HEAD + "[radio]\nfrequency = 915", "radio.frequency: 915 is ambiguous"),
        (HEAD + "[radio]\nfrequncy = 915e6", "radio.frequncy: .*did you mean 'frequency'"),
        (HEAD + "air = 3", "air: expected a table"),
        (HEAD + "[nodes]\ntx_gain = 3", "nodes.tx_gain: expected a table"),
        (HEAD + "[nodes.rely]\ntx_gain = 3", "no node 'rely'; did you mean 'relay'"),
        (HEAD + "[nodes.relay]\nrate = 1e6", "nodes.relay.rate: .*the same rate"),
        (HEAD + "[nodes.relay]\ntx_gain=1\n[nodes.Relay]\ntx_gain=2", "given twice"),
        (HEAD + '[[links]]\nfrom = "source"', "each link needs"),
        (HEAD + '[[links]]\nfrom = "source"\nto = "moon"', "no node 'moon'"),
        (HEAD + '[[links]]\nfrom = "source"\nto = "relay"\n' * 2, "given twice"),
        (HEAD + "#" * 2**20, "limit"),
    ],
    ids=lambda text: text[-30:],
)
def test_refusal_names_file_key_and_cause(save, text, message):
    with pytest.raises(InputError, match=rf"scenario\.toml.*{message}"):
        load_scenario(save(text), on_air=True)


def test_set_beats_the_file_in_any_spelling(save):
    overrides = ["MODULATION=QPSK", "air.ppm = 5", "nodes.RELAY.tx-gain=3 dB", "snr_db=-5"]
    overrides += ["links.source.relay.gain_db=-9", "radio.args=serial=0123", "radio.channels=[1]"]
    scenario = load_scenario(save(CLEAN), overrides)
    assert (scenario.settings.modulation, scenario.air.ppm, scenario.snr_db) == ("qpsk", 5, -5)
    assert (scenario.radio.args, scenario.radio.channels) == ("serial=0123", (1,))
    assert scenario.radio_of("relay").tx_gain == 3
    assert [link.gain_db for link in scenario.links] == [-9]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("used", "key=value"),
        ("ppm=5", "did you mean air.ppm"),
        ("aire.ppm=5", "did you mean 'air'"),
        ("radio.channels=[0", "unmatched"),
        ("relay_name=Source", "source and Source clash"),
        ("nodes.relay.kind=usrp", "cannot hear each other"),
    ],
)
def test_bad_override_is_refused(override, message):
    with pytest.raises(InputError, match=message):
        load_scenario(CHAIN, [override], on_air=True).network()


def test_radio_defaults_fill_only_what_is_not_given():
    assert load_scenario(CHAIN, on_air=False).settings.used is None
    on_air = load_scenario(CHAIN, on_air=True, defaults={"frame.code": "none"})
    assert on_air.radio_changes == {"used": 72, "radio.sync": "shared-clock", "frame.code": "none"}
    assert not on_air.is_given("frame.code")
    overrides = ["used=none", "frame.code=conv"]
    given = load_scenario(CHAIN, overrides, on_air=True, defaults={"frame.code": "none"})
    assert (given.settings.used, given.frame.code) == (None, "conv")
    assert given.radio_changes == {"radio.sync": "shared-clock"}
    assert given.is_given("frame.code")


def test_clash_with_a_radio_default_names_the_default():
    with pytest.raises(InputError, match="used=72 is a radio default"):
        load_scenario(CHAIN, ["subcarriers=64"], on_air=True)


def test_radio_default_may_follow_other_settings():
    rules = {"used": lambda settings: settings.subcarriers // 2}
    scheme = replace(load_scenario(CHAIN).scheme, radio_defaults=rules)
    scenario = load_scenario(scheme, ["subcarriers=64"], on_air=True)
    assert scenario.radio_changes == {"used": 32}
    assert scenario.with_values({"subcarriers": 256}).settings.used == 128
    assert load_scenario(scheme, ["used=10"], on_air=True).settings.used == 10


def test_copy_with_other_values_is_checked():
    scenario = load_scenario(CHAIN, on_air=True)
    changed = scenario.with_values({"used": 24, "air.ppm": 0, "snr_db": 3})
    assert (changed.settings.used, changed.air.ppm, changed.snr_db) == (24, 0, 3)
    assert scenario.settings.used == 72
    with pytest.raises(InputError, match="position"):
        scenario.with_values({"position": 2})


def test_record_gives_the_same_scenario_back(save):
    scenario = load_scenario(save(CLEAN), on_air=True)
    record = json.loads(json.dumps(scenario.to_dict()))
    for copy in Scenario.from_dict(record), pickle.loads(pickle.dumps(scenario)):
        assert copy == scenario
        assert copy.radio_changes == scenario.radio_changes
        assert copy.settings.model_fields_set == scenario.settings.model_fields_set


def test_record_beats_a_default_that_has_changed_since():
    record = load_scenario(CHAIN).to_dict()
    record["settings"]["subcarriers"] = 256
    assert Scenario.from_dict(record).settings.subcarriers == 256


def test_mistake_in_a_scheme_file_is_shown_with_its_line(tmp_path):
    (tmp_path / "broken.py").write_text("x = 1\ny = undefined\n")
    (tmp_path / "empty.py").write_text("")
    with pytest.raises(InputError, match=r"broken\.py, line 2: NameError"):
        load_scenario(tmp_path / "broken.py")
    with pytest.raises(InputError, match="needs SCHEME"):
        load_scenario(tmp_path / "empty.py")


@pytest.mark.parametrize(
    ("sweep", "points"),
    [
        ("-5:5:10", (-5, 0, 5, 10)),
        ("5,10 dB", (5, 10)),
        ("0:0.1:0.3", (0, 0.1, 0.2, 0.3)),
        ("10:-4:0", (10, 6, 2)),
        ("1:3,3,7", (1, 2, 3, 7)),
        ([1, "2:2:6"], (1, 2, 4, 6)),
        (4, (4,)),
    ],
)
def test_sweep(sweep, points):
    assert parse_snr_points(sweep) == points


@pytest.mark.parametrize("sweep", ["", "0:0:5", "0:20:2", "5:1:0", "1:2:3:4", "0:1e-9:9", "999"])
def test_sweep_that_cannot_be_meant_is_refused(sweep):
    with pytest.raises(InputError):
        parse_snr_points(sweep)
