"""The model of ``mimo-multihop``: theory, the relay's power, sizes and refusals."""

import numpy as np
import pytest

from gr_relay.channel.fading import complex_noise
from gr_relay.phy.antennas.detectors import apply_matrices
from gr_relay.schemes.api.simulation import BER, RATE
from gr_relay.schemes.mimo_multihop import processing
from gr_relay.schemes.mimo_multihop.settings import MimoSettings
from gr_relay.schemes.mimo_multihop.simulation import MimoSimulation
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate


def model(text):
    return MimoSimulation(MimoSettings.parse(settings_from(text)))


def test_the_theory_of_one_hop_is_the_closed_form_for_two_branches():
    def wrong(c, mean=50):
        m = np.sqrt(c * mean / (1 + c * mean))
        return (2 + m) * (1 - m) ** 2 / 4

    expected = (3 * wrong(0.1) + 2 * wrong(0.9) - wrong(2.5)) / 4
    theory = model("waveform=ofdm variant=inversion relay=none").theory(20)
    assert theory[BER] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "settings",
    [
        "relay=df relays=2",
        "relay_gain=per-stream relays=2 waveform=ofdm",
        "streams=1 tx_antennas=2 modulation=64qam",
    ],
)
def test_chains_follow_their_theory(settings):
    settings += " variant=inversion channel=rayleigh subcarriers=16 path_loss_exponent=2"
    found = estimate("mimo-multihop", settings, 6, "ber", 3000)
    assert found.half_width < 0.1 * found.value
    assert found.value == pytest.approx(model(settings).theory(6)[BER], abs=1.5 * found.half_width)


@pytest.mark.parametrize("settings", ["", "variant=inversion", "variant=inversion waveform=ofdm"])
def test_no_theory_is_claimed_where_there_is_none(settings):
    assert not model(settings).theory(10)


@pytest.mark.parametrize(
    "settings",
    [
        "relays=5",
        "variant=zf tx_antennas=4 streams=3",
        "variant=svd tx_antennas=2 rx_antennas=4",
        "tx_antennas=3 rx_antennas=4 iterations=200",
        "decoder=mmse modulation=64qam active_subcarriers=10",
        "waveform=ofdm channel=ped-a tx_antennas=8 rx_antennas=8 streams=7",
    ],
)
def test_nothing_is_wrong_without_noise_or_interference(settings):
    simulation = model(f"channel=rayleigh subcarriers=16 {settings}")
    assert not simulation.run(np.random.default_rng(1), 10, 70)[BER].counts.any()


@pytest.mark.parametrize(
    ("settings", "warned"),
    [("", False), ("streams=1", True), ("tx_antennas=2", True), ("streams=1 iterations=10", False)],
)
def test_too_few_iterations_are_warned_of(settings, warned):
    assert any("converged" in text for text in model(settings).warnings()) == warned


def test_the_rate_pays_for_hops_and_prefix():
    outcomes = model("waveform=ofdm subcarriers=128 relays=3").run(np.random.default_rng(1), 1, 0)
    assert outcomes[RATE] == pytest.approx(2 * 4 / 4 / 1.25)


@pytest.mark.parametrize("decoder", ["paper", "mmse"])
@pytest.mark.parametrize("gain", ["common", "per-stream"])
def test_an_af_relay_sends_unit_power_with_its_noise(gain, decoder):
    settings = MimoSettings(waveform="ofdm", subcarriers=16, relay_gain=gain, decoder=decoder)
    rng, noise = np.random.default_rng(2), 0.5
    channel, equal = complex_noise(rng, (3, 3, 16)), processing.equal_amplitudes(settings)
    precoded = apply_matrices(channel, processing.precoders(settings, channel, noise))
    received = apply_matrices(precoded * equal, complex_noise(rng, (2, 10_000, 16)))
    received += complex_noise(rng, received.shape, noise)
    streams = processing.separate(settings, received, precoded, equal, noise)
    sent = streams.symbols * processing.relay_amplitudes(settings, streams)[:, None]
    powers = (abs(sent) ** 2).mean(1)
    np.testing.assert_allclose(powers.sum(0), 1, rtol=0.04)
    assert np.allclose(powers, 0.5, rtol=0.05) == (gain == "per-stream")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("streams=4", "needs as many antennas"),
        ("variant=zf tx_antennas=2", "at least rx_antennas"),
        ("subcarriers=100", "power of two"),
        ("active_subcarriers=2000", "up to 1024"),
        ("relay=df relay_gain=per-stream", "is for relay=af"),
        ("waveform=ofdm subcarriers=64", "16 samples, and veh-a needs 25"),
    ],
)
def test_settings_that_cannot_work_together_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        model(settings)
