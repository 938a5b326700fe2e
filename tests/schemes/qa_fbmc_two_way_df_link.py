"""The link: its stages on made-up windows, its error rate, and whole runs."""

import numpy as np
import pytest

from gr_relay import load_scenario
from gr_relay.channel.fading import add_noise, convolve, draw_taps
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.schemes.api.error_rates import q_function
from gr_relay.schemes.fbmc_two_way_df import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.burst import Arrival, Heard, through
from gr_relay.schemes.fbmc_two_way_df.link import TwoWayLink
from gr_relay.schemes.fbmc_two_way_df.stages import Stages
from gr_relay.schemes.fbmc_two_way_df.uplink import CANCELLED, REPORT_BYTES
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from reference_values import estimate

NAME, BYTES, LEAD, RATE = "fbmc-two-way-df", 600, 128, 1.92e6
NO_REPORT = {"report": b"", "report_number": 0}


class Rig:
    """Three nodes' stages, over channels that hold still, with offsets in carrier and time."""

    def __init__(self, seed=0, snr_db=30, offsets_hz=(35, -20), **settings):
        radio = {"link": True, "power": "sic", "active_subcarriers": 72}
        self.settings = TwoWayDfSettings(**radio | settings)
        self.link = TwoWayLink(self.settings, BYTES, "conv")
        *self.terminals, self.relay = (Stages(self.link) for _ in range(3))
        self.rng = np.random.default_rng(seed)
        self.taps = draw_taps(self.rng, self.settings.profile, 1, 2) * 10 ** (snr_db / 20)
        self.packets = self.rng.integers(256, size=(2, BYTES), dtype=np.uint8)
        self.offsets_hz = offsets_hz

    def arriving(self, terminal, burst):
        faded = convolve(np.roll(np.pad(burst, LEAD), 3 * terminal), self.taps[terminal])
        turns = self.offsets_hz[terminal] / RATE * np.arange(len(faded)) + self.rng.random()
        return faded * np.exp(2j * np.pi * turns)

    def window(self, samples):
        return Pdu(add_noise(self.rng, samples), {"lead": LEAD})

    def burst(self, terminal, report):
        pdu = Pdu(self.packets[terminal], report)
        return self.terminals[terminal].pre_equalizer(terminal, pdu).data

    def access(self, reports):
        """`reports` holds, for each terminal that sends, the metadata that it last heard."""
        heard = sum(self.arriving(t, self.burst(t, report)) for t, report in reports.items())
        return self.relay.successive_decoder(self.window(heard))

    def broadcast(self, decoded, terminal):
        coded = np.resize(decoded.data, self.link.xor_codec.n_bytes)
        burst = self.relay.modulator(decoded.replace(coded)).data
        got = self.terminals[terminal].equalizer(self.window(self.arriving(terminal, burst)))
        assert got.meta["crc_ok"]
        np.testing.assert_array_equal(got.data, coded)
        return got.meta

    def settled(self):
        first = self.access({0: NO_REPORT, 1: NO_REPORT})
        return {terminal: self.broadcast(first, terminal) for terminal in (0, 1)}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("channel", ["veh-a", "awgn"])
def test_the_relay_decodes_both_once_its_report_is_heard(seed, channel):
    rig = Rig(seed, channel=channel)
    decoded = rig.access(rig.settled())
    assert decoded.meta["stage"] == "ok"
    np.testing.assert_array_equal(decoded.data, rig.packets.ravel())
    assert max(decoded.meta["report_errors"]) < 0.05


def test_pre_equalisers_make_the_real_part_enough():
    rig = Rig(power="equal")
    multitap, access = rig.link.multitap, rig.link.access
    sent = access.arrange(0, rig.link.codec.encode(rig.packets[0]))
    powers = abs(rig.taps[0]) ** 2
    timing = round(powers @ np.arange(40) / powers.sum())

    def match(report):
        body = rig.burst(0, report)[access.body_start :]
        heard = convolve(body, rig.taps[0])
        grid = multitap.analyze(heard, np.ones((1, 72)), len(sent), timing, first=2)
        delays = np.exp(2j * np.pi * np.outer(np.arange(-2, 2, 0.05), np.arange(72)) / 128)
        gains = (grid * sent).mean(0)
        return abs(delays @ gains).max() / abs(gains).sum()

    assert match(rig.settled()[0]) > 0.97 > 0.9 > match(NO_REPORT)


def test_terminals_may_use_different_reports():
    rig = Rig()
    old, new = rig.settled(), rig.settled()
    assert old[0]["report_number"] != new[1]["report_number"]
    assert rig.access({0: old[0], 1: new[1]}).meta["senders_ok"].all()


@pytest.mark.parametrize("sender", [0, 1])
def test_one_terminal_may_be_idle(sender):
    rig = Rig()
    decoded = rig.access({sender: rig.settled()[sender]})
    assert list(decoded.meta["senders_detected"]) == [sender == 0, sender == 1]
    assert decoded.meta["stage"] == "ok"
    np.testing.assert_array_equal(decoded.data.reshape(2, -1)[sender], rig.packets[sender])


