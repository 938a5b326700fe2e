"""The link: its chains on made-up windows, its error rate, and whole runs."""

import numpy as np
import pytest

import gr_relay
from gr_relay import load_scenario
from gr_relay.bindings.multitap import CANCELLATION_RESIDUE
from gr_relay.channel.fading import add_noise, convolve, draw_taps
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.waveforms.multitap import Multitap
from gr_relay.schemes.api.error_rates import q_function
from gr_relay.schemes.fbmc_two_way_df import TwoWayDfSettings
from gr_relay.schemes.fbmc_two_way_df.processing import layouts
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import answers, through
from reference_values import estimate

NAME, BYTES, LEAD, RATE = "fbmc-two-way-df", 600, 128, 1.92e6
NO_REPORT = {}


class Rig:
    """Three nodes' chains, over channels that hold still, with offsets in carrier and time."""

    def __init__(self, seed=0, snr_db=30, offsets_hz=(35, -20), power="sic", **settings):
        settings = TwoWayDfSettings(link=True, power=power, active_subcarriers=72, **settings)
        self.slots, self.power = layouts(settings, BYTES, "conv"), power
        access, link = self.slots.access, self.slots.feedback
        self.front = [
            gr_relay.slot_demodulator(access, keeps="burst"),
            gr_relay.sounding_predictor(link),
            gr_relay.channel_report(link, relative=True),
            gr_relay.pre_equalizer_lookup(access, link, power=power),
        ]
        self.decoder = gr_relay.successive_decoder(access, self.slots.codec)
        self.listener = [
            gr_relay.slot_demodulator(self.slots.broadcast, keeps="burst"),
            gr_relay.multitap_equalizer(self.slots.broadcast),
            gr_relay.packet_decoder(self.slots.xor_codec),
        ]
        self.rng = np.random.default_rng(seed)
        self.taps = draw_taps(self.rng, settings.profile, 1, 2) * 10 ** (snr_db / 20)
        self.packets = self.rng.integers(256, size=(2, BYTES), dtype=np.uint8)
        self.offsets_hz = offsets_hz

    def arriving(self, terminal, burst):
        faded = convolve(np.roll(np.pad(burst, LEAD), 3 * terminal), self.taps[terminal])
        turns = self.offsets_hz[terminal] / RATE * np.arange(len(faded)) + self.rng.random()
        return faded * np.exp(2j * np.pi * turns)

    def window(self, samples):
        return Pdu(add_noise(self.rng, samples), {"lead": LEAD})

    def burst(self, terminal, report, port=None):
        access, link = self.slots.access, self.slots.feedback
        return through(
            Pdu(self.packets[terminal], report),
            gr_relay.packet_encoder(self.slots.codec, terminal),
            gr_relay.pre_equalizer_design(access, link, terminal, power=self.power),
            gr_relay.multitap_modulator(access, terminal if port is None else port),
        ).data

    def hear(self, samples):
        return through(self.window(samples), *self.front, self.decoder)

    def access(self, reports):
        """`reports` holds, for each terminal that sends, the metadata that it last heard."""
        return self.hear(sum(self.arriving(t, self.burst(t, r)) for t, r in reports.items()))

    def broadcast(self, decoded, terminal):
        slots, coded = self.slots, np.resize(decoded.data, self.slots.xor_codec.n_bytes)
        sender = gr_relay.packet_encoder(slots.xor_codec), gr_relay.slot_modulator(slots.broadcast)
        burst = through(Pdu(coded, {}), *sender).data
        got = through(self.window(self.arriving(terminal, burst)), *self.listener)
        assert got.meta["crc_ok"]
        np.testing.assert_array_equal(got.data, coded)
        news = Pdu.of_bytes(b"", report=decoded.meta["report"])
        burst = through(news, gr_relay.report_modulator(slots.feedback)).data
        window = self.window(self.arriving(terminal, burst))
        return {
            "report": through(window, gr_relay.report_demodulator(slots.feedback)).meta["report"]
        }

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
    assert max(decoded.meta["power.report_error_db"]) < 0.05


def test_without_cancellation_only_the_stronger_is_decoded():
    rig = Rig()
    reports = rig.settled()
    rig.decoder.set_cancels(False)
    decoded = rig.access(reports)
    assert decoded.meta["stage"] == "payload"
    assert list(decoded.meta["senders_ok"]).index(1) == (abs(rig.taps) ** 2).sum(1).argmax()


