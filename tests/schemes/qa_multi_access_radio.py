"""The nodes' stages on channels made here, and whole networks on the virtual air."""

import numpy as np
import pytest

from gr_relay.channel.fading import add_noise
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.phy.pdu import Pdu
from gr_relay.phy.relaying.compute_forward import ComputeForward
from gr_relay.scenario import load_scenario
from gr_relay.schemes.multi_access import stages
from gr_relay.schemes.multi_access.settings import MultiAccessSettings
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from network_runs import counters, measure, transfer

LEAD = 128
PACKETS = np.random.default_rng(0).integers(256, size=(2, 200), dtype=np.uint8)
TO_RELAY = np.array([[1j, -0.6], [0.7, 0.9]])
PARALLEL = np.array([[1j, -0.6], [1j, -0.6]])
DIRECT = 0.8 * np.exp([[0, -0.8j]])


def one_round(settings, to_relay=TO_RELAY, direct=DIRECT, idle=(), miss=0, relay_heard=True):
    """Return the relay's metadata and the destination's answer. `miss` misaligns one source."""
    settings = MultiAccessSettings.parse(settings_from(settings))
    layout, rng = (
        stages.Layout(settings, FrameSettings(bytes=200, code="none")),
        np.random.default_rng(1),
    )

    def window(slot, channel, bursts):
        samples = add_noise(rng, np.pad(channel @ bursts, ((0, 0), (LEAD, LEAD))), 1e-3)
        meta = {"slot": slot, "round": 5, "lead": LEAD, "antennas": len(channel)}
        return Pdu(samples.ravel(), meta)

    bursts = np.zeros((2, layout.sources.samples), complex)
    for port, told in enumerate(to_relay[0] * [1, np.exp(1j * miss)]):
        sending = stages.Sending(layout, port)
        meta = {"response": np.full(72, told)} if settings.aligns else {}
        packet = PACKETS[port, : 0 if port in idle else None]
        bursts[port] = sending.modulate(sending.encode(Pdu(packet, meta))).data

    relaying, receiving = stages.Relaying(layout), stages.Receiving(layout)
    result = relaying.receive(window("sources", to_relay[: settings.relay_rx_antennas], bursts))
    if "gains" in result.meta:
        processor, meta = ComputeForward(settings.modulation, settings.variant), result.meta
        sums, weights = processor.compute(result.data.reshape(-1, 72), meta["gains"], meta["noise"])
        result = result.replace(sums, weights=weights)
    sent = np.zeros((settings.relay_tx_antennas, layout.relay.samples))
    if result.meta["forward"] and relay_heard:
        sent = relaying.modulate(result).data.reshape(sent.shape)
    receiving.detect(window("sources", direct, bursts))
    hop = np.array([[0.6 - 0.6j, 0.8j]])[:, : len(sent)]
    return result.meta, receiving.decode(receiving.detect(window("relay", hop, sent)))


def delivered(answer):
    """Which packets are whole; those must be the ones sent."""
    whole = answer.meta["whole"]
    np.testing.assert_array_equal(answer.data.reshape(2, -1)[whole], PACKETS[whole])
    return whole.tolist()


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
    assert delivered(answer) == answer.meta["present"].tolist() == [False, True]
    meta, answer = one_round(f"relay={relay}", idle=[0, 1])
    assert not meta["forward"]
    assert "whole" not in answer.meta


@pytest.mark.parametrize(
    ("to_relay", "miss", "protocol"),
    [(TO_RELAY, 0, "df"), (PARALLEL, 0, "cof"), (PARALLEL, 1, "af")],
)
def test_the_hybrid_chooses_by_crcs_and_alignment(to_relay, miss, protocol):
    meta, answer = one_round("relay=hybrid", to_relay, miss=miss)
    assert meta["protocol"] == protocol
    assert meta["phases"] == pytest.approx([0, -miss], abs=0.02)
    assert delivered(answer) == [True, True]


@pytest.mark.parametrize("relay", ["af", "df", "cof"])
def test_a_strong_source_is_not_taken_for_the_weak_one(relay):
    """With one equation, both estimates are mostly the strong source's symbols."""
    to_relay = np.array([[1, 0.1], [1, 0.1]])
    _, answer = one_round(f"relay={relay} equalizer=mmse", to_relay, direct=0 * DIRECT)
    assert delivered(answer) == [True, False]


def test_a_decoding_relay_keeps_what_fails_its_crc():
    meta, _ = one_round("relay=df", PARALLEL)
    assert (meta["stage"], meta["forward"]) == ("payload", False)


@pytest.mark.parametrize("relay", ["af", "df", "cof", "hybrid"])
@pytest.mark.parametrize("fill", [0, np.nan])
def test_any_window_is_answered(relay, fill):
    layout = stages.Layout(MultiAccessSettings(relay=relay), FrameSettings(bytes=16))
    meta = {"slot": "relay", "round": 0, "lead": LEAD, "antennas": 2}
    window = Pdu(np.full(6000, fill, np.complex64), meta)
    for stage in (stages.Relaying(layout).receive, stages.Receiving(layout).detect):
        assert stage(window).meta["stage"] == "detection"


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
