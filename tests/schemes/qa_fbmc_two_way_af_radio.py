"""The chains of ``fbmc-two-way-af`` on windows that NumPy builds, and whole networks."""

import numpy as np
import pytest

import gr_relay
from gr_relay.channel.fading import add_noise
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.role import Seat
from gr_relay.schemes.fbmc_two_way_af.radio import role
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import through
from reference_values import estimate

SCHEME, LEAD = "fbmc-two-way-af", 128
PACKETS = [np.random.default_rng(side).bytes(1200) for side in range(2)]


class Modem:
    """The chains of the three nodes, as their roles make them."""

    def __init__(self, settings=""):
        scenario = gr_relay.load_scenario(SCHEME, settings.split(), on_air=True)
        network = scenario.network()
        self.slot = network.slot("access").layout
        *self.terminals, self.relay = (
            role(Seat(name, scenario.settings, scenario.frame, network, 1.92e6, None)).chains()
            for name in network.names
        )

    def burst(self, side, packet):
        return through(Pdu.of_bytes(packet), *self.terminals[side]["access"]).data

    def amplify(self, heard):
        return through(heard, *self.relay["access"])


def arriving(burst, taps=(1,), delay=0, offset=0.0):
    padded = np.pad(burst, (LEAD + delay, LEAD - delay))
    return np.convolve(padded, taps)[: len(padded)] * np.exp(
        2j * np.pi * offset * np.arange(len(padded))
    )


def window(samples, snr_db, seed=0, **meta):
    noisy = add_noise(np.random.default_rng(seed), samples, 10 ** (-snr_db / 10))
    return Pdu(noisy, {"lead": LEAD} | meta)


def at_terminal_a(modem, heard, own=PACKETS[0]):
    knowing = heard.replace(heard.data, own=np.frombuffer(own, np.uint8))
    return through(knowing, *modem.terminals[0]["broadcast"])


def wrong_bits(pdu, packet=PACKETS[1]):
    return int(np.unpackbits(pdu.data ^ np.frombuffer(packet, np.uint8)).sum())


@pytest.mark.parametrize("settings", ["", "prototype=rrc", "subcarriers=32", "frame.code=none"])
def test_the_partner_is_read_under_an_echo_30_db_stronger_on_another_time_and_carrier(settings):
    modem = Modem(settings)
    echo = arriving(modem.burst(0, PACKETS[0]), [30, 10j, 3], -40, 1e-4)
    partner = arriving(modem.burst(1, PACKETS[1]), [1j, 0.3], 25, -3e-5)
    found = at_terminal_a(modem, window(echo + partner, 20))
    assert found.meta["crc_ok"]
    assert found.data.tobytes() == PACKETS[1]


def test_a_partner_that_sends_the_same_bytes_is_not_cancelled():
    modem = Modem()
    both = arriving(modem.burst(0, PACKETS[0]) + modem.burst(1, PACKETS[0]))
    assert wrong_bits(at_terminal_a(modem, window(both, 20)), PACKETS[0]) == 0


def errors_on_a_long_channel(settings, snr_db, seed=0):
    modem = Modem(f"subcarriers=32 {settings}")
    echo = arriving(modem.burst(0, PACKETS[0]), [1, 0.5])
    partner = arriving(modem.burst(1, PACKETS[1]), [0.7, *[0] * 11, 1j], offset=2e-5)
    return wrong_bits(at_terminal_a(modem, window(echo + partner, snr_db, seed)))


def test_each_iteration_removes_errors_that_one_tap_leaves():
    one_tap, once, thrice = (
        errors_on_a_long_channel(f"frame.code=none {setting}", 30)
        for setting in ("variant=one-tap", "iterations=1", "iterations=3")
    )
    assert thrice < once < one_tap / 2


def test_the_decoder_in_the_loop_saves_packets():
    def lost(variant):
        return sum(errors_on_a_long_channel(variant, 8, seed) > 0 for seed in range(12))

    assert lost("variant=one-tap") >= 8
    assert lost("variant=sic") <= 3


def test_an_echo_alone_is_no_packet():
    modem = Modem()
    found = at_terminal_a(modem, window(arriving(modem.burst(0, PACKETS[0])), 40))
    assert found.meta["stage"] == "detection"


@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf])
def test_the_chains_survive_any_samples(value):
    modem = Modem()
    junk = Pdu(np.full(modem.slot.samples + 2 * LEAD, value, np.complex64), {"lead": LEAD})
    assert not modem.amplify(junk).meta["forward"]
    assert not at_terminal_a(modem, junk).meta["crc_ok"]


@pytest.mark.parametrize("gain", ["variable", "fixed"])
def test_the_relay_sends_one_terminals_power_in_every_burst_or_in_the_mean(gain):
    modem = Modem(f"relay_gain={gain}")
    bursts = [modem.burst(side, PACKETS[side]) for side in range(2)]
    both = arriving(bursts[0] + 0.5j * bursts[1])
    sent = [modem.amplify(window(level * both, 70)).data for level in (0.01, 0.03) * 8]
    powers = np.mean(abs(np.array(sent[-2:])) ** 2, axis=1) / np.mean(abs(bursts[0]) ** 2)
    assert powers == pytest.approx([1, 1] if gain == "variable" else [0.2, 1.8], rel=0.1)


@pytest.mark.parametrize(
    "setting",
    [
        "relay=none",
        "relay_gain=unit",
        "csi=perfect",
        "variant=genie",
        "preamble_symbols=8",
        "sample_rate=1.4e6",
        "subcarriers=8",
        "coding=none frame.code=conv",
    ],
)
def test_what_radios_cannot_do_is_refused_by_name(setting):
    with pytest.raises(InputError, match=setting.partition("=")[0]):
        gr_relay.load_scenario(SCHEME, setting.split(), on_air=True).network()


def test_two_files_cross_and_the_terminal_finds_how_strong_its_echo_is(tmp_path):
    settings = "channel=awgn links.terminal-a.relay.gain_db=15"
    report = transfer(tmp_path, SCHEME, settings, sizes=(12_000, 30_000))
    assert counters(report, "terminal-a")["echo_db"] == pytest.approx(15, abs=1)
    assert counters(report, "terminal-b")["echo_db"] == pytest.approx(-15, abs=1)


@pytest.mark.parametrize("size", [40_000, pytest.param(300_000, marks=pytest.mark.acceptance)])
def test_network_coding_gains_1_6_or_more_over_one_way(tmp_path, size):
    """Both have FBMC on 72 of 128 subcarriers, QPSK and the convolutional code by default."""

    def air_seconds(folder, scheme, sizes, seed):
        (tmp_path / folder).mkdir()
        report = transfer(tmp_path / folder, scheme, "", sizes, 40, ["--seed", seed])
        return report["air_seconds"]

    in_turn = air_seconds("there", "one-way", [size], 1) + air_seconds("back", "one-way", [size], 2)
    assert in_turn / air_seconds("both", SCHEME, [size, size], 1) >= 1.6


@pytest.mark.acceptance
def test_radios_lose_less_than_1_db_against_the_simulator():
    (point,) = measure(SCHEME, "channel=awgn", snr_db="12", packets=60)
    settings = "channel=awgn coding=none csi=perfect relay_gain=variable active_subcarriers=72"
    ideal, one_db_less = (
        estimate(SCHEME, f"{settings} subcarriers=128", snr_db, "ber", 200).value
        for snr_db in (12, 11)
    )
    assert 0.95 * ideal < point["ber"] < one_db_less