def test_pre_equalisers_make_the_real_part_enough():
    rig = Rig(power="equal")
    multitap, access = Multitap(128, 72), rig.slots.access
    symbols = through(Pdu(rig.packets[0], {}), gr_relay.packet_encoder(rig.slots.codec)).data
    sent = access.grid(0, symbols)[access.training.rows :].real
    powers = abs(rig.taps[0]) ** 2
    timing = round(powers @ np.arange(40) / powers.sum())

    def match(report):
        body = rig.burst(0, report)[access.training.samples :]
        heard = convolve(body, rig.taps[0])
        grid = multitap.analyze(heard, np.ones((1, 72)), len(sent), timing)
        delays = np.exp(2j * np.pi * np.outer(np.arange(-2, 2, 0.05), np.arange(72)) / 128)
        gains = (grid * sent).mean(0)
        return abs(delays @ gains).max() / abs(gains).sum()

    assert match(rig.settled()[0]) > 0.97 > 0.9 > match(NO_REPORT)


def test_terminals_may_use_different_reports():
    rig = Rig()
    old, new = rig.settled(), rig.settled()
    assert old[0]["report"].tobytes() != new[1]["report"].tobytes()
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
    report = rig.settled()[0]["report"].copy()
    report[-1] ^= 1
    decoded = rig.access({0: {"report": report}})
    assert decoded.meta["stage"] == "header"
    assert not decoded.meta["senders_ok"].any()


@pytest.mark.parametrize(("later", "kept"), [(128, True), (129, False), (-1, False)])
def test_a_terminal_drops_a_report_that_the_relay_may_have_forgotten(later, kept):
    rig = Rig()
    design = gr_relay.pre_equalizer_design(rig.slots.access, rig.slots.feedback)
    symbols = np.ones(8, np.complex64)
    through(Pdu(symbols, rig.settled()[0] | {"round": 10}), design)
    taps = through(Pdu(symbols, {"round": 10 + later}), design).meta["precoder"].reshape(5, 72)
    assert taps[0].any() == kept


def test_one_terminal_never_passes_for_the_other():
    rig = Rig(channel="awgn")
    for taken_for in (0, 1):
        decoded = rig.hear(rig.arriving(0, rig.burst(0, NO_REPORT, port=taken_for)))
        assert decoded.meta["senders_detected"][taken_for]
        assert decoded.meta["senders_ok"][taken_for] == (taken_for == 0)


def test_any_report_gives_a_burst_within_the_power_budget():
    rig = Rig()
    full, size = np.sum(abs(rig.burst(0, NO_REPORT)) ** 2), rig.slots.feedback.packet.n_bytes
    head = rig.settled()[0]["report"].tobytes()[:16]  # random bytes seldom pass for a head
    noises = [rig.rng.bytes(size) for _ in range(20)]
    plausible = [2 * (head + noise[: size // 2 - 16]) for noise in noises]
    for report in [b"\xff" * size, b"x", *noises, *plausible]:
        energy = np.sum(abs(rig.burst(0, {"report": report})) ** 2)
        assert 0 < energy < 1.05 * full


@pytest.mark.parametrize("fill", [0, 1, np.nan, np.inf, 1e30, "noise"])
@pytest.mark.parametrize("length", [0, 500, 14_000])
def test_chains_survive_any_window(fill, length):
    rig = Rig()
    samples = np.full(length, 0 if fill == "noise" else fill, np.complex64)
    window = rig.window(samples) if fill == "noise" else Pdu(samples, {"lead": LEAD})
    decoded = through(window, *rig.front, rig.decoder)
    assert decoded.meta.get("stage") != "ok"
    assert not np.any(decoded.meta.get("senders_ok"))
    assert not through(window, *rig.listener).meta.get("crc_ok")


def test_cancellation_leaves_less_than_the_powers_assume():
    rig = Rig(snr_db=50, power="equal")
    head = rig.slots.access.training.samples
    clean, other = (rig.arriving(terminal, rig.burst(terminal, NO_REPORT)) for terminal in (0, 1))
    other[LEAD + head :] = 0  # it is expected, and leaves nothing to mask what remains
    heard = through(rig.window(clean + 0.1 * other), *rig.front)
    (rest,) = answers(rig.decoder, [("in", heard)], 1, port="rest")
    body = slice(head + 500, -500)
    assert np.mean(abs(rest.data[body]) ** 2) < 1e-3 * np.mean(abs(clean[body]) ** 2)


def test_the_simulated_link_errs_as_superposed_pam_does():
    """Without fading the relay meets the levels +-a +-b, and the XOR errs across +-a."""
    snr = 10 ** (15 / 10)
    b = np.sqrt(np.sqrt(snr * (1 + CANCELLATION_RESIDUE * snr) + 0.25) - 0.5)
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
