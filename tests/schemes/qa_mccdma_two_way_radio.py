"""The stages on samples, the prediction, and whole networks."""

from functools import reduce

import numpy as np
import pytest

from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import complex_noise, convolve, frequency_response
from gr_relay.phy.feedback import Report
from gr_relay.schemes.api.role import Seat
from gr_relay.schemes.mccdma_two_way.layout import BROADCAST, FFT_SIZE, UPLINK, Layout
from gr_relay.schemes.mccdma_two_way.prediction import TrendPredictor
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import answers
from reference_values import estimate

SCHEME, LEAD = "mccdma-two-way", 128
FOUR_FILES = (3000, 3100, 1000, 3300)


def run_chain(chain, pdu):
    def step(pdu, stage):
        is_block = hasattr(stage, "to_basic_block")
        return (
            answers(stage, [("in", pdu)], 1)[0] if is_block else Pdu.from_pmt(stage(pdu).to_pmt())
        )

    return reduce(step, chain.values(), pdu)


class Bench:
    """The roles' own chains, joined by multipath in the time domain, with perfect feedback."""

    def __init__(self, settings=""):
        scenario = load_scenario(SCHEME, settings.split(), on_air=True)
        network, self.layout = scenario.network(), Layout(scenario.settings, scenario.frame)
        seats = (
            Seat(name, scenario.settings, scenario.frame, network, 1.92e6, None)
            for name in network.names
        )
        *self.users, self.relay = map(scenario.scheme.role, seats)
        self.rng = np.random.default_rng(4)
        self.taps = complex_noise(self.rng, (len(self.users), 5), 1 / 5)
        self.packets = [self.rng.bytes(scenario.frame.bytes) for _ in self.users]
        self.framed = [self.layout.framed(*each) for each in enumerate(self.packets)]

    def window(self, slot, samples):
        padded = np.pad(samples, LEAD)
        return Pdu(
            padded + complex_noise(self.rng, padded.size, 1e-5), {"slot": slot, "lead": LEAD}
        )

    def uplink(self, turn=1):
        channels = frequency_response(self.taps, FFT_SIZE, self.layout.uplink.training.used)
        heard = 0
        for index, user in enumerate(self.users):
            known = {"channel": channels[index], "partner_channel": channels[index ^ 1]}
            burst = run_chain(user.transmit_chain(), Pdu.of_bytes(self.framed[index], **known))
            heard = heard + convolve(burst.data, self.taps[index]) * turn ** (index % 2)
        return run_chain(self.relay.receive_chain(), self.window(UPLINK, heard))

    def downlink(self, forwarded, index, **meta):
        burst = run_chain(self.relay.transmit_chain(), Pdu(forwarded, {"slot": BROADCAST}))
        window = self.window(BROADCAST, convolve(burst.data, self.taps[index]))
        return run_chain(self.users[index].receive_chain(), window.replace(window.data, **meta))


@pytest.mark.parametrize(
    "settings", ["", "relay=af", "variant=sa modulation=bpsk", "code=one-tap pairs=3 subcarriers=6"]
)
def test_the_waveform_keeps_what_the_simulator_assumes(settings):
    bench = Bench(f"frame.code=none {settings}")
    heard = bench.uplink()
    assert abs(heard.meta["misalignment"]).max() < 0.02
    assert heard.meta["leakage"].max() < 1e-4
    for index in (0, 3):
        known = {"echo": bench.framed[index]} if "af" in settings else {"own": bench.packets[index]}
        found = bench.downlink(heard.data, index, **known)
        assert found.meta["crc_ok"]
        assert found.data.tobytes() == bench.packets[index ^ 1]


def test_the_relay_measures_a_phase_error_and_decodes_through_it():
    heard = Bench().uplink(turn=np.complex64(np.exp(-0.7j)))
    np.testing.assert_allclose(heard.meta["misalignment"], 0.7, atol=0.02)
    assert heard.meta["whole"].all()


@pytest.mark.parametrize("sender", [1, 3])
def test_only_the_partners_packet_is_taken(sender):
    bench = Bench()
    framed = bench.layout.framed(sender, bench.packets[1]), bench.layout.framed(sender - 1, b"")
    coded = np.bitwise_xor(*(np.frombuffer(each, np.uint8) for each in framed))
    assert bench.downlink(np.tile(coded, 2), 0).meta["crc_ok"] == (sender == 1)


@pytest.mark.parametrize("relay", ["df", "af"])
@pytest.mark.parametrize("value", [0, np.nan])
def test_silence_and_nonsense_are_marked(relay, value):
    bench = Bench(f"relay={relay}")
    user = bench.users[0]
    for role, slot in ((bench.relay, UPLINK), (user, BROADCAST), (user, "feedback")):
        window = Pdu(np.full(20_000, value, np.complex64), {"slot": slot, "lead": LEAD})
        found = run_chain(role.receive_chain(), window)
        assert found.meta["stage"] != "ok"
        assert not found.data.size


def test_prediction_follows_a_turning_phase_and_a_changing_shape():
    start, slope = complex_noise(np.random.default_rng(1), (2, 64))

    def channel(time):
        return (start + 3 * time * slope) * np.exp(2j * np.pi * 20 * time)

    predictor = TrendPredictor()
    for time in (0, 0.02, 0.04):
        assert predictor.predict(0.1) is None
        predictor.update(Report(channel(time), time))
    predictor.update(Report(slope, 0.01))
    # The last report, even with its phase put right, is off by 0.18^2 = 0.03.
    assert np.mean(abs(predictor.predict(0.1) - channel(0.1)) ** 2) < 1e-4


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("variant=nsa", "baseline"),
        ("analysis=asymptotic", "formula"),
        ("phase_error_deg=5", "of their own"),
        ("csi=perfect", "estimate"),
        ("pairs=16 subcarriers=16", "at most 8"),
        ("subcarriers=32", "at most 16"),
        ("air.fading=per-burst", "continuous"),
    ],
)
def test_refusals(setting, reason):
    with pytest.raises(InputError, match=reason):
        load_scenario(SCHEME, setting.split(), on_air=True).network()


def test_two_pairs_swap_four_files_and_the_alignment_is_reported(tmp_path):
    report = transfer(tmp_path, SCHEME, sizes=FOUR_FILES)
    relay = counters(report, "relay")
    assert len(report["flows"]) == 4
    assert 0 < relay["alignment_error_deg"] < 15
    assert relay["crosstalk_db"] < -15
    assert 40 < counters(report, "user1b")["feedback_delay_ms"] < 100


@pytest.mark.acceptance
@pytest.mark.parametrize(
    ("settings", "size"),
    [("", 100_000), ("relay=af", 5000), ("pairs=3 subcarriers=6 code=one-tap", 2000)],
)
def test_larger_transfers(tmp_path, settings, size):
    transfer(tmp_path, SCHEME, settings, sizes=[size + extra for extra in range(4)])


@pytest.mark.acceptance
def test_radios_come_within_two_decibels_of_the_simulator():
    (point,) = measure(SCHEME, snr_db="15", packets=400)
    same = "pairs=2 subcarriers=4 taps=4"
    better, worse = (estimate(SCHEME, same, snr, "ber", 20_000).value for snr in (16, 13))
    assert better < point["ber"] < worse
