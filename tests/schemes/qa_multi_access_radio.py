"""The nodes' chains on channels made here, and whole networks on the virtual air."""

import numpy as np
import pytest

from gr_relay.channel.fading import add_noise
from gr_relay.phy.pdu import Pdu
from gr_relay.scenario import load_scenario
from gr_relay.schemes.api.role import Seat, Turn
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer
from pdu_answers import through

LEAD = 128
PACKETS = np.random.default_rng(0).integers(256, size=(2, 200), dtype=np.uint8)
TO_RELAY = np.array([[1j, -0.6], [0.7, 0.9]])
PARALLEL = np.array([[1j, -0.6], [1j, -0.6]])
DIRECT = 0.8 * np.exp([[0, -0.8j]])


def roles_of(settings):
    scenario = load_scenario("multi-access", settings.split(), on_air=True)
    network, rate = scenario.network(), scenario.radio.rate
    seats = (
        Seat(name, scenario.settings, scenario.frame, network, rate, None) for name in network.names
    )
    return [scenario.scheme.role(seat) for seat in seats]


def one_round(settings, to_relay=TO_RELAY, direct=DIRECT, idle=(), miss=0, relay_heard=True):
    """Return the relay's answer and the destination's. `miss` misaligns one source."""
    *sources, relay, destination = roles_of(f"{settings} frame.bytes=200 frame.code=none")
    settings, rng = relay.seat.settings, np.random.default_rng(1)
    samples = relay.seat.network.slot("sources").samples

    def hear(role, slot, channel, bursts):
        window = add_noise(rng, np.pad(channel @ bursts, ((0, 0), (LEAD, LEAD))), 1e-3)
        meta = {"slot": slot, "round": 5, "lead": LEAD, "antennas": len(channel)}
        return through(Pdu(window.ravel(), meta), *role.chains()[slot])

    bursts = np.zeros((2, samples), complex)
    for port, told in enumerate(to_relay[0] * [1, np.exp(1j * miss)]):
        meta = {"channel": np.full(72, told)} if settings.aligns else {}
        packet = Pdu(PACKETS[port, : 0 if port in idle else None], meta)
        burst = through(packet, *sources[port].chains()["sources"]).data
        bursts[port, : len(burst)] = burst

    result = hear(relay, "sources", to_relay[: settings.relay_rx_antennas], bursts)
    relay.heard(Turn("sources", 5, 0), result)
    sent = np.zeros((settings.relay_tx_antennas, samples))
    if relay_heard and (waiting := relay.send(Turn("relay", 5, 0))):
        sent = through(waiting, *relay.chains()["relay"]).data.reshape(sent.shape)
    hear(destination, "sources", direct, bursts)
    return result, hear(destination, "relay", np.array([[0.6 - 0.6j, 0.8j]])[:, : len(sent)], sent)


def delivered(answer):
    """Which packets pass their CRC; those must be the ones sent."""
    crc_ok = answer.meta["senders_ok"] > 0
    np.testing.assert_array_equal(answer.data.reshape(2, -1)[crc_ok], PACKETS[crc_ok])
    return crc_ok.tolist()


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm"])
@pytest.mark.parametrize(
    "relay",
    ["af", "af equalizer=mmse", "df", "df relay_tx_antennas=2", "cof", "cof variant=integer"],
)
def test_one_antenna_gets_both_packets_only_through_the_relay(waveform, relay):
    settings = f"waveform={waveform} relay={relay}"
    assert delivered(one_round(settings)[1]) == [True, True]
    alone = one_round(settings, relay_heard=False)[1]
    assert delivered(alone) == [False, False]


@pytest.mark.parametrize("relay", ["af", "df", "cof", "hybrid"])
def test_idle_sources(relay):
    answer = one_round(f"relay={relay}", idle=[0], direct=0 * DIRECT)[1]
    assert delivered(answer) == answer.meta["senders_detected"].tolist() == [False, True]
    result, answer = one_round(f"relay={relay}", idle=[0, 1])
    assert result.data.size == 0
    assert "senders_ok" not in answer.meta


@pytest.mark.parametrize(
    ("to_relay", "miss", "protocol"),
    [(TO_RELAY, 0, "df"), (PARALLEL, 0, "cof"), (PARALLEL, 1, "af")],
)
def test_the_hybrid_chooses_by_crcs_and_alignment(to_relay, miss, protocol):
    result, answer = one_round("relay=hybrid", to_relay, miss=miss)
    assert result.meta["protocol"] == protocol
    assert result.meta["angle.alignment_error_deg"] == pytest.approx([0, -miss], abs=0.02)
    assert delivered(answer) == [True, True]


@pytest.mark.parametrize("relay", ["af", "df", "cof"])
def test_a_strong_source_is_not_taken_for_the_weak_one(relay):
    """With one equation, both estimates are mostly the strong source's symbols."""
    to_relay = np.array([[1, 0.1], [1, 0.1]])
    _, answer = one_round(f"relay={relay} equalizer=mmse", to_relay, direct=0 * DIRECT)
    assert delivered(answer) == [True, False]


def test_a_decoding_relay_keeps_what_fails_its_crc():
    result, _ = one_round("relay=df", PARALLEL)
    assert (result.meta["stage"], result.data.size) == ("payload", 0)


@pytest.mark.parametrize("relay", ["af", "df", "cof", "hybrid"])
@pytest.mark.parametrize("fill", [0, np.nan])
def test_any_window_is_answered(relay, fill):
    *_, middle, destination = roles_of(f"relay={relay} frame.bytes=16")
    meta = {"slot": "relay", "round": 0, "lead": LEAD, "antennas": 2}
    window = Pdu(np.full(6000, fill, np.complex64), meta)
    for chain in (middle.chains()["sources"], destination.chains()["relay"]):
        assert through(window, *chain).meta["stage"] == "detection"


@pytest.mark.parametrize("setting", ["relay_noise=off", "csi=perfect"])
def test_radios_refuse_what_only_a_simulator_can(setting):
    with pytest.raises(InputError, match="is for `simulate`"):
        load_scenario("multi-access", [setting], on_air=True).network()


SIZES = [(20_000, 9_000), pytest.param((100_000, 100_001), marks=pytest.mark.acceptance)]


@pytest.mark.parametrize("sizes", SIZES, ids=["quick", "full"])
@pytest.mark.parametrize("relay", ["af", "df", "cof", "hybrid"])
def test_two_different_files_arrive_whole(tmp_path, relay, sizes):
    report = transfer(tmp_path, "multi-access", f"relay={relay}", sizes)
    assert counters(report, "relay")["frames_" + relay.replace("hybrid", "df")] >= sizes[0] // 1200
    assert counters(report, "destination")["frames_solved"] >= sum(sizes) // 1200
    assert ("alignment_error_deg" in counters(report, "relay")) == (relay in ("cof", "hybrid"))


def test_feedback_aligns_the_sources_on_a_channel_that_stands_still(tmp_path):
    settings = "air.doppler_hz=0 radio.sync=shared-clock variant=integer"
    report = transfer(tmp_path, "multi-access", settings, (20_000, 20_001))
    assert counters(report, "relay")["alignment_error_deg"] < 6


@pytest.mark.acceptance
def test_the_relay_helps_where_direct_links_are_weak():
    weak = " ".join(f"links.source{n}.destination.gain_db=-15" for n in (1, 2))
    common = f"{weak} destination_antennas=2 frame.bytes=140 frame.code=conv air.fading=per-burst"
    alone, helped = (
        measure("multi-access", f"{common} relay={relay}", "25", 300)[0]["per"]
        for relay in ("none", "af")
    )
    assert helped < alone / 4