def test_a_report_that_the_relay_never_made_is_not_guessed():
    rig = Rig()
    decoded = rig.access({0: rig.settled()[0] | {"report_number": 200}})
    assert decoded.meta["stage"] == "header"
    assert not decoded.meta["senders_ok"].any()


def test_one_terminal_never_passes_for_the_other():
    rig = Rig(channel="awgn")
    identity = np.outer([0, 0, 1, 0, 0], np.ones(72))
    arrival = Arrival(Paths(np.zeros(1), np.ones(1)))
    for taken_for in (0, 1):
        heard = Heard(rig.burst(0, NO_REPORT), 1e-3, {taken_for: arrival})
        decoded = rig.link.decode_access(heard, {taken_for: identity})
        assert decoded[taken_for].crc_ok == (taken_for == 0)


def test_any_report_gives_a_burst_within_the_power_budget():
    rig = Rig()
    full = np.sum(abs(rig.burst(0, NO_REPORT)) ** 2)
    for report in [b"\xff" * REPORT_BYTES, b"x", *(rig.rng.bytes(REPORT_BYTES) for _ in range(20))]:
        energy = np.sum(abs(rig.burst(0, {"report": report, "report_number": 1})) ** 2)
        assert 0 < energy < 1.05 * full


@pytest.mark.parametrize("fill", [0, 1, np.nan, np.inf, 1e30, "noise"])
@pytest.mark.parametrize("length", [0, 500, 14_000])
def test_stages_survive_any_window(fill, length):
    rig = Rig()
    samples = np.full(length, 0 if fill == "noise" else fill, np.complex64)
    window = rig.window(samples) if fill == "noise" else Pdu(samples, {"lead": LEAD})
    decoded = rig.relay.successive_decoder(window)
    assert decoded.meta["stage"] != "ok"
    assert not decoded.meta["senders_ok"].any()
    assert not rig.terminals[0].equalizer(window).meta["crc_ok"]


def test_cancellation_leaves_less_than_the_powers_assume():
    rig = Rig(snr_db=50, power="equal")
    access = rig.link.access
    clean = rig.arriving(0, rig.burst(0, NO_REPORT))
    heard = access.sound(rig.window(clean).data, LEAD)
    values = access.arrange(0, rig.link.codec.encode(rig.packets[0]))
    identity = np.outer([0, 0, 1, 0, 0], np.ones(72))
    rest = access.without(heard.samples, heard.arrivals[0], values, identity)
    body = slice(access.body_start + 500, -1500)
    assert np.mean(abs(rest[body]) ** 2) < 1e-3 * np.mean(abs(clean[body]) ** 2)


def test_a_path_between_samples_delays_a_tone():
    frequencies = np.linspace(-0.375, 0.375, 16)
    tones = np.exp(2j * np.pi * np.outer(frequencies, np.arange(100)))
    first, late = through(Paths(np.array([3.4]), np.array([1j])), tones)
    expected = 1j * np.exp(2j * np.pi * frequencies * (first + 60 - 3.4))
    np.testing.assert_allclose(late[:, 60], expected, atol=2e-3)


def test_the_simulated_link_errs_as_superposed_pam_does():
    """Without fading the relay meets the levels +-a +-b, and the XOR errs across +-a."""
    snr = 10 ** (15 / 10)
    b = np.sqrt(np.sqrt(snr * (1 + CANCELLED * snr) + 0.25) - 0.5)
    settings = "link=on power=sic channel=awgn active_subcarriers=72"
    ber = estimate(NAME, settings, 15, "ber", 40).value
    assert ber == pytest.approx(q_function(b), rel=0.06)


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("power=potdc", "empties subcarriers"),
        ("waveform=ofdm", "baseline"),
        ("csi=perfect", "estimate their channels"),
        ("phase=ma", "both slots"),
        ("rate_ratio=2", "one size"),
        ("link_code=conv", "frame.code"),
        ("active_subcarriers=all", "guard band"),
    ],
)
def test_radios_refuse_with_the_reason(setting, complaint):
    with pytest.raises(InputError, match=complaint):
        load_scenario(NAME, [setting], on_air=True).network()


def test_files_of_different_lengths_cross_through_fed_back_filters(tmp_path):
    report = transfer(tmp_path, NAME, sizes=(40_000, 12_000))
    relay, terminal = counters(report, "relay"), counters(report, "terminal1")
    assert relay["packets_coded"] >= 10
    assert relay["packets_alone"] >= 10
    assert relay["report_error_db"] < -6
    assert terminal["bursts_with_report"] >= 0.7 * terminal["bursts_sent"]["access"]


@pytest.mark.acceptance
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_100_kb_cross_with_few_losses(tmp_path, seed):
    report = transfer(tmp_path, NAME, sizes=(100_000, 100_000), options=("--seed", seed))
    assert all(flow["packets_lost"] <= 8 for flow in report["flows"])


@pytest.mark.acceptance
def test_the_measured_error_rate_is_near_the_simulated_one():
    (measured,) = measure(NAME, snr_db="20", packets=200)
    simulated = estimate(NAME, "link=on power=sic active_subcarriers=72", 20, "ber", 200).value
    assert 0.5 * simulated < measured["ber"] < 3 * simulated
