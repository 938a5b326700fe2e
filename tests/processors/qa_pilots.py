"""Pilots, their estimator and the equalisers, against their formulas in NumPy."""

import numpy as np
import pytest

import gr_relay
from gr_relay.bindings.link_blocks import channel_response
from gr_relay.channel.fading import frequency_response
from gr_relay.phy.estimation.cazac import zadoff_chu
from gr_relay.phy.waveforms import equalizer
from streams import gaussian, run, run_ports

USED = range(-36, 36)


def decibels(error, reference=1):
    return 10 * np.log10(np.mean(abs(error) ** 2) / np.mean(abs(reference) ** 2))


def qpsk(seed, *shape):
    return gr_relay.Constellation().nearest(gaussian(seed, *shape))


@pytest.mark.parametrize("sender", [0, 1])
def test_senders_take_turns_and_the_remover_leaves_data_and_tail(sender):
    layout = gr_relay.PilotLayout("ofdm", 16, 8, 6, [0, 3], senders=2, tail=1)
    data, tags = gaussian(1, 5, 8), [(0, "first", 1), (2, "third", 1), (3, "fourth", 1)]
    sent = run(data, gr_relay.pilot_inserter(layout, sender), tags=tags)
    expected = np.zeros((12, 8), np.complex64)
    expected[[1, 2, 4, 7, 8]], expected[3 * sender :: 6] = data, zadoff_chu(8)
    np.testing.assert_array_equal(sent.data, expected.ravel())
    assert [item for item, *_ in sent.tags] == [0, 4, 6]
    kept = run(sent.data, gr_relay.pilot_remover(layout), tags=sent.tags)
    np.testing.assert_array_equal(kept.data, expected[[1, 2, 4, 5, 7, 8, 10, 11]].ravel())
    assert [item for item, *_ in kept.tags] == [0, 2, 4]


def test_a_relay_sends_every_pilot_with_its_senders_share():
    layout = gr_relay.PilotLayout("ofdm", 16, 8, 3, [0, 1], senders=2)
    shares = gaussian(2, 2, 8)
    sent = run(gaussian(3, 8), gr_relay.pilot_inserter(layout, -1), tags=[(0, "channel", shares)])
    np.testing.assert_allclose(sent.data[:16], (shares * zadoff_chu(8)).ravel(), rtol=1e-6)


def test_the_cazac_estimator_parts_the_scfdma_senders_of_a_layout():
    layout = gr_relay.PilotLayout("scfdma", pilot_symbols=[2, 8], senders=2)
    taps = gaussian(4, 2, 4)
    heard = 0
    for sender in (0, 1):
        chain = gr_relay.pilot_inserter(layout, sender), gr_relay.scfdma_modulator(128, 72)
        samples = run(qpsk(sender, 10, 72), *chain).data
        heard = heard + np.convolve(samples, taps[sender])[: len(samples)]
    estimator = gr_relay.cazac_estimator(taps=8, regularisation=1e-6, ports="stream")
    found = run(heard, gr_relay.scfdma_demodulator(128, 72, despread=False), estimator)
    expected = frequency_response(taps, 128, USED).ravel()
    assert decibels(found.values("channel")[0] - expected, expected) < -60


def estimates(layout, taps, noise, /, **settings):
    """Send a subframe through each draw of `taps` as a burst; return what the estimator finds."""
    fbmc, tag = layout.waveform == "fbmc", {"length_tag": "len"}
    make = {
        end: getattr(gr_relay, f"{layout.waveform}_{end}") for end in ("modulator", "demodulator")
    }
    data = qpsk(5, len(layout.data_symbols), 72)
    burst = run(data, gr_relay.pilot_inserter(layout), make["modulator"](128, 72)).data
    heard = np.array([np.convolve(burst, each)[: len(burst)] for each in taps])
    heard += np.sqrt(noise) * gaussian(6, *heard.shape)
    demodulator = make["demodulator"](128, 72, **tag, **{"stages": 2} if fbmc else {})
    tags = [(i * len(burst), "len", len(burst)) for i in range(len(taps))]
    tags += [(0, "channel", np.ones(72))]  # which an estimator must not pass on
    found = run(heard, demodulator, gr_relay.pilot_estimator(layout, **settings, **tag), tags=tags)
    return np.array(found.values("channel")), np.mean(found.values("noise"))


@pytest.mark.parametrize("noise", [0.01, 0.3])
def test_the_errors_of_least_squares_and_mmse_are_their_closed_forms(noise):
    taps, layout = gaussian(7, 200, 12) / np.sqrt(12), gr_relay.PilotLayout(pilot_symbols=[0, 6])
    channel = frequency_response(taps, 128, USED)
    raw, found_noise = estimates(layout, taps, noise, method="ls", taps=12)
    assert np.mean(abs(raw - channel) ** 2) == pytest.approx(noise / 2, rel=0.05)
    assert found_noise == pytest.approx(noise, rel=0.03)

    paths = frequency_response(np.eye(12), 128, USED)
    strengths = np.linalg.eigvalsh(paths @ paths.conj().T / 12)
    wiener = np.sum(strengths * noise / 2 / (strengths + noise / 2)) / 72
    smooth, _ = estimates(layout, taps, noise, taps=12)
    assert np.mean(abs(smooth - channel) ** 2) == pytest.approx(wiener, rel=0.1)


