"""The space-time blocks, each in a flowgraph, with NumPy for the channels between them."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.antennas.soft_forwarding import SoftForwarding
from gr_relay.phy.antennas.space_time import Estimates, Heard
from gr_relay.support.errors import InputError
from pdu_answers import answers
from pdu_answers import through as chain

WIDTH = 10


def through(block, *pdus):
    return answers(block, [("in", pdu) for pdu in pdus], len(pdus))


def arriving(rng, channel, sent, noise):
    grids = sent.reshape(*channel.shape[:-3], channel.shape[-2], -1, WIDTH)
    values = np.einsum("jrau,janu->rnu", channel, grids)
    return Pdu(add_noise(rng, values, noise).ravel(), {"channel": channel.ravel(), "noise": noise})


@pytest.mark.parametrize(
    ("sources", "ja", "ra", "m", "modulation"),
    [(2, 2, 2, 1, "16psk"), (1, 1, 1, 2, "bpsk"), (2, 3, 3, 1, "16qam"), (4, 4, 4, 4, "qpsk")],
)
def test_bits_cross_the_whole_chain(sources, ja, ra, m, modulation):
    rng = np.random.default_rng(5)
    bits = rng.integers(2, size=(sources, 301), dtype=np.uint8)
    sent = through(gr_relay.stbc_encoder(ja, modulation, WIDTH), *map(Pdu, bits))
    first = complex_noise(rng, (sources, ra, ja, WIDTH))
    heard = arriving(rng, first, np.stack([pdu.data for pdu in sent]), 1e-5)
    heard.meta["round"] = 7
    (left,) = through(gr_relay.interference_canceller(sources, ja, ra, WIDTH), heard)
    (found,) = through(gr_relay.alamouti_combiner(sources, ra - sources + 1, WIDTH), left)
    assert found.meta["round"] == 7

    each = zip(*(x.reshape(sources, -1) for x in (found.data, found.meta["weights"])), strict=True)
    turns = [Pdu(values, {"weights": weights}) for values, weights in each]
    relayed = through(gr_relay.stbc_reencoder(ja, ra, WIDTH), *turns)
    second = complex_noise(rng, (1, m, ra, WIDTH))
    arrived = [arriving(rng, second, pdu.data, 1e-5) for pdu in relayed]
    decoded = through(gr_relay.stbc_decoder(ja, ra, m, modulation, WIDTH), *arrived)
    assert all(pdu.meta["header_ok"] for pdu in decoded)
    np.testing.assert_array_equal([pdu.data[:301] < 0 for pdu in decoded], bits)


def test_the_relay_keeps_its_power_and_the_destination_learns_the_noise_of_both_hops():
    rng, rows = np.random.default_rng(2), 8000
    forwarding = SoftForwarding(gr_relay.QuasiOrthogonalModem(4, "bpsk"), 2, 8)
    by_system = np.repeat([[0.01, 4], [30, 0.2]], 4, 1).astype(np.float32)
    variance = by_system[np.arange(rows) // 2 % 2]
    symbols = np.exp(2j * np.pi * rng.random((rows, 8)))
    noisy = symbols + np.sqrt(variance) * complex_noise(rng, (rows, 8))
    sent = forwarding.encode(Estimates(noisy, 1 / variance))
    np.testing.assert_allclose((abs(sent) ** 2).sum(0).mean(0), 1, rtol=0.08)

    channel = np.ones((1, 2, 1, 8), np.complex64)
    found, whole = forwarding.decode(Heard(add_noise(rng, sent.sum(0)[None], 0.1), channel), 0.1)
    assert whole
    errors = abs(found.values - symbols) ** 2 * found.weights
    np.testing.assert_allclose(errors.reshape(-1, 2, 2, 8).mean((0, 2)), 1, rtol=0.12)


@pytest.mark.parametrize(
    "name", ["interference_canceller", "alamouti_combiner", "stbc_reencoder", "stbc_decoder"]
)
def test_any_pdu_gets_one_finite_answer(name):
    size = 72 * 16
    spoilt = np.full(size, np.nan, np.complex64)
    meta = {"channel": spoilt[: 72 * 8], "weights": np.full(size, np.nan, np.float32)}
    misfits = [Pdu(spoilt), Pdu(spoilt[:5], meta), Pdu(spoilt, {"channel": "x", "weights": "x"})]
    empty, survived, *refused = through(
        getattr(gr_relay, name)(), Pdu(spoilt[:0]), Pdu(spoilt, meta), *misfits
    )
    assert (empty.data.size, empty.meta) == (0, {})
    assert survived.data.size
    assert np.isfinite(survived.data).all()
    assert [(pdu.data.size, pdu.meta["fits"]) for pdu in refused] == [(0, False)] * 3


def test_a_block_channel_is_the_mean_of_the_tracked_one_in_unit_noise():
    rng, slot = np.random.default_rng(3), gr_relay.SharedSlot(gr_relay.Ofdm(16, 12, 4), 6, 8 * 12)
    rows, response, tracks = (complex_noise(rng, n) for n in ((2, 8, 12), (2, 6, 12), (2, 6, 8)))
    response[:, :2] = 0
    noise, present = np.array([0.25, 4], np.float32), np.array([0, 0, 1, 0, 1, 1], np.uint8)
    meta = {"channel": response, "tracks": tracks, "noise": noise, "present": present}
    found = chain(Pdu(rows.ravel(), meta), gr_relay.code_block_channel(slot, 3, 4))

    white = noise[:, None, None] ** -0.5
    np.testing.assert_allclose(found.data, (rows * white).ravel(), rtol=1e-5)
    blocks = (2**0.5 * response * white)[:, :, None] * tracks.reshape(2, 6, 2, 4, 1).mean(3)
    by_sender = blocks.reshape(2, 3, -1).swapaxes(0, 1)
    np.testing.assert_allclose(found.meta["channel"], by_sender.ravel(), atol=1e-5)
    assert found.meta["present"].tolist() == [0, 1, 1]
    snr = (abs(response * white) ** 2).mean((0, 2)).sum() / 2
    assert found.meta["snr_db"] == pytest.approx(10 * np.log10(snr), abs=1e-3)
    assert not found.meta.keys() & {"tracks", "noise"}


def test_without_cancellation_each_source_gets_the_first_antenna_as_it_is():
    rng, block = np.random.default_rng(6), gr_relay.interference_canceller(subcarriers=WIDTH)
    rows, channel = complex_noise(rng, (2, 2, WIDTH)), complex_noise(rng, (2, 2, 2, WIDTH))
    heard = Pdu(rows.ravel(), {"channel": channel})
    cancelled = chain(heard, block)
    block.set_cancel(False)
    passed = chain(heard, block)
    np.testing.assert_allclose(passed.data, np.tile(rows[0].ravel(), 2), rtol=1e-5)
    np.testing.assert_allclose(passed.meta["channel"], channel[:, 0].ravel(), rtol=1e-5)
    assert not np.allclose(cancelled.data, passed.data)


def test_a_source_that_is_silent_on_some_subcarriers_costs_no_snr_there():
    rng = np.random.default_rng(7)
    channel = complex_noise(rng, (2, 2, 2, WIDTH))
    channel[1, ..., ::3] = 0
    heard = Pdu(complex_noise(rng, (4 * WIDTH,)), {"channel": channel})
    steps = gr_relay.interference_canceller(2, 2, 2, WIDTH), gr_relay.alamouti_combiner(2, 1, WIDTH)
    share = chain(heard, *steps).meta["weights"][:WIDTH] / (abs(channel[0]) ** 2).sum((0, 1)) * 2
    np.testing.assert_allclose(share[::3], 1, rtol=1e-5)
    assert (share[1::3] < 0.99).all()


def test_impossible_parameters_are_refused():
    with pytest.raises(InputError, match="at least as many antennas as sources"):
        gr_relay.interference_canceller(sources=3, antennas=2)
    with pytest.raises(InputError, match="subcarriers must be a whole number from 1"):
        gr_relay.stbc_encoder(subcarriers=0)
