"""The chains on samples, the prediction, and whole networks."""

import numpy as np
import pytest

from example_runs import carry
from gr_relay import Pdu, load_scenario
from gr_relay.channel.fading import complex_noise, convolve, frequency_response
from gr_relay.phy.feedback.reports import Predictor, Report
from gr_relay.schemes.api.role import Seat, Turn
from gr_relay.schemes.mccdma_two_way.processing import FFT_SIZE
from gr_relay.support import paths
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import through
from reference_values import estimate

SCHEME, LEAD = "mccdma-two-way", 128
FOUR_FILES = (3000, 3100, 1000, 3300)


class Bench:
    """The roles' own chains, joined by multipath in the time domain, with perfect feedback."""

    def __init__(self, settings=""):
        scenario = load_scenario(SCHEME, settings.split(), on_air=True)
        network = scenario.network()
        seats = (
            Seat(name, scenario.settings, scenario.frame, network, 1.92e6, self)
            for name in network.names
        )
        *self.users, self.relay = map(scenario.scheme.role, seats)
        self.layout, self.names = self.relay.layout, network.names
        self.rng = np.random.default_rng(4)
        self.taps = complex_noise(self.rng, (len(self.users), 5), 1 / 5)
        self.packets = [self.rng.bytes(scenario.frame.bytes) for _ in self.users]

    def take(self, flow, round):
        return self.packets[self.names.index(flow.sender)]

    def hear(self, role, slot, samples):
        padded = np.pad(samples, LEAD)
        meta = {"lead": LEAD, **role.listen(Turn(slot, 0, 0))}
        window = Pdu(padded + complex_noise(self.rng, padded.size, 1e-5), meta)
        return through(window, *role.chains()[slot])

    def uplink(self, turn=1, silent=()):
        channels = frequency_response(self.taps, FFT_SIZE, self.layout.uplink.training.used)
        heard = 0
        for index, user in enumerate(self.users):
            pdu = Pdu.of_bytes(b"") if index in silent else user.payload(Turn("uplink", 0, 0))
            pdu = pdu.replace(
                pdu.data, channel=channels[index], partner_channel=channels[index ^ 1]
            )
            burst = through(pdu, *user.chains()["uplink"])
            heard = heard + convolve(burst.data, self.taps[index]) * turn ** (index % 2)
        return self.hear(self.relay, "uplink", heard)

    def downlink(self, burst, index):
        return self.hear(self.users[index], "broadcast", convolve(burst.data, self.taps[index]))

    def broadcast(self, forwarded):
        return through(Pdu(forwarded), *self.relay.chains()["broadcast"])


@pytest.mark.parametrize(
    "settings", ["", "relay=af", "variant=sa modulation=bpsk", "code=one-tap pairs=3 subcarriers=6"]
)
def test_the_waveform_keeps_what_the_simulator_assumes(settings):
    bench = Bench(f"frame.code=none {settings}")
    heard = bench.uplink()
    assert abs(heard.meta["angle.alignment_error_deg"]).max() < 0.02
    assert heard.meta["power.crosstalk_db"].max() < 1e-4
    for index in (0, 3):
        found = bench.downlink(bench.broadcast(heard.data), index)
        assert found.meta["crc_ok"]
        assert found.data.tobytes() == bench.packets[index ^ 1]


def test_the_relay_measures_a_phase_error_and_decodes_through_it():
    heard = Bench().uplink(turn=np.complex64(np.exp(-0.7j)))
    np.testing.assert_allclose(heard.meta["angle.alignment_error_deg"], 0.7, atol=0.02)
    assert heard.meta["pairs_ok"].all()


@pytest.mark.parametrize("relay", ["df", "af"])
def test_the_relay_forwards_once_both_users_of_some_pair_send(relay):
    bench = Bench(f"relay={relay}")
    training = bench.uplink(silent=(0, 3))
    assert (training.data.size, training.meta["stage"]) == (0, "ok")
    assert "report" in training.meta
    heard = bench.uplink(silent=(0,))
    assert heard.meta["count.sums_heard"] == 1
    burst = bench.broadcast(heard.data)
    assert [bench.downlink(burst, user).meta["crc_ok"] for user in (1, 2)] == [False, True]


@pytest.mark.parametrize("pair", [0, 1])
def test_only_the_partners_packet_is_taken(pair):
    bench = Bench()
    encoder, *rest = bench.relay.chains()["broadcast"]
    symbols = through(Pdu.of_bytes(bench.users[1].coded(bench.packets[1]), source=pair), encoder)
    on_both_codes = through(Pdu(np.tile(symbols.data, 2)), *rest)
    assert bench.downlink(on_both_codes, 0).meta["crc_ok"] == (pair == 0)


@pytest.mark.parametrize("relay", ["df", "af"])
@pytest.mark.parametrize("value", [0, np.nan])
def test_silence_and_nonsense_are_marked(relay, value):
    bench = Bench(f"relay={relay}")
    user = bench.users[0]
    for role, slot in ((bench.relay, "uplink"), (user, "broadcast"), (user, "feedback")):
        window = Pdu(np.full(20_000, value, np.complex64), {"lead": LEAD})
        found = through(window, *role.chains()[slot])
        assert found.meta["stage"] != "ok"
        assert not found.data.size


def test_prediction_follows_a_turning_phase_and_a_changing_shape():
    start, slope = complex_noise(np.random.default_rng(1), (2, 64))

    def channel(time):
        return (start + 3 * time * slope) * np.exp(2j * np.pi * 20 * time)

    predictor = Predictor((64,), "trend")
    for time in (0, 0.02, 0.04):
        predictor.update(Report(channel(time), time))
    predictor.update(Report(slope, 0.01))
    # The last report, even with its phase put right, is off by 0.18^2 = 0.03.
    assert np.mean(abs(predictor.predict(0.1) - channel(0.1)) ** 2) < 1e-4


def test_a_user_only_trains_until_its_reports_show_a_trend():
    bench = Bench()
    user, codec = bench.users[0], bench.layout.feedback.codec
    for time in (0, 1, 1.02, 1.04):
        assert not user.send(Turn("uplink", 0, time)).data.size
        report = codec.encode(Report(np.ones(64, np.complex64), time)) if time else b""
        user.heard(Turn("feedback", 0, time), Pdu.of_bytes(b"", report=np.frombuffer(report, "u1")))
    assert user.send(Turn("uplink", 0, 1.1)).data.size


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


@pytest.mark.acceptance
def test_the_flowgraphs_for_an_amplifying_relay_carry_the_files(tmp_path):
    folder = paths.examples() / SCHEME
    flowgraphs = {"relay": folder / "relay_af.grc", "user1b": folder / "user_af.grc"}
    carry(tmp_path, SCHEME, flowgraphs, "relay=af")
