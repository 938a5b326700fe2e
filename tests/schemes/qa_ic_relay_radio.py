"""ic-relay over its waveform, and between real nodes."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.channel.fading import add_noise, complex_noise, convolve
from gr_relay.schemes.ic_relay.processing import FORMAT, SUBCARRIERS, slot_of
from gr_relay.support.errors import InputError
from network_runs import measure, transfer
from pdu_answers import through
from reference_values import estimate

LEAD = 128


SLOT = slot_of(antennas=4, rows=8)


def modulate(rows, source):
    modulator = gr_relay.slot_modulator(SLOT, 2 * source, 2, 2, training_gain=0.5**0.5)
    return through(Pdu(rows.ravel()), modulator).data


def demodulate(samples):
    padded = np.pad(samples, ((0, 0), (LEAD, LEAD)))
    window = Pdu(padded.ravel(), {"antennas": len(samples), "lead": LEAD})
    return through(window, gr_relay.slot_demodulator(SLOT), gr_relay.code_block_channel(SLOT, 2, 2))


def test_over_ofdm_each_subcarrier_is_the_simulators_flat_channel():
    rng = np.random.default_rng(4)
    rows = complex_noise(rng, (2, 2, 8, SUBCARRIERS), 0.5)
    bursts = np.stack([modulate(rows[j], j) for j in range(2)])
    taps = complex_noise(rng, (2, 2, 2, 3)) * [1, 0.4, 0.2]
    samples = convolve(bursts.reshape(2, 1, 2, -1), taps).sum((0, 2))
    heard = demodulate(add_noise(rng, samples, 1e-4))

    channel = heard.meta["channel"].reshape(2, 2, 2, 4, SUBCARRIERS)
    flat = np.einsum("jranu,janu->rnu", np.repeat(channel, 2, 3), rows)
    assert np.mean(abs(heard.data - flat.ravel()) ** 2) == pytest.approx(1, abs=0.35)  # the noise
    response = np.fft.fft(taps, FORMAT.fft_size)[..., FORMAT.subcarriers]
    np.testing.assert_allclose(abs(channel[..., 0, :]) / 100, abs(response), rtol=0.15, atol=0.02)


@pytest.mark.parametrize("sample", [0, np.nan])
def test_a_slot_with_nobody_in_it_is_marked(sample):
    heard = demodulate(np.full((2, SLOT.samples), sample, np.complex64))
    assert (heard.meta["stage"], heard.data.size) == ("detection", 0)


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("variant=tdma-dstc", "baseline"),
        ("relay_gain=average", "clip"),
        ("csi=perfect", "estimate"),
        ("destinations=3", "destinations <= users"),
    ],
)
def test_what_radios_cannot_do_is_refused(setting, reason):
    with pytest.raises(InputError, match=reason):
        gr_relay.load_scenario("ic-relay", [setting], on_air=True).network()


def test_each_of_two_destinations_gets_its_own_file_though_one_source_ends_early(tmp_path):
    settings = "destinations=2 source_antennas=4 relay_antennas=3 modulation=16qam air.channel=eva"
    report = transfer(tmp_path, "ic-relay", settings, sizes=(12_000, 2000))
    assert [flow["to"] for flow in report["flows"]] == ["destination1", "destination2"]


@pytest.mark.acceptance
@pytest.mark.parametrize(
    "settings",
    [
        "users=4 source_antennas=4 relay_antennas=4 destination_antennas=4 modulation=qpsk",
        "source_antennas=1 modulation=8psk",
        "source_antennas=3 modulation=16psk air.channel=awgn",
        "modulation=qpsk links.source2.relay.gain_db=15",
    ],
)
def test_other_networks_deliver_different_files(tmp_path, settings):
    transfer(
        tmp_path,
        "ic-relay",
        settings,
        sizes=(10_000, 10_001, 10_002, 10_003)[: 4 if "users=4" in settings else 2],
    )


@pytest.mark.acceptance
def test_the_nodes_lose_less_than_1_db_against_the_simulator():
    (measured,) = measure("ic-relay", "frame.bytes=200", snr_db="10", packets=600)
    best, worst = (estimate("ic-relay", "relay_gain=block", x, "ber", 100_000) for x in (10.5, 9))
    assert best.value < measured["ber"] < worst.value
