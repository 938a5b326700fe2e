"""What a setter changes while the flowgraph runs."""

import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from running_block import running
from usable_pdus import make, usable, values

import gr_relay
from gr_relay import Pdu
from gr_relay.phy.coding.xor import xor_encode
from waiting import wait_until

CHANGES = [
    ("echo_canceller", "sample_rate", 1e6),
    ("echo_canceller", "taps", 4),
    ("echo_canceller", "max_offset_hz", 0),
    ("group_decoder", "precoding", "none"),
    ("group_decoder", "modulation", "bpsk"),
    ("group_decoder", "limit", 3),
    ("inter_block_precoder", "precoding", "none"),
    ("mccdma_combiner", "pair", 1),
    ("mccdma_combiner", "method", "sa"),
    ("mccdma_precoder", "pair", 1),
    ("mccdma_precoder", "method", "sa"),
    ("mccdma_spreader", "pair", 1),
    ("pnc_demapper", "modulation", "bpsk"),
    ("stbc_decoder", "modulation", "qpsk"),
    ("stbc_encoder", "modulation", "qpsk"),
]


def content(pdu):
    return pdu.data.tobytes(), {key: np.asarray(item).tobytes() for key, item in pdu.meta.items()}


@pytest.mark.parametrize(("name", "key", "value"), CHANGES)
def test_a_changed_block_answers_as_one_that_was_made_so(name, key, value):
    block, pdu = make(name), usable(name)
    if name == "mccdma_spreader":
        del pdu.meta["weights"]  # they would stand in for the pair's code
    with running(block) as changed, running(make(name, **{key: value})) as fresh:
        before = changed.ask(pdu)
        getattr(block, f"set_{key}")(value)
        assert content(before) != content(changed.ask(pdu)) == content(fresh.ask(pdu))
    assert block.failures() == 0


def test_each_answer_has_one_setting_while_another_thread_keeps_changing_it():
    block, pdu, done = make("stbc_decoder"), usable("stbc_decoder"), threading.Event()

    def keep_changing():
        while not done.wait(1e-4):
            for modulation in ("16qam", "bpsk"):
                block.set_modulation(modulation)

    with running(block) as asked, running(make("stbc_decoder", modulation="16qam")) as other:
        expected = [content(asked.ask(pdu)), content(other.ask(pdu))]
        changer = threading.Thread(target=keep_changing)
        changer.start()
        try:
            assert all(content(asked.ask(pdu)) in expected for _ in range(50))
        finally:
            done.set()
            changer.join()


def test_a_function_follows_its_arguments():
    block = gr_relay.pdu_function(
        lambda pdu, gain: pdu.replace(gain * pdu.data), arguments={"gain": 2}
    )
    with running(block) as asked:
        assert asked.ask(Pdu(np.array([1j]))).data == 2j
        block.set_arguments({"gain": 5})
        assert asked.ask(Pdu(np.array([1j]))).data == 5j


def test_a_shorter_backlog_or_wait_releases_the_packets_that_are_waiting():
    block = gr_relay.xor_encoder(max_wait=0, backlog=2)
    with running(block) as coder:
        for packet in (b"1", b"2", b"3"):
            coder.post(Pdu.of_bytes(packet), "a")
        assert coder.next_answer().data.tobytes() == xor_encode(b"1", b"")
        block.set_backlog(1)
        assert coder.next_answer().data.tobytes() == xor_encode(b"2", b"")
        block.set_max_wait(1e-3)
        assert coder.next_answer().data.tobytes() == xor_encode(b"3", b"")


def test_a_smaller_memory_forgets_the_oldest_packets():
    block = gr_relay.xor_decoder()
    old, new = (Pdu.of_bytes(xor_encode(own, b"theirs")) for own in (b"old", b"new"))
    with running(block) as decoder:
        for own in (b"old", b"new"):
            decoder.post(Pdu.of_bytes(own), "sent")
        assert [decoder.ask(pdu).meta["xor"] for pdu in (old, new)] == ["ok", "ok"]
        block.set_memory(1)
        assert [decoder.ask(pdu).meta["xor"] for pdu in (old, new)] == ["unknown", "ok"]


def test_the_streamer_shapes_the_next_burst_anew():
    streamer, sink = gr_relay.burst_streamer(1000, amplitude=0.5), blocks.vector_sink_c()
    flowgraph, burst = gr.top_block(), Pdu(np.array([1, 0.5j]), {"sample": 100}).to_pmt()
    flowgraph.connect(streamer, sink)
    flowgraph.start()
    try:
        streamer._post(pmt.intern("in"), burst)
        wait_until(lambda: len(sink.data()) == 2)
        for key, value in {"peak": 0.25, "pad_front": 3, "pad_back": 1, "hold": 2}.items():
            getattr(streamer, f"set_{key}")(value)
        streamer._post(pmt.intern("in"), burst)
        wait_until(lambda: len(sink.data()) == 8)
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert sink.data() == [0.5, 0.25j, 0, 0, 0, 0.25, 0.125j, 0]
    times = [sum(pmt.to_python(tag.value)) for tag in sink.tags() if str(tag.key) == "tx_time"]
    assert times == pytest.approx([0.1, 2.097])


def test_a_repeating_replay_ends_at_the_recordings_end_once_it_is_told_to(tmp_path):
    samples = values(1000)
    samples.tofile(tmp_path / "loop.cfile")
    source = gr_relay.recording_source(tmp_path / "loop.cfile", 1e6, repeat=True)
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(source, blocks.throttle(gr.sizeof_gr_complex, 2e5, True), sink)
    flowgraph.start()
    wait_until(lambda: len(sink.data()) > 2000)
    source.set_repeat(False)
    flowgraph.wait()
    assert (np.reshape(sink.data(), (-1, 1000)) == samples).all()
