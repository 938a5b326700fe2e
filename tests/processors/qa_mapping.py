"""The mapper, the demapper and the error meter, against stock blocks and counting by hand."""

import numpy as np
import pytest
from gnuradio import blocks, digital, gr

import gr_relay
from streams import gaussian, random_bits, run, run_ports

STOCK = {
    "bpsk": digital.constellation_bpsk,
    "qpsk": digital.constellation_qpsk,
    "8psk": digital.constellation_8psk,
    "16qam": digital.constellation_16qam,
}
each_stock = pytest.mark.parametrize("name", STOCK)


@each_stock
def test_the_mapper_equals_the_stock_encoder(name):
    stock = STOCK[name]().base()
    bits = random_bits(1, 60 * stock.bits_per_symbol())
    chain = blocks.pack_k_bits_bb(stock.bits_per_symbol()), digital.constellation_encoder_bc(stock)
    ours = run(bits, gr_relay.symbol_mapper(stock, 12))
    np.testing.assert_array_equal(ours.data, run(bits, *chain).data)


@each_stock
def test_hard_bits_equal_the_stock_decoder(name):
    stock, symbols = STOCK[name]().base(), gaussian(2, 600)
    chain = (
        digital.constellation_decoder_cb(stock),
        blocks.unpack_k_bits_bb(stock.bits_per_symbol()),
    )
    ours = run(symbols, gr_relay.symbol_demapper(stock, 12, soft=False), dtype=np.uint8)
    np.testing.assert_array_equal(ours.data, run(symbols, *chain, dtype=np.uint8).data)


@pytest.mark.parametrize(
    "constellation", ["64qam", digital.constellation_16qam()], ids=["ours", "stock"]
)
def test_soft_bits_are_max_log_ratios_in_favour_of_a_one(constellation):
    named = isinstance(constellation, str)
    points = np.array(
        gr_relay.Constellation(constellation).points if named else constellation.points()
    )
    received, channel, noise = gaussian(3, 20, 6), gaussian(4, 6), np.linspace(0.1, 1, 6)
    distances = abs(received[..., None] - channel[:, None] * points) ** 2 / noise[:, None]
    bits = np.arange(len(points))[:, None] >> np.arange(len(points).bit_length() - 1)[::-1] & 1
    expected = [distances[..., b == 0].min(-1) - distances[..., b == 1].min(-1) for b in bits.T]
    tags = [(0, "channel", channel), (0, "noise", noise), (7, "mine", 1)]
    found = run(received, gr_relay.symbol_demapper(constellation, 6), tags=tags, dtype=np.float32)
    np.testing.assert_allclose(found.data, np.stack(expected, -1).ravel(), rtol=1e-3, atol=1e-3)
    assert found.tags == [(7 * bits.shape[1] * 6, "mine", 1)]


def test_zero_bits_fill_the_last_vector_and_tags_go_with_their_bit():
    found = run(np.ones(10, np.uint8), gr_relay.symbol_mapper("bpsk", 4), tags=[(7, "mine", 1)])
    assert (found.data.tolist(), found.tags) == ([-1] * 10 + [1] * 2, [(1, "mine", 1)])


SENT = random_bits(5, 50_000)
FLIPS = (np.random.default_rng(6).random(len(SENT)) < 0.2).astype(np.uint8)


def metered(received, sent=SENT, cut=10_000_000, outputs=0, **settings):
    meter = gr_relay.error_meter(**settings)
    rates = run_ports([meter], [(sent, ()), (received, ())], np.float32, cut, outputs)
    assert meter.is_done()
    return meter, *(rate.data for rate in rates)


@pytest.mark.parametrize("cut", [3, 10_000_000])
@pytest.mark.parametrize("delay", [0, 1, 777, 12_000, -1, -9000])
def test_the_meter_finds_the_delay_and_counts_every_bit(delay, cut):
    lost = max(-delay, 0)
    received = np.hstack([random_bits(7, max(delay, 0)), (SENT ^ FLIPS)[lost:]])
    meter, _ = metered(received, cut=cut, outputs=1)
    assert (meter.delay(), meter.bits()) == (delay, len(SENT) - lost)
    assert meter.errors() == FLIPS[lost:].sum()


def test_a_fade_counts_in_full_even_at_the_start():
    received = SENT.copy()
    for fade in (slice(0, 9000), slice(20_000, 35_000)):
        received[fade] = random_bits(8, len(SENT))[fade]
    (meter,) = metered(received)
    assert (meter.bits(), meter.errors()) == (len(SENT), np.sum(received != SENT))


def test_a_slip_costs_less_than_one_block():
    (meter,) = metered(np.delete(SENT, slice(21_000, 21_100)))
    assert meter.delay() == -100
    assert 0 < meter.errors() < 4096 / 2


def test_streams_that_never_match_give_one_half():
    (meter,) = metered(random_bits(9, len(SENT)))
    assert (meter.delay(), meter.bits()) == (None, len(SENT))
    assert meter.ber() == pytest.approx(0.5, abs=0.01)


def test_the_meter_ends_an_endless_flowgraph_at_its_limit():
    graph, meter = gr.top_block(), gr_relay.error_meter("soft", bits=123_456)
    graph.connect(blocks.vector_source_b(SENT.tolist(), True), meter)
    graph.connect(blocks.vector_source_f((2.0 * (SENT ^ FLIPS) - 1).tolist(), True), (meter, 1))
    graph.run()
    assert (meter.bits(), meter.errors()) == (123_456, np.resize(FLIPS, 123_456).sum())


def test_symbols_give_the_evm_and_each_window_its_figures():
    constellation = gr_relay.Constellation("16qam")
    sent = constellation.map_bits(SENT)
    noise = 0.2 * gaussian(10, len(sent))
    received = np.hstack([np.zeros(10), sent + noise])
    settings = {"input": "symbols", "constellation": constellation, "vlen": 10, "window": 8192}
    meter, ber, evm_db = metered(received, outputs=2, **settings)
    wrong = constellation.slice_bits(sent + noise) != SENT
    assert (meter.delay(), meter.errors()) == (40, wrong.sum())
    assert meter.evm_db() == pytest.approx(
        10 * np.log10(np.sum(abs(noise) ** 2) / np.sum(abs(sent) ** 2)), abs=1e-3
    )
    np.testing.assert_allclose(ber, wrong.mean(), rtol=0.4)
    np.testing.assert_allclose(evm_db, [20 * np.log10(0.2)] * 5, atol=0.3)
