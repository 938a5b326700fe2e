import numpy as np
import pytest

from gr_relay import Pdu, simulate
from gr_relay.bindings.node_blocks import is_processor
from gr_relay.node.node import Node
from gr_relay.scenario import load_scenario
from gr_relay.schemes.scfdma_two_way import radio
from network_runs import counters, measure, transfer
from pdu_answers import through

NAME = "scfdma-two-way"
LEAD = 128
PACKETS = np.random.default_rng(0).integers(256, size=(2, 300), dtype=np.uint8)


def uplink(*settings):
    """Return the settings and the uplink's slot."""
    scenario = load_scenario(NAME, [f"frame.bytes={PACKETS.shape[1]}", *settings], on_air=True)
    return scenario.settings, scenario.network().slot("uplink")


def arriving(slot, user, gains, late=0, offset_hz=0):
    """Return one user's share of the relay's window, [antennas, samples]."""
    burst = through(Pdu(PACKETS[user]), *radio.transmitter(slot, user)).data
    window = np.pad(burst, (LEAD + late, LEAD - late))
    return np.outer(
        gains, window * np.exp(2j * np.pi * offset_hz / 1.92e6 * np.arange(len(window)))
    )


def received(settings, slot, window, noise=1e-3):
    rng = np.random.default_rng(1)
    window = window + np.sqrt(noise / 2) * (rng.normal(size=(*window.shape, 2)) @ [1, 1j])
    pdu = Pdu(window.astype(np.complex64), {"lead": LEAD, "antennas": 2})
    return through(pdu, *radio.receiver(settings, slot, 2))


@pytest.mark.parametrize("name", ["user1", "relay"])
def test_every_step_of_a_node_is_a_processor(name):
    chains = Node.load(NAME, name).role.chains()
    assert set(chains) == {"uplink", "broadcast"}
    assert all(is_processor(step.to_basic_block()) for chain in chains.values() for step in chain)


@pytest.mark.parametrize("pilots", ["average", "per-slot"])
def test_the_relay_bears_each_users_own_timing_error_and_carrier_offset(pilots):
    settings, slot = uplink(f"pilots={pilots}")
    window = arriving(slot, 0, [1, 1j], -6, 250) + arriving(slot, 1, [1, -0.5], 14, -180)
    pdu = received(settings, slot, window)
    assert list(pdu.meta["senders_ok"]) == [1, 1]
    np.testing.assert_array_equal(pdu.data, PACKETS.ravel())
    np.testing.assert_allclose(pdu.meta["turn"] / (2 * np.pi) * 12e3, [250, -180], atol=3)
    assert pdu.meta["snr_db"] > 25


@pytest.mark.parametrize("csi", ["ls", "ml", "ml-noise"])
def test_a_silent_user_is_not_credited_with_the_others_packet(csi):
    settings, slot = uplink(f"csi={csi}")
    pdu = received(settings, slot, arriving(slot, 1, [1, 1j], late=3))
    assert list(pdu.meta["senders_ok"]) == [0, 1]


@pytest.mark.parametrize(("level", "noise"), [(0, 0), (0, 1), (np.nan, 0)])
def test_silence_noise_and_nan_are_marked_as_nothing_heard(level, noise):
    settings, slot = uplink()
    pdu = received(settings, slot, np.full((2, slot.samples + 2 * LEAD), level), noise)
    assert (pdu.meta["stage"], pdu.meta["crc_ok"]) == ("detection", False)


def test_two_pairs_swap_files_of_different_sizes(tmp_path):
    report = transfer(tmp_path, NAME, "users=4", sizes=(12_000, 3_000, 500, 9_000))
    ends = [(flow["from"][-1], flow["to"][-1]) for flow in report["flows"]]
    assert ends == [("0", "1"), ("1", "0"), ("2", "3"), ("3", "2")]
    relay = counters(report, "relay")
    assert relay["packets_coded"] > 0
    assert relay["packets_alone"] > 0


def test_three_users_reach_the_relay_over_links_that_do_not_fade(tmp_path):
    report = transfer(
        tmp_path, NAME, "users=3 csi=ml-noise channel=awgn", sizes=(5_000, 6_000, 7_000)
    )
    assert [flow["to"] for flow in report["flows"]] == ["relay"] * 3


def test_files_cross_whole_although_packets_are_lost(tmp_path):
    report = transfer(tmp_path, NAME, "air.doppler_hz=10", sizes=(30_000, 30_000), snr_db=8)
    assert all(flow["packets_lost"] > 0 for flow in report["flows"])


@pytest.mark.parametrize("size", [50_000, pytest.param(300_000, marks=pytest.mark.acceptance)])
def test_network_coding_gains_on_one_way_relaying(tmp_path, size):
    folders = [tmp_path / "coded", tmp_path / "routed"]
    for folder in folders:
        folder.mkdir()
    coded = transfer(folders[0], NAME, sizes=(size, size))
    same_link = "waveform=scfdma relay=df channel=etu equalizer=mmse"
    routed = transfer(folders[1], "one-way", same_link, sizes=(size,))
    assert 1.6 <= 2 * routed["air_seconds"] / coded["air_seconds"] <= 2


@pytest.mark.parametrize("packets", [150, pytest.param(1500, marks=pytest.mark.acceptance)])
def test_the_measured_error_rate_is_within_a_decibel_of_the_simulated_one(packets):
    (point,) = measure(NAME, snr_db="12", packets=packets)
    radio = {"link": "end-to-end", "resource_blocks": 6, "regularisation": 1}
    worse, better = simulate(NAME, [11, 13], radio, trials=2000, seed=1, workers=1)["ber"]
    assert better < point["ber"] < worse
