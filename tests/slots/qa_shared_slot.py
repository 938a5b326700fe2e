"""Training and slot layout, through channels whose truth the test knows."""

import numpy as np
import pytest

from gr_relay.channel.fading import add_noise, complex_noise, convolve, frequency_response
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.slots.shared_slot import SharedSlot
from gr_relay.phy.slots.training import Training
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm
from gr_relay.support.errors import InputError

LEAD, RATE = 128, 1.92e6
WAVEFORMS = pytest.mark.parametrize(
    "waveform", [Fbmc(128, 72), Ofdm(128, 72)], ids=["fbmc", "ofdm"]
)


def window_of(rng, bursts, taps, delays, offsets_hz, noise):
    """Bursts [K, T] through taps [A, K, L]."""
    window = np.zeros((len(taps), bursts.shape[1] + 2 * LEAD), complex)
    for port, burst in enumerate(bursts):
        turned = burst * np.exp(2j * np.pi * offsets_hz[port] / RATE * np.arange(len(burst)))
        heard = convolve(turned, taps[:, port])
        first = LEAD + delays[port]
        window[:, first : first + heard.shape[1]] += heard
    return add_noise(rng, window, noise)


def error_db(found, true):
    return 10 * np.log10(np.mean(abs(found - true) ** 2) / np.mean(abs(true) ** 2))


def test_training_measures_each_port_beside_a_dc_offset():
    rng, training = np.random.default_rng(1), Training(4)
    taps = np.exp(2j * np.pi * rng.random((2, 4, 3))) * [1, 0, 0.2]
    taps *= np.array([1, 0.2, 0, 1])[:, None]
    delays, offsets = np.array([90, 70, 90, 101]), np.array([80, -60, 0, 0])
    bursts = training.modulate([training.grid(port) for port in range(4)])
    found = training.estimate(window_of(rng, bursts, taps, delays, offsets, 1e-4) + 0.5j, LEAD)

    assert found.present.tolist() == [True, True, False, True]
    there = found.present
    np.testing.assert_allclose(found.arrival[there], LEAD + delays[there], atol=0.4)
    np.testing.assert_allclose(found.offset * RATE, offsets, atol=5)
    np.testing.assert_allclose(found.noise, 1e-4, rtol=0.2)
    np.testing.assert_allclose(found.dc, 0.5j, atol=2e-3)
    true = frequency_response(taps, 128, training.tones)
    true *= np.exp(1j * np.pi * offsets / RATE * training.samples)[:, None]
    true *= np.exp(-2j * np.pi * np.outer(delays, training.tones) / 128)
    assert error_db(training.response_at(found, LEAD), true) < -38
    fitted = frequency_response(training.taps(found, -40, 64), 128, training.tones)
    assert error_db(fitted * training.delay(-40), found.response) < -40


def test_smoothing_beats_the_bare_measurement_and_noise_is_no_port():
    rng, training = np.random.default_rng(2), Training(2)
    burst = np.pad(training.modulate(training.grid(0)), LEAD)
    found = [training.estimate(add_noise(rng, burst, 0.3), LEAD) for _ in range(60)]
    assert all(each.present.tolist() == [True, False] for each in found)
    bare = error_db(np.array([each.measured[0, 0] for each in found]), 1)
    assert bare == pytest.approx(10 * np.log10(0.3 / 2), abs=0.4)
    assert error_db(np.array([each.response[0, 0] for each in found]), 1) < bare - 10


@WAVEFORMS
@pytest.mark.parametrize("ports", [1, 2, 4])
def test_ports_with_their_own_carriers_are_separated(waveform, ports):
    rng, codec = np.random.default_rng(ports), PacketCodec(1200, "16qam", "none")
    slot = SharedSlot(waveform, ports, codec.n_symbols, pilot_spacing=12)
    payloads = rng.integers(256, size=(ports, 1200), dtype=np.uint8)
    sent = codec.encode(payloads)
    bursts = np.stack([slot.burst(port, sent[port]) for port in range(ports)])
    assert bursts.shape[1] == slot.samples
    offsets = rng.uniform(-40, 40, ports)
    taps = complex_noise(rng, (ports + 1, ports, 2)) * [1, 0.05]
    heard = slot.receive(window_of(rng, bursts, taps, [-50] * ports, offsets, 1e-3) + 0.1, LEAD)

    symbols, weights = slot.detect(heard)
    np.testing.assert_allclose(heard.offset * RATE, offsets, atol=1.5)
    np.testing.assert_array_equal(codec.decode(symbols, weights).payload, payloads)
    assert np.mean(abs(symbols - sent) ** 2 * weights) == pytest.approx(1.1, abs=0.25)


@WAVEFORMS
def test_a_strong_port_leaves_a_weak_one_its_pilots(waveform):
    rng = np.random.default_rng(3)
    slot = SharedSlot(waveform, 2, 5000)
    strong, weak = (slot.burst(port, complex_noise(rng, 5000)) for port in range(2))
    heard = slot.receive(np.pad(strong + 0.01j * weak, LEAD), LEAD)
    np.testing.assert_allclose(heard.gains, 1, atol=0.01)
    assert np.mean(abs(strong) ** 2) < 72 / 128


@WAVEFORMS
def test_precoding_and_forwarding_show_in_the_channel(waveform):
    rng = np.random.default_rng(4)
    slot = SharedSlot(waveform, 1, 2000, sounded=1)
    precoder = 0.5j * slot.training.delay(0.3)
    burst = slot.modulate(precoder * slot.grid(0, complex_noise(rng, 2000)) + slot.grid(1))
    relay = slot.receive(add_noise(rng, np.pad(burst, LEAD), 1e-3), LEAD)
    hop = np.array([[2], [1j]])
    heard = slot.receive(add_noise(rng, hop * np.pad(relay.burst[0], LEAD), 1e-3), LEAD)
    assert error_db(heard.sounding.response, hop[..., None] * [precoder, np.ones(72)]) < -38
    expected = hop @ hop.conj().T + np.eye(2)
    np.testing.assert_allclose(heard.sounding.covariance / 1e-3, expected, rtol=0.3)


@WAVEFORMS
@pytest.mark.parametrize("fill", [0, 1, np.nan, np.inf, 1e30])
@pytest.mark.parametrize("length", [0, 100, 9000])
@pytest.mark.filterwarnings("error")
def test_any_window_gives_finite_results(waveform, fill, length):
    slot = SharedSlot(waveform, 2, 500)
    heard = slot.receive(np.full((2, length), fill), LEAD)
    assert all(np.isfinite(each).all() for each in slot.detect(heard))
    assert heard.burst.shape == (2, slot.samples)
    assert (fill, length) == (1, 100) or not heard.present.any()


def test_refusals():
    with pytest.raises(InputError, match="guard"):
        Training(2, guard=200)
    with pytest.raises(InputError, match="holds 1 to 72"):
        SharedSlot(Ofdm(128, 72), 2, 72).burst(0, np.ones(73))
    with pytest.raises(InputError, match="ports are 0 to 1"):
        SharedSlot(Ofdm(128, 72), 2, 72).grid(2)
