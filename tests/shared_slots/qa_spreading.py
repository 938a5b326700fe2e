"""Signal alignment, the XOR map and their blocks, against the equations written out in NumPy."""

import itertools

import numpy as np
import pytest

import gr_relay
from gr_relay import Constellation, PacketCodec, Pdu, SpreadingCodes
from gr_relay.channel.fading import add_noise, complex_noise
from gr_relay.phy.coding.pnc import decode_xor, xor_llrs
from gr_relay.support.errors import InputError
from pdu_answers import answers

FAMILIES = [
    ("orthogonal",),
    ("iid",),
    *itertools.product(["one-tap"], ["interleaved", "adjacent", "first"], ["dft", "identity"]),
]
QPSK = Constellation("qpsk")


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def through(block, data, **meta):
    return answers(block, [("in", Pdu(np.ravel(data), meta))], 1)[0]


@pytest.mark.parametrize("family", FAMILIES, ids="-".join)
def test_esa_is_the_shortest_vector_that_reaches_one_code_alone(rng, family):
    codes = SpreadingCodes(12, 4, *family)
    channels = complex_noise(rng, (4, 12))
    for pair, (vector, gain) in enumerate(zip(*codes.align(channels, range(4)), strict=True)):
        shortest = np.linalg.pinv(codes.matrix.conj().T * channels[pair])[:, pair]
        np.testing.assert_allclose(vector / np.sqrt(gain), shortest, atol=1e-4)
        assert np.linalg.norm(vector) == pytest.approx(1)


def test_sa_arrives_as_the_code_and_never_beats_esa(rng):
    codes, channels = SpreadingCodes(8, 3), complex_noise(rng, (50, 1, 8))
    vectors, gains = codes.align(channels, [2], "sa")
    arrived = channels * vectors / np.sqrt(gains)[..., None]
    assert abs(arrived - codes.matrix[:, 2]).max() < 1e-5
    assert (gains < codes.align(channels, [2]).gains).all()


def test_interleaving_collects_the_energy_of_all_taps(rng):
    taps = complex_noise(rng, (1, 8))
    gains = SpreadingCodes(32, 4, "one-tap").align(np.fft.fft(taps, 32), [1]).gains
    assert gains == pytest.approx([(abs(taps) ** 2).sum()], rel=1e-5)


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
@pytest.mark.parametrize(("family", "method"), [("iid", "esa"), ("iid", "sa"), ("one-tap", "esa")])
def test_a_useless_channel_silences_both_users(family, method, value):
    channels = [[value] * 4, [1] * 4]
    vectors, gains = SpreadingCodes(4, 2, family).align(channels, [0, 0], method).levelled()
    assert not vectors.any()
    assert not gains.any()


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "16qam"])
def test_xor_llrs_equal_a_search_of_all_pairs(rng, modulation):
    constellation = Constellation(modulation)
    points, labels = constellation.points, np.arange(constellation.order)
    sums, gains = complex_noise(rng, 40), complex_noise(rng, (2, 40, 1, 1))
    distances = abs(sums[:, None, None] - gains[0] * points[:, None] - gains[1] * points) ** 2
    expected = []
    for bit in reversed(range(constellation.bits_per_symbol)):
        ones = (labels[:, None] ^ labels) >> bit & 1 == 1
        expected.append(distances[:, ones].min(1) - distances[:, ~ones].min(1))
    found = xor_llrs(constellation, sums, gains[..., 0, 0], 0.5)
    np.testing.assert_allclose(found, np.ravel(expected, "F") / 0.5, atol=1e-4)


@pytest.mark.parametrize("code", ["conv", "none"])
def test_the_xor_of_two_packets_decodes_from_their_sum(rng, code):
    codec, gains = PacketCodec(50, "qpsk", code), np.array([[1], [0.8 * np.exp(0.4j)]])
    packets = rng.integers(256, size=(2, 50), dtype=np.uint8)
    sums = add_noise(rng, (gains * codec.encode(packets)).sum(0), 0.01)
    payload, whole = decode_xor(codec, xor_llrs(QPSK, sums, gains, 0.01))
    assert whole
    assert (payload == packets[0] ^ packets[1]).all()
    assert not decode_xor(codec, xor_llrs(QPSK, sums, gains * [[1], [0]])).crc_ok


