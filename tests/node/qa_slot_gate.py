import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay import Pdu

RATE = 1e6
START = 3_250_000


def rx_time(offset, sample):
    seconds, rest = divmod(sample, int(RATE))
    value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(rest / RATE))
    return gr.tag_utils.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_F))


def cut(streams, requests, tags=(), max_items=4096):
    tb, gate = gr.top_block(), gr_relay.slot_gate(RATE, len(streams))
    windows, origin = blocks.message_debug(), blocks.message_debug()
    for antenna, samples in enumerate(streams):
        source = blocks.vector_source_c(samples, False, 1, [rx_time(0, START), *tags])
        tb.connect(source, (gate, antenna))
    tb.msg_connect(gate, "out", windows, "store")
    tb.msg_connect(gate, "origin", origin, "store")
    for request in requests:
        gate.to_basic_block()._post(pmt.intern("windows"), Pdu.of_bytes(b"", **request).to_pmt())
    tb.run(max_items)
    assert pmt.to_uint64(origin.get_message(0)) == START
    return [Pdu.from_pmt(windows.get_message(n)) for n in range(windows.num_messages())]


def noise(count, seed=1):
    return np.random.default_rng(seed).normal(size=2 * count).astype("f4").view("c8")


@pytest.mark.parametrize("max_items", [7, 4096])
def test_windows_hold_each_antennas_samples_and_keep_their_metadata(max_items):
    streams = [noise(3000, 1), noise(3000, 2)]
    requests = [
        {"sample": START + 100, "samples": 500, "slot": "a"},
        {"sample": START + 550, "samples": 9},
    ]
    first, second = cut(streams, requests, max_items=max_items)
    np.testing.assert_array_equal(first.data.reshape(2, -1), [s[100:600] for s in streams])
    np.testing.assert_array_equal(second.data.reshape(2, -1), [s[550:559] for s in streams])
    assert first.meta["slot"] == "a"
    assert pmt.to_python(first.meta["rx_time"]) == (3, pytest.approx(0.2501))


def test_samples_lost_in_an_overflow_are_zeros():
    samples = noise(1000)
    (window,) = cut(
        [samples], [{"sample": START + 300, "samples": 400}], [rx_time(400, START + 600)]
    )
    np.testing.assert_array_equal(
        window.data, np.r_[samples[300:400], np.zeros(200), samples[400:500]]
    )


@pytest.mark.parametrize("frequency", [-0.35, 0.01, 0.2, 0.35])
@pytest.mark.parametrize("delay", [-0.5, 0.3])
def test_a_tone_is_delayed_and_turned_as_its_formula_says(frequency, delay):
    tone = np.exp(2j * np.pi * frequency * np.arange(2000))
    request = {"sample": START, "samples": 2000, "delay": delay, "rotation": 0.0123, "phase": 0.25}
    (window,) = cut([tone], [request])
    n = np.arange(2000)
    expected = np.exp(2j * np.pi * (frequency * (n - delay) + 0.25 + 0.0123 * n))
    np.testing.assert_allclose(window.data[8:-8], expected[8:-8], atol=10 ** (-55 / 20))


def test_a_request_without_a_size_is_dropped_and_the_next_is_served():
    requests = [
        {"sample": START},
        {"sample": START, "samples": 2**30},
        {"sample": START, "samples": 4},
    ]
    assert [len(window.data) for window in cut([noise(10)], requests)] == [4]


def test_bad_parameters_are_refused():
    with pytest.raises(ValueError, match="antennas"):
        gr_relay.slot_gate(RATE, 0)
