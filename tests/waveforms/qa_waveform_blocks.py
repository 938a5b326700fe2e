import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fft, gr, pdu
from waveform_twins import assert_close, error_db, gaussian, qpsk

import gr_relay
from gr_relay.phy.waveforms import equalizer

KINDS = {
    "fbmc": (gr_relay.Fbmc, (16, 8, 3)),
    "ofdm": (gr_relay.Ofdm, (16, 8, 5)),
    "scfdma": (gr_relay.Scfdma, (16, [1, 5, 9, 13], 5, True)),
}
each_kind = pytest.mark.parametrize("kind", KINDS)
each_cut = pytest.mark.parametrize("cut", [1, 7, 10_000])


def make(kind, length_tag=""):
    waveform, settings = KINDS[kind]
    ends = (getattr(gr_relay, f"{kind}_{end}") for end in ("modulator", "demodulator"))
    return waveform(*settings), *(end(*settings, length_tag=length_tag) for end in ends)


def source_of(items, tags):
    tags = [
        gr.python_to_tag((at, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))
        for at, key, value in tags
    ]
    return blocks.vector_source_c(items.ravel(), False, items[0].size, tags)


def run(items, *chain, tags=(), cut=10_000_000):
    """Return the output items and their tags, with at most `cut` items per call of any block."""
    width = chain[-1].output_signature().sizeof_stream_item(0) // gr.sizeof_gr_complex
    graph, sink = gr.top_block(), blocks.vector_sink_c(width)
    graph.connect(source_of(items, tags), *chain, sink)
    graph.run(cut)
    found = sorted((tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags())
    data = np.array(sink.data(), np.complex64)
    return data.reshape(-1, width) if width > 1 else data, found


@each_cut
@each_kind
def test_a_stream_equals_the_kernel_bit_for_bit_to_its_end(kind, cut):
    waveform, modulator, demodulator = make(kind)
    symbols = gaussian(1, 21, len(waveform.used))
    period = waveform.burst_samples(1) - waveform.burst_samples(0)
    samples, tags = run(symbols, modulator, tags=[(0, "a", 1), (20, "b", 2)], cut=cut)
    np.testing.assert_array_equal(samples, waveform.modulate(symbols))
    assert tags == [(0, "a", 1), (20 * period, "b", 2)]

    received, tags = run(samples, demodulator, tags=[*tags, (4 * period - 1, "c", 3)], cut=cut)
    np.testing.assert_array_equal(received, waveform.demodulate(samples))
    assert tags == [(0, "a", 1), (3, "c", 3), (20, "b", 2)]


@each_cut
@each_kind
def test_bursts_are_independent_and_keep_their_tags(kind, cut):
    waveform, modulator, demodulator = make(kind, "len")
    symbols = gaussian(2, 10, len(waveform.used))
    tags = [(0, "len", 3), (3, "len", 1), (4, "len", 6), (4, "tx_time", 9)]
    bursts = [waveform.modulate(part) for part in np.split(symbols, [3, 4])]
    starts = np.cumsum([0, *map(len, bursts)])

    samples, sample_tags = run(symbols, modulator, tags=tags, cut=cut)
    np.testing.assert_array_equal(samples, np.concatenate(bursts))
    lengths = [(start, "len", len(burst)) for start, burst in zip(starts, bursts, strict=False)]
    assert sample_tags == [*lengths, (starts[2], "tx_time", 9)]

    received, symbol_tags = run(samples, demodulator, tags=sample_tags, cut=cut)
    np.testing.assert_array_equal(received, np.vstack([*map(waveform.demodulate, bursts)]))
    assert symbol_tags == tags


def test_a_burst_leaves_in_full_while_the_input_stays_open():
    _, modulator, demodulator = make("fbmc", "len")
    symbols, feed = qpsk(3, 5, 8), pdu.pdu_to_tagged_stream(gr.types.complex_t, "len")
    graph, sink = gr.top_block(), blocks.vector_sink_c(8)
    to_vectors = blocks.stream_to_vector(gr.sizeof_gr_complex, 8)
    count_vectors = blocks.tagged_stream_multiply_length(8 * gr.sizeof_gr_complex, "len", 1 / 8)
    graph.connect(feed, to_vectors, count_vectors, modulator, demodulator, sink)
    feed._post(pmt.intern("pdus"), pmt.cons(pmt.make_dict(), pmt.to_pmt(symbols.ravel())))
    graph.start()
    deadline = time.monotonic() + 60
    while len(received := sink.data()) < symbols.size and time.monotonic() < deadline:
        time.sleep(0.002)
    graph.stop()
    graph.wait()
    assert error_db(np.reshape(received, (5, 8)), symbols) < -40


@each_cut
def test_items_outside_bursts_and_bad_lengths_are_dropped(cut):
    waveform, _, demodulator = make("fbmc", "len")
    samples, length = gaussian(4, 300), waveform.burst_samples(2)
    bad = [(0, "len", -4), (2, "len", "long"), (5, "len", 20), (6, "in no symbol", 0)]
    good = [(100, "len", length + 9), (99 + length, "in the tail", 1), (100 + length, "after", 2)]
    received, tags = run(samples, demodulator, tags=bad + good, cut=cut)
    np.testing.assert_array_equal(received, waveform.demodulate(samples[100 : 100 + length]))
    assert tags == [(0, "len", 2), (1, "in the tail", 1)]


def test_symbols_longer_than_the_schedulers_buffers_pass():
    symbols, settings = qpsk(5, 6, 4096), {"fft_size": 4096, "length_tag": "len"}
    chain = gr_relay.fbmc_modulator(**settings), gr_relay.fbmc_demodulator(**settings)
    assert error_db(run(symbols, *chain, tags=[(0, "len", 6)])[0], symbols) < -60


def stock_ofdm_receiver(fft_size, prefix, used):
    """Stock blocks from samples to the unscaled subcarrier values, one by one."""
    return (
        blocks.keep_m_in_n(gr.sizeof_gr_complex, fft_size, fft_size + prefix, prefix),
        blocks.stream_to_vector(gr.sizeof_gr_complex, fft_size),
        fft.fft_vcc(fft_size, True, [], True),
        blocks.vector_to_stream(gr.sizeof_gr_complex, fft_size),
        blocks.keep_m_in_n(gr.sizeof_gr_complex, used, fft_size, (fft_size - used) // 2),
    )


def test_stock_blocks_recover_our_ofdm():
    symbols = qpsk(6, 12, 32)
    received, _ = run(
        symbols, gr_relay.ofdm_modulator(64, 32, 16), *stock_ofdm_receiver(64, 16, 32)
    )
    assert_close(received / np.sqrt(64), symbols.ravel())


def test_stock_blocks_recover_our_scfdma():
    symbols = qpsk(7, 12, 32)
    despreader = blocks.stream_to_vector(gr.sizeof_gr_complex, 32), fft.fft_vcc(32, False, [])
    chain = gr_relay.scfdma_modulator(64, 32, 16), *stock_ofdm_receiver(64, 16, 32), *despreader
    assert_close(run(symbols, *chain)[0] / np.sqrt(64 * 32), symbols)


def test_we_recover_stock_ofdm():
    symbols = qpsk(8, 12, 64)
    stock = fft.fft_vcc(64, False, []), digital.ofdm_cyclic_prefixer(64, 80)
    assert_close(run(symbols, *stock, gr_relay.ofdm_demodulator(64, None, 16))[0] / 8, symbols)


def test_the_equalizer_undoes_a_channel_that_one_tap_cannot():
    symbols, taps = qpsk(9, 20, 64), [0, 0, 1, 0.4j]
    samples = np.convolve(gr_relay.Fbmc(64).modulate(symbols), taps).astype(np.complex64)
    one_stage, _ = run(samples, gr_relay.fbmc_equalizer(64, taps=taps, stages=1))
    three_stages = gr_relay.fbmc_equalizer(64, stages=3, first_delay=2)
    three_stages.set_taps(taps[2:])
    assert error_db(one_stage, symbols) > -30
    assert error_db(run(samples, three_stages)[0], symbols) < -60


@each_cut
def test_a_tag_changes_the_taps_from_its_symbol_on(cut):
    bank, first, second = gr_relay.Fbmc(16), [1, 0.9], gaussian(10, 3)
    samples = gaussian(11, bank.burst_samples(9))
    before, after = (
        bank.demodulate(samples, equalizer.multistage(bank.channel_moments(taps, 2), 0.1))
        for taps in (first, second)
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c(16)
    tags = [(20, "channel_taps", "nonsense"), (5 * 16 + 3, "channel_taps", second)]
    graph.connect(
        source_of(samples, tags), gr_relay.fbmc_equalizer(16, taps=first, fade_floor=0.1), sink
    )
    graph.run(cut)
    np.testing.assert_array_equal(sink.data(), np.vstack([before[:5], after[5:]]).ravel())


@pytest.mark.parametrize(
    ("block", "settings", "message"),
    [
        ("fbmc_modulator", {"overlap": 1}, "2, 3 or 4"),
        ("fbmc_demodulator", {"fft_size": 127}, "even"),
        ("fbmc_equalizer", {"stages": 0}, "1 to 3"),
        ("fbmc_equalizer", {"stages": 4}, "1 to 3"),
        ("fbmc_equalizer", {"taps": []}, "at least one tap"),
        ("fbmc_equalizer", {"taps": [np.nan]}, "finite"),
        ("fbmc_equalizer", {"fade_floor": -20}, "linear"),
        ("ofdm_modulator", {"cyclic_prefix": -1}, "cyclic_prefix"),
        ("ofdm_demodulator", {"used": []}, "at least one"),
        ("scfdma_modulator", {"used": [3, 3]}, "twice"),
        ("scfdma_demodulator", {"used": 200}, "do not fit"),
    ],
)
def test_bad_settings_are_refused(block, settings, message):
    with pytest.raises(ValueError, match=message):
        getattr(gr_relay, block)(**settings)
