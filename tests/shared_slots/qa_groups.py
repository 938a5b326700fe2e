"""The precoder, the grouping and the group decoder, against their definitions."""

import itertools

import numpy as np
import pytest

import gr_relay
from gr_relay import GroupCode, Pdu
from gr_relay.channel.fading import complex_noise
from gr_relay.support.errors import InputError
from pdu_answers import answers


def matrix(size, precoding="inter-block"):
    i, m = np.indices((size, size))
    vandermonde = np.exp(1j * np.pi * (4 * i + 1) * m / (2 * size)) / np.sqrt(size)
    return np.eye(size) if precoding == "none" else vandermonde


def exhaustive_llrs(values, channel, size, precoding, modulation):
    """Try every candidate of every group of one cycle; return [users, bits]."""
    _, users, _, width = channel.shape
    rails = np.array([1] if modulation == "bpsk" else [1, 1j] / np.sqrt(2))
    bits = np.array(list(itertools.product((0, 1), repeat=users * size * len(rails))))
    symbols = (1 - 2 * bits).reshape(len(bits), users, size, -1) @ rails
    sent = (symbols @ matrix(size, precoding).T).reshape(len(bits), users, 2, -1)
    groups, llrs = 2 * width // size, []
    for group in range(groups):
        expected = np.einsum("rubm,cubm->crm", channel[..., group::groups], sent, optimize=True)
        costs = (abs(values[:, group::groups] - expected) ** 2).sum((1, 2))
        llrs.append([costs[bit == 1].min() - costs[bit == 0].min() for bit in bits.T])
    return np.reshape(llrs, (groups, users, -1)).swapaxes(0, 1).reshape(users, -1)


def noisy_cycles(rng, code, users, equations, snr_db, cycles=2):
    width = code.subcarriers // 2
    labels = rng.integers(code.constellation.order, size=(cycles, users, 2 * width))
    blocks = code.scatter(code.precode(code.constellation.points[labels]))
    channel = complex_noise(rng, (equations, users, 2, width), 10 ** (snr_db / 10))
    values = np.einsum("rubm,cubm->crm", channel, blocks)
    return values + complex_noise(rng, values.shape), channel


@pytest.mark.parametrize("size", [2, 4])
def test_the_precoder_is_the_unitary_vandermonde_matrix(size):
    found = GroupCode(8, size).precode(np.eye(size)).T
    np.testing.assert_allclose(found, matrix(size), atol=1e-6)
    np.testing.assert_allclose(found @ found.conj().T, np.eye(size), atol=1e-6)


def test_a_group_is_spread_evenly_over_both_blocks():
    assert GroupCode(8, 2).scatter(np.arange(8)).real.tolist() == [[0, 2, 4, 6], [1, 3, 5, 7]]
    assert GroupCode(8, 4).scatter(np.arange(8)).real.tolist() == [[0, 4, 1, 5], [2, 6, 3, 7]]


@pytest.mark.parametrize(("users", "equations"), [(1, 2), (1, 4), (2, 6), (2, 1)])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize("precoding", ["inter-block", "none"])
@pytest.mark.parametrize("size", [2, 4])
def test_the_decoder_equals_an_exhaustive_search(size, precoding, modulation, users, equations):
    rng, code = np.random.default_rng(1), GroupCode(8, size, precoding, modulation)
    for snr_db in (-10, 0, 15):
        values, channel = noisy_cycles(rng, code, users, equations, snr_db)
        expected = np.array(
            [exhaustive_llrs(cycle, channel, size, precoding, modulation) for cycle in values]
        )
        close = {"rtol": 1e-4, "atol": 1e-3}
        np.testing.assert_allclose(code.llrs(values, channel), expected, **close)
        np.testing.assert_allclose(code.llrs(values, channel, 3), expected.clip(-3, 3), **close)
        np.testing.assert_array_equal(code.decide(values, channel), expected < 0)


def test_an_unheard_user_gets_zeros_and_does_not_disturb_the_other():
    code = GroupCode(8, 4)
    values, channel = noisy_cycles(np.random.default_rng(2), code, 1, 6, 0)
    llrs = code.llrs(values, np.concatenate([np.zeros_like(channel), channel], 1))
    assert not llrs[:, 0].any()
    np.testing.assert_allclose(llrs[:, 1:], code.llrs(values, channel), atol=1e-4)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_value_that_is_not_finite_spoils_only_its_group(bad):
    code = GroupCode(8, 2)
    values, channel = noisy_cycles(np.random.default_rng(3), code, 2, 6, 10, cycles=1)
    expected = code.llrs(values, channel)
    values[0, 0, 0], expected[..., :4] = bad, 0
    np.testing.assert_array_equal(code.llrs(values, channel), expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda: GroupCode(12, 3),
        lambda: GroupCode(10, 4),
        lambda: GroupCode(-8),
        lambda: GroupCode(modulation="16qam"),
        lambda: GroupCode().precode(np.ones(3)),
        lambda: GroupCode().scatter(np.ones(8)),
        lambda: GroupCode().llrs(np.ones((1, 2, 8)), np.ones((3, 1, 2, 8))),
        lambda: GroupCode().llrs(np.ones((1, 2, 8)), np.ones((2, 3, 2, 8))),
        lambda: gr_relay.group_decoder(limit=0),
    ],
)
def test_refusals(call):
    with pytest.raises(InputError):
        call()


def through(block, pdu):
    (answer,) = answers(block, [("in", pdu)], 1)
    return answer


def test_the_three_blocks_carry_bits_past_a_dead_block():
    rng = np.random.default_rng(4)
    bits = rng.integers(2, size=4 * 32, dtype=np.uint8)
    pdu = Pdu(gr_relay.Constellation("qpsk").map_bits(bits), {"round": 7})
    pdu = through(gr_relay.subcarrier_grouper(), through(gr_relay.inter_block_precoder(), pdu))
    gains = np.array([[30, 0], [0, 30j]], np.complex64)  # two cycles lose block 2, two block 1
    values = pdu.data.reshape(2, 2, 2, 8) * gains[:, None, :, None]
    channel = (gains[..., None] * np.eye(2))[..., None].repeat(8, -1).astype(np.complex64)
    answer = through(gr_relay.group_decoder(), pdu.replace(values.ravel(), channel=channel))
    np.testing.assert_allclose(answer.data, 12 - 24.0 * bits)
    assert answer.meta["round"] == 7


@pytest.mark.parametrize("name", ["inter_block_precoder", "subcarrier_grouper", "group_decoder"])
def test_a_block_marks_a_pdu_that_does_not_fit(name):
    answer = through(getattr(gr_relay, name)(), Pdu(np.ones(5, np.complex64), {"round": 7}))
    assert answer.meta.pop("error")
    assert (answer.data.size, answer.meta) == (0, {"round": 7, "stage": "payload"})
