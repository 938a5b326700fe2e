"""The tables [air] and [[links]], and measured profiles as spreadsheets save them."""

import numpy as np
import pytest

from gr_relay.channel.profiles import delay_profile
from gr_relay.channel.settings import AirSettings, LinkSettings
from gr_relay.scenario import load_scenario
from gr_relay.support.errors import InputError

PLAIN = "delay (ns),power (dB)\n0,0\n310.5,-1.5\n1090,-10\n"


def profile_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "meß raum.CSV"
    path.write_bytes(text.encode(encoding))
    return delay_profile(str(path))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace(" (ns),power (dB)", ",power\n[ns],[dB]\n# by the window"), "utf-8"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        (
            "Power; delay profile of lab 2;\n;;\n"
            "Tap;Delay [ns];Power [dB]\n1;0;0\n;;\n2;310,5;-1,5\n3;1.090;-10\n",
            "utf-8",
        ),
        ('Delay_us,Power_dB\n0,0\n"0,3105","-1,5"\n"1,09",-10\n', "utf-8"),
        ("Power (dBm) , DELAY / µs\n-60, 0\n\u221261.5, 0.3105\n-70, 1.090\n\n", "utf-8"),
        ("delay s;power linear\n0;1\n3,105E-07;0,707945784\n1,09E-06;0,1\n", "cp1252"),
    ],
)
def test_every_saved_form_gives_the_same_profile(tmp_path, text, encoding):
    profile = profile_of(tmp_path, text, encoding)
    powers = 10 ** (np.array([0, -1.5, -10]) / 10)
    np.testing.assert_allclose(profile.delays, [0, 310.5e-9, 1090e-9])
    np.testing.assert_allclose(profile.powers, powers / powers.sum())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0\n30,-1\n", "no row names the columns"),
        ("delay,power (dB)\n0,0\n", "'delay' needs a unit"),
        ("delay (ns),power (dB)\n", "0 paths"),
        ("delay (ns),power (dB)\n0,0\n30,-1,5\n", "line 3 has more cells"),
        ("delay (ns);power (dB)\n0;0\n1.090;-3\n", "line 3: '1.090' could be thousands"),
        ("delay (ns);power (dB)\n0,5;0\n30;-1.5\n", "mixes decimal points and decimal commas"),
        ("delay (ns),power (dB)\n0,0\n30,n/a\n", "line 3: 'n/a' is not a number"),
        ("delay (ns),power (dB)\n#N/A,0\n30,-3\n", "line 2: '#n/a' is not a number"),
        ("delay (ns),power (dB)\n-5,0\n", "not negative"),
        ("delay (ns),power (linear)\n0,0\n30,-3\n", "are they in dB"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"raum.CSV: .*{cause}"):
        profile_of(tmp_path, text)


def links_of(scenario):
    return {(link.sender, link.receiver): link for link in scenario.network().links}


def test_links_change_add_and_cut_the_schemes_own(tmp_path):
    (tmp_path / "lab.csv").write_text(PLAIN)
    (tmp_path / "lab.toml").write_text("""
        scheme = "one-way"
        snr_db = 20
        air.channel = "ETU"
        links = [
            {from = "source", to = "relay", snr_db = "7 dB", delay = 2.5},
            {from="source", to="Destination", gain_db=-10, channel="lab.csv", both_ways=false},
            {from = "destination", to = "relay", cut = true, both_ways = false},
        ]""")
    scenario = load_scenario(tmp_path / "lab.toml", ["path_loss_exponent=0"], on_air=True)
    found = {ends: (k.gain_db, k.delay, k.profile.name) for ends, k in links_of(scenario).items()}
    assert found == {
        ("source", "relay"): (-13, 2.5, "etu"),
        ("relay", "source"): (-13, 2.5, "etu"),
        ("relay", "destination"): (0, 0, "etu"),
        ("source", "destination"): (-10, 0, "lab.csv"),
    }
    assert links_of(scenario.with_values({"snr_db": 0}))["source", "relay"].gain_db == 7


def test_a_link_has_one_level():
    with pytest.raises(InputError, match="not both"):
        LinkSettings.parse({"from": "a", "to": "b", "snr_db": 1, "gain_db": 1})


@pytest.mark.parametrize(
    "typed", ["localhost:4000", "TCP://127.0.0.1:4000", " tcp://LocalHost:4000 "]
)
def test_addresses_as_people_type_them(typed):
    assert AirSettings.parse({"address": typed}).address == "tcp://127.0.0.1:4000"


@pytest.mark.parametrize(
    "address", ["4000", "udp://127.0.0.1:1", "tcp://127.0.0.1:70000", "ipc://" + "x" * 108]
)
def test_bad_addresses_are_refused(address):
    with pytest.raises(InputError, match=r"no address|1 to 107 bytes"):
        AirSettings.parse({"address": address})


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "192.0.2.1", "127.0.0.1.example.org"])
def test_beyond_loopback_needs_a_key(host):
    with pytest.raises(InputError, match="needs a CURVE key"):
        AirSettings.parse({"address": f"tcp://{host}:4000"})
    assert (
        AirSettings.parse({"address": f"tcp://{host}:4000", "key": "lab.key"}).key.name == "lab.key"
    )