@pytest.mark.parametrize("method", ["esa", "sa"])
def test_the_blocks_carry_each_pairs_xor_there_and_back(rng, method):
    codes = SpreadingCodes(6, 2, groups=3)
    channels = complex_noise(rng, (4, codes.width))
    bits = rng.integers(2, size=(4, 30), dtype=np.uint8)
    heard, responses = 0, []
    for user, channel in enumerate(channels):
        precoder = gr_relay.mccdma_precoder(codes, user // 2, method)
        symbols = QPSK.map_bits(bits[user])
        sent = through(precoder, symbols, channel=channel, partner_channel=channels[user ^ 1])
        sent = through(gr_relay.mccdma_spreader(codes, user // 2), sent.data, **sent.meta)
        heard = heard + channel * sent.data.reshape(-1, codes.width)
        responses.append(channel * sent.meta["weights"])

    sums = through(gr_relay.mccdma_despreader(codes), heard, responses=np.ravel(responses))
    first, second = sums.meta["gains"].reshape(2, -1)
    np.testing.assert_allclose(first, second, atol=1e-5)
    assert sums.meta["crosstalk"].max() < 1e-10
    xor = through(gr_relay.pnc_demapper(), sums.data, **sums.meta).data < 0
    assert (xor.reshape(2, -1) == bits[::2] ^ bits[1::2]).all()

    symbols = QPSK.map_bits(bits[::2] ^ bits[1::2])
    chips = through(gr_relay.mccdma_broadcast_precoder(codes), symbols).data
    for user, channel in enumerate(channels):
        combiner = gr_relay.mccdma_combiner(codes, user // 2, method)
        found = through(combiner, channel * chips.reshape(-1, codes.width), channel=channel)
        np.testing.assert_allclose(found.data, symbols[user // 2], atol=1e-4)


def test_the_despreader_counts_an_unaligned_user_as_noise():
    codes = SpreadingCodes(2, 2, "one-tap", inner_code="identity")
    responses = np.complex64([[1, 0], [1, 0], [0.5, 1], [0, 1]])
    block = gr_relay.mccdma_despreader(codes)
    found = through(block, np.ones(2, np.complex64), responses=responses, noise=0.1)
    assert found.meta["noise"] == pytest.approx([0.35, 0.1])


def test_without_weights_the_spreader_uses_the_plain_code():
    codes = SpreadingCodes(4, 2, groups=2)
    chips = through(gr_relay.mccdma_spreader(codes, 1), np.complex64([1j])).data
    np.testing.assert_allclose(chips[::2], 1j * codes.matrix[:, 1], atol=1e-6)
    assert not chips[1::2].any()


@pytest.mark.parametrize(
    ("name", "meta"),
    [
        ("mccdma_precoder", {"channel": np.ones(3, np.complex64)}),
        ("mccdma_spreader", {"weights": "text"}),
        ("mccdma_despreader", {}),
        ("mccdma_broadcast_precoder", {}),
        ("mccdma_combiner", {}),
        ("pnc_demapper", {"gains": np.ones(6, np.complex64)}),
    ],
)
def test_a_pdu_that_does_not_fit_is_answered_with_the_reason(name, meta):
    arguments = () if name == "pnc_demapper" else (SpreadingCodes(),)
    answer = through(getattr(gr_relay, name)(*arguments), np.ones(7, np.complex64), round=3, **meta)
    assert (answer.data.size, answer.meta["round"]) == (0, 3)
    assert answer.meta["error"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: SpreadingCodes(4, 5),
        lambda: SpreadingCodes(4, 3, "one-tap"),
        lambda: SpreadingCodes(family="gold"),
        lambda: SpreadingCodes(groups=0),
        lambda: SpreadingCodes().align(np.ones((1, 5)), [0]),
        lambda: SpreadingCodes().align(np.ones((1, 4)), [-1]),
        lambda: gr_relay.mccdma_precoder(SpreadingCodes(), 2),
        lambda: gr_relay.mccdma_combiner(SpreadingCodes(), 0, "nsa"),
        lambda: gr_relay.pnc_demapper("64qam"),
    ],
)
def test_refusals(make):
    with pytest.raises(InputError):
        make()