def test_no_data_leaks_into_an_fbmc_pilot():
    layout = gr_relay.PilotLayout("fbmc", symbols=16, pilot_symbols=[6])
    found, _ = estimates(layout, [[0.6 - 0.8j]], 0, method="ls")
    assert decibels(found - (0.6 - 0.8j)) < -40


def test_fbmc_pilots_measure_a_selective_channel_and_its_noise():
    taps = gaussian(8, 100, 4) / 2
    found, noise = estimates(gr_relay.PilotLayout("fbmc"), taps, 0.1, taps=8)
    assert decibels(found - frequency_response(taps, 128, USED)) < -19
    assert noise == pytest.approx(0.1, rel=0.1)


def test_true_csi_passes_the_tags_on_and_says_when_there_are_none():
    layout, values = gr_relay.PilotLayout(), gaussian(9, 24, 72)
    block = gr_relay.pilot_estimator(layout)
    block.set_csi("true")
    found = run(values, block, tags=[(12, "channel", np.float32([2]))])
    assert (found.places("error"), found.places("channel")) == ([0], [12])
    np.testing.assert_array_equal(found.data, values.ravel())


def test_part_of_a_subframe_passes_with_an_error():
    found = run(gaussian(10, 15, 72), gr_relay.pilot_estimator(gr_relay.PilotLayout()))
    assert (found.data.size, found.places("channel"), found.places("error")) == (15 * 72, [0], [12])


@pytest.mark.parametrize("method", ["zf", "mmse"])
@pytest.mark.parametrize("waveform", ["ofdm", "scfdma"])
def test_the_equalizer_follows_its_formula_and_says_what_is_left(waveform, method):
    symbols, channel, noise = qpsk(11, 2000, 12), gaussian(12, 12) + 0.5, 0.1
    spread = np.fft.fft(symbols, norm="ortho") if waveform == "scfdma" else symbols
    heard = channel * spread + np.sqrt(noise) * gaussian(13, 2000, 12)
    block = gr_relay.equalizer(waveform, 16, 12, channel=channel, noise=noise)
    block.set_method(method)
    found = run(heard, block)
    weights = channel.conj() / (abs(channel) ** 2 + noise * (method == "mmse"))
    expected = heard * weights
    if waveform == "scfdma":
        expected = np.fft.ifft(expected, norm="ortho") / np.mean(weights * channel)
    np.testing.assert_allclose(found.data, expected.ravel(), rtol=1e-3, atol=1e-5)
    left = abs(expected - found.values("channel")[0] * symbols) ** 2
    np.testing.assert_allclose(found.values("noise")[0], left.mean(axis=0), rtol=0.12)


@pytest.mark.parametrize(("stages", "agreement_db"), [(1, -100), (2, -65), (3, -60)])
def test_fbmc_stages_from_the_response_equal_those_from_the_taps(stages, agreement_db):
    bank, taps, symbols = gr_relay.Fbmc(128, 72), [1, 0, 0.5j, 0, 0, -0.3], qpsk(14, 20, 72)
    heard = np.convolve(bank.modulate(symbols), taps).astype(np.complex64)
    expected = bank.demodulate(heard, equalizer.multistage(bank.channel_moments(taps, stages)))
    tags = [(0, "channel", frequency_response(taps, 128, USED))]
    apart = (
        gr_relay.fbmc_demodulator(128, 72, stages=stages),
        gr_relay.equalizer("fbmc", 128, 72, stages=stages),
    )
    for chain in (apart, [gr_relay.fbmc_equalizer(128, 72, stages=stages)]):
        assert decibels(run(heard, *chain, tags=tags).data - expected.ravel()) < agreement_db


@pytest.mark.parametrize("method", ["zf", "mmse"])
def test_the_linear_detector_solves_each_subcarrier_from_each_inputs_own_tags(method):
    channel, heard, noise = gaussian(15, 3, 2, 8), gaussian(16, 3, 5, 8), [0.1, 0.4, 0.2]
    inputs = [(heard[a], [(0, "channel", channel[a]), (0, "noise", noise[a])]) for a in range(3)]
    found = run_ports([gr_relay.linear_detector(3, 2, 8, method)], inputs)
    for u in range(8):
        h = channel[..., u]
        filters = np.linalg.pinv(h)
        if method == "mmse":
            filters = h.conj().T @ np.linalg.inv(h @ h.conj().T + np.diag(noise))
            filters /= np.diag(filters @ h)[:, None]
        left = abs(filters) ** 2 @ noise + np.sum(abs(filters @ h - np.eye(2)) ** 2, axis=1)
        np.testing.assert_allclose([out.data[u::8] for out in found], filters @ heard[..., u], 1e-3)
        np.testing.assert_allclose([out.values("noise")[0][u] for out in found], left, 1e-3)


def test_the_display_gets_each_senders_gains_in_db():
    channels = gaussian(17, 3, 2, 8)
    tags = [(100 * i, "channel", channel) for i, channel in enumerate(channels)]
    found = run_ports([channel_response(8, 2, 1)], [(gaussian(18, 300), tags)], np.float32)
    expected = 20 * np.log10(abs(channels)).swapaxes(0, 1).reshape(2, -1)
    np.testing.assert_allclose([out.data for out in found], expected, atol=1e-4)
