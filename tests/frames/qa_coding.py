"""Constellations, the convolutional code and the packet codec."""

import math
import zlib

import numpy as np
import pytest
from gnuradio import blocks, fec, gr

from gr_relay.phy.coding.constellation import MODULATIONS, Constellation
from gr_relay.phy.coding.packet import CODES, PacketCodec, convolutional_encode, viterbi_decode
from gr_relay.support.errors import InputError
from gr_relay.support.vector_targets import vector_target, vector_targets

# GNU Radio writes the generators 133 and 171 with their bits reversed.
STOCK_GENERATORS = [109, 79]


def noise(rng, shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / math.sqrt(2)


def through(source, block, sink):
    top = gr.top_block()
    top.connect(source, block, sink)
    top.run()
    return np.array(sink.data())


@pytest.mark.parametrize("name", MODULATIONS)
def test_points_have_unit_energy_and_neighbours_differ_in_one_bit(name):
    points = Constellation(name).points
    assert np.mean(abs(points) ** 2) == pytest.approx(1, rel=1e-6)
    assert points[0].real > 0
    distances = abs(points[:, None] - points) + 9 * np.eye(len(points))
    neighbours = np.argwhere(distances < 1.001 * distances.min())
    assert {int(a ^ b).bit_count() for a, b in neighbours} == {1}


@pytest.mark.parametrize("name", MODULATIONS)
def test_decisions_and_llrs_match_a_search_over_all_points(name):
    rng = np.random.default_rng(1)
    points = Constellation(name)
    symbols, weights = noise(rng, (3, 500)), rng.uniform(0, 9, 500)
    distances = abs(symbols[..., None] - points.points) ** 2
    bits = np.unpackbits(np.arange(points.order, dtype=np.uint8)[:, None], axis=1)
    bits = bits[:, -points.bits_per_symbol :]
    expected = [
        weights * (distances[..., bit == 1].min(-1) - distances[..., bit == 0].min(-1))
        for bit in bits.T
    ]
    labels = distances.argmin(-1)

    np.testing.assert_allclose(
        points.llrs(symbols, weights), np.stack(expected, -1).reshape(3, -1), atol=1e-4
    )
    np.testing.assert_array_equal(points.slice(symbols), labels)
    np.testing.assert_array_equal(points.slice_bits(symbols), bits[labels].reshape(3, -1))
    np.testing.assert_array_equal(points.nearest(symbols), points.map(labels))
    np.testing.assert_array_equal(points.map_bits(bits.ravel()), points.points)
    assert points.slice([np.nan, np.inf, -np.inf * 1j]).max() < points.order


def test_encoder_matches_gnu_radio():
    bits = np.random.default_rng(2).integers(0, 2, 400, np.uint8)
    stock = fec.cc_encoder_make(400, 7, 2, STOCK_GENERATORS, 0, fec.CC_TERMINATED, False)
    coded = through(blocks.vector_source_b(bits), fec.encoder(stock, 1, 1), blocks.vector_sink_b())
    np.testing.assert_array_equal(convolutional_encode(bits), coded)


def test_decoder_makes_no_more_errors_than_gnu_radio():
    rng = np.random.default_rng(3)
    bits = rng.integers(0, 2, (100, 1000), np.uint8)
    sent = 1 - 2.0 * convolutional_encode(bits)
    received = sent + rng.standard_normal(sent.shape) * 10 ** (-2 / 20)  # Eb/N0 of 2 dB
    soft = np.clip(128 - 32 * received, 0, 255).astype(np.uint8).ravel()
    stock = fec.cc_decoder.make(1000, 7, 2, STOCK_GENERATORS, 0, -1, fec.CC_TERMINATED, False)
    theirs = through(blocks.vector_source_b(soft), fec.decoder(stock, 1, 1), blocks.vector_sink_b())

    their_rate = np.mean(theirs != bits.ravel()[: len(theirs)])
    assert their_rate < 0.05
    assert 0.003 < np.mean(viterbi_decode(received) != bits) <= min(0.009, 1.05 * their_rate)


def test_decoder_finds_the_most_likely_word_on_every_vector_target():
    words = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    llrs = np.random.default_rng(4).standard_normal((200, 28))
    matches = llrs @ (1 - 2.0 * convolutional_encode(words)).T
    results = []
    for target in vector_targets():
        with vector_target(target):
            results.append(viterbi_decode(llrs))
    chosen = matches[np.arange(200), np.packbits(results[0], axis=1)[:, 0]]
    np.testing.assert_allclose(chosen, matches.max(1), atol=0.1)  # the LLRs are rounded
    assert all(np.array_equal(result, results[0]) for result in results)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_decoder_takes_any_scale_and_erases_what_is_not_finite(scale):
    bits = np.random.default_rng(5).integers(0, 2, 5000, np.uint8)
    llrs = scale * (1 - 2.0 * convolutional_encode(bits))
    llrs[::17], llrs[5::23] = np.nan, -np.inf
    np.testing.assert_array_equal(viterbi_decode(llrs), bits)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("size", [0, 1, 333])
def test_packets_come_back_and_damage_is_noticed(modulation, code, size):
    codec = PacketCodec(size, modulation, code)
    payloads = np.random.default_rng(6).integers(0, 256, (2, 3, size), np.uint8)
    symbols = codec.encode(payloads)
    assert symbols.shape == (2, 3, codec.n_symbols)
    decoded = codec.decode(symbols)
    np.testing.assert_array_equal(decoded.payload, payloads)
    assert decoded.crc_ok.all()
    assert not codec.decode(-symbols).crc_ok.any()
    assert not codec.decode(symbols, weights=0).crc_ok.any()


def test_check_bytes_are_the_standard_crc_and_zeros_are_scrambled():
    codec = PacketCodec(1000, "bpsk", "none")
    payload, zeros = bytes(range(250)) * 4, bytes(1000)
    difference = np.packbits(codec.encode_bits(payload) ^ codec.encode_bits(zeros)).tobytes()
    assert difference == payload + (zlib.crc32(payload) ^ zlib.crc32(zeros)).to_bytes(4, "little")
    assert codec.encode_bits(zeros).mean() == pytest.approx(0.5, abs=0.02)


def test_interleaver_and_weights_bridge_a_long_fade():
    codec = PacketCodec(200)
    symbols, weights = codec.encode(bytes(200)), np.ones(codec.n_symbols)
    symbols[400:600] *= -5
    weights[400:600] = 1e-3
    assert codec.decode(symbols, weights).crc_ok
    assert not codec.decode(symbols).crc_ok


def test_refusals():
    with pytest.raises(InputError, match="modulation"):
        Constellation("32apsk")
    with pytest.raises(InputError, match="code"):
        PacketCodec(10, code="turbo")
    with pytest.raises(InputError, match="10 bytes"):
        PacketCodec(10).encode(b"short")
    with pytest.raises(ValueError, match="too few"):
        PacketCodec(10).decode(np.ones(5))
    with pytest.raises(ValueError, match="whole symbols"):
        Constellation("8psk").map_bits([0, 1, 0, 1])
