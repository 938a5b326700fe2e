import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay import Pdu
from waiting import wait_until

RATE = 1e6


def stream(streamer, pdus, samples, antennas=1):
    tb, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(antennas)]
    for antenna, sink in enumerate(sinks):
        tb.connect((streamer, antenna), blocks.head(gr.sizeof_gr_complex, samples), sink)
    for pdu in pdus:
        streamer.to_basic_block()._post(pmt.intern("in"), pdu.to_pmt())
    tb.start()
    wait_until(lambda: all(len(sink.data()) == samples for sink in sinks))
    tb.stop()
    tb.wait()
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sinks[0].tags()]
    return np.array([sink.data() for sink in sinks]), sorted(tags)


def test_a_burst_is_scaled_padded_and_keeps_its_time():
    streamer = gr_relay.burst_streamer(RATE, amplitude=0.5, pad_front=10, pad_back=3, hold=0.02)
    burst = np.exp(1j * np.arange(100_000))  # longer than the block's buffer
    (samples,), tags = stream(streamer, [Pdu(burst, {"sample": 2_000_005})], 100_013)
    np.testing.assert_allclose(samples, np.r_[np.zeros(10), burst / 2, np.zeros(3)], atol=1e-6)
    assert tags == [(0, "packet_len", 100_013), (0, "tx_time", (2, pytest.approx(0.019995)))]


def test_numbered_bursts_leave_in_order():
    pdus = [Pdu(np.full(2, 0.1 * (n + 1), complex), {"burst": n}) for n in (2, 0, 1)]
    (samples,), tags = stream(gr_relay.burst_streamer(RATE, amplitude=1), pdus, 6)
    np.testing.assert_allclose(samples, np.repeat([0.1, 0.2, 0.3], 2), rtol=1e-6)
    assert tags == [(offset, "packet_len", 2) for offset in (0, 2, 4)]


def test_antennas_beyond_a_bursts_own_stay_silent():
    pdus = [Pdu(np.array([1, 2, 3, 4j])), Pdu(np.array([1j]), {"antennas": 1})]
    samples, _ = stream(gr_relay.burst_streamer(RATE, 2, amplitude=0.1), pdus, 3, antennas=2)
    np.testing.assert_allclose(samples, [[0.1, 0.2, 0.1j], [0.3, 0.4j, 0]], atol=1e-7)


def test_a_loud_burst_is_scaled_whole_and_one_with_nan_is_silenced():
    streamer = gr_relay.burst_streamer(RATE, amplitude=1, peak=0.7)
    pdus = [Pdu(np.array([1, -2j])), Pdu(np.array([np.nan, 0.1j])), Pdu(np.array([0.5j]))]
    (samples,), _ = stream(streamer, pdus, 5)
    np.testing.assert_allclose(samples, [0.35, -0.7j, 0, 0, 0.5j], atol=1e-7)
    assert streamer.limited() == 2


def test_bad_parameters_are_refused():
    with pytest.raises(ValueError, match="amplitude"):
        gr_relay.burst_streamer(RATE, amplitude=-1)
