"""Cut-and-accumulate against its formula, and the Viterbi against a search over all sequences."""

from itertools import product

import numpy as np
import pytest
from waveform_twins import gaussian

import gr_relay
from gr_relay import Constellation, Pdu, TwoCopies, cut_spectra
from gr_relay.support.errors import InputError
from gr_relay.support.vector_targets import vector_target, vector_targets
from pdu_answers import answers

QPSK = Constellation("qpsk")


def values(seed, *shape):
    return gaussian(seed, *shape).astype(np.complex64)


def arriving(symbols, early, late, delay, shift):
    blocks, size = symbols.shape[-2:]
    rows = np.zeros((*symbols.shape[:-2], blocks + delay, size), complex)
    for m, k in np.ndindex(blocks, size):
        rows[..., m, k] += early[m, k] * symbols[..., m, k]
        rows[..., m + delay, (k + shift) % size] += late[m, k] * symbols[..., m, k]
    return rows


def exhaustive(rows, early, late, delay, shift, constellation, first_column=0):
    labels = np.array(list(product(range(constellation.order), repeat=early.size)))
    labels = labels.reshape(-1, *early.shape)
    errors = rows - arriving(constellation.points[labels], early, late, delay, shift)
    return labels[(abs(errors[..., first_column:]) ** 2).sum(axis=(1, 2)).argmin()]


@pytest.mark.parametrize(("start", "length"), [(3, 8), (0, 5), (-11, 29), (30, 27), (99, 9)])
def test_a_cut_is_the_dft_of_all_its_samples(start, length):
    samples = values(1, 2, 40)
    stretch = np.pad(samples, ((0, 0), (100, 100)))[:, 100 + start :][:, :length]
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length), np.arange(8)) / 8)
    expected = stretch @ waves / np.sqrt(8)
    np.testing.assert_allclose(cut_spectra(samples, [start], length, 8)[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize("target", vector_targets())
@pytest.mark.parametrize(
    ("name", "blocks", "delay"),
    [("bpsk", 7, 3), ("qpsk", 4, 1), ("qpsk", 5, 2), ("8psk", 3, 1), ("16qam", 2, 1)],
)
def test_each_lane_finds_the_nearest_sequence(name, blocks, delay, target):
    constellation = Constellation(name)
    rows, early, late = values(1, blocks + delay, 19), values(2, blocks, 19), values(3, blocks, 19)
    with vector_target(target):
        labels = TwoCopies(early, late, delay).detect(rows, constellation)
    for k in range(19):
        expected = exhaustive(rows[:, [k]], early[:, [k]], late[:, [k]], delay, 0, constellation)
        np.testing.assert_array_equal(labels[:, [k]], expected)


@pytest.mark.parametrize("shift", [-1, 0, 1])
@pytest.mark.parametrize("delay", [0, 1, 2, 4, 5])
def test_shifted_copies_give_the_nearest_frame(delay, shift):
    bpsk = Constellation("bpsk")
    for seed in range(0, 12, 3):
        rows, (early, late) = values(seed, 4 + delay, 3), values(seed + 1, 2, 4, 3)
        np.testing.assert_array_equal(
            TwoCopies(early, late, delay, shift).detect(rows, bpsk),
            exhaustive(rows, early, late, delay, shift, bpsk),
        )


@pytest.mark.parametrize(("ring", "first_column"), [("tail-biting", 0), ("open", 1)])
def test_each_ring_is_searched_whole(ring, first_column):
    rows, early, late = values(1, 3, 21, 5)
    labels = TwoCopies(early, late, 0, 1).detect(rows, QPSK, ring)
    for m in range(21):
        expected = exhaustive(rows[[m]], early[[m]], late[[m]], 0, 1, QPSK, first_column)
        np.testing.assert_array_equal(labels[[m]], expected)


def test_a_delay_of_a_hundred_blocks_needs_no_more_states():
    labels = np.random.default_rng(1).integers(256, size=(250, 16))
    constellation, channel = Constellation("256qam"), TwoCopies(*values(1, 2, 1, 16), 100)
    rows = channel.superpose(constellation.map(labels))
    np.testing.assert_array_equal(channel.detect(rows, constellation), labels)


def test_wrong_sizes_are_refused_and_nan_gives_labels():
    gains = values(1, 4, 20)
    with pytest.raises(InputError, match="rows"):
        TwoCopies(gains, gains, 1).detect(values(2, 7, 20), QPSK)
    with pytest.raises(InputError, match="column"):
        TwoCopies(gains, gains, 1).detect(values(2, 5, 21), QPSK)
    with pytest.raises(InputError, match="length"):
        cut_spectra(gains, [0], 0, 8)
    assert TwoCopies(gains, gains, 1).detect(values(2, 5, 20) * np.nan, QPSK).max() < 4


def test_the_cutting_block_follows_its_parameters_or_the_metadata():
    samples = values(1, 50)
    metas = {"round": 7}, {"cut_starts": np.float32([5]), "cut_length": 8}, {"cut_length": "long"}
    block = gr_relay.cut_and_accumulate(8, start=2, length=16, period=20)
    regular, told, bad = answers(block, [("in", Pdu(samples, meta)) for meta in metas], 3)
    folded = [samples[start : start + 16].reshape(2, 8).sum(axis=0) for start in (2, 22)]
    np.testing.assert_allclose(regular.data, np.fft.fft(folded, norm="ortho").ravel(), atol=1e-5)
    np.testing.assert_allclose(told.data, np.fft.fft(samples[5:13], norm="ortho"), atol=1e-5)
    assert regular.meta == {"round": 7}
    assert (bad.data.size, bad.meta["stage"]) == (0, "detection")


@pytest.mark.parametrize("soft", [False, True])
def test_the_viterbi_block_detects_and_marks_what_it_cannot(soft):
    labels, (early, late) = np.random.default_rng(1).integers(4, size=(6, 8)), values(1, 2, 6, 8)
    rows = arriving(QPSK.points[labels], early, late, 2, 0).astype(np.complex64).ravel()
    meta = {"early": early.ravel(), "late": late.ravel(), "block_delay": 2}
    pdus = Pdu(rows, meta), Pdu(rows[:-1], meta), Pdu(rows)
    block = gr_relay.subcarrier_viterbi("qpsk", 8, soft=soft)
    good, *bad = answers(block, [("in", pdu) for pdu in pdus], 3)
    if soft:
        np.testing.assert_allclose(good.data, QPSK.points[labels].ravel(), atol=1e-4)
        energy = abs(early) ** 2 + abs(late) ** 2
        np.testing.assert_allclose(good.meta["weights"], energy.ravel(), rtol=1e-5)
    else:
        np.testing.assert_array_equal(good.data, labels.ravel())
    assert [(pdu.data.size, pdu.meta["stage"]) for pdu in bad] == [(0, "detection")] * 2
