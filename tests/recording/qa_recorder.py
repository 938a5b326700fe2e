"""The recorder and the recording source, checked with the sigmf package and stock blocks."""

import json
import re
import subprocess
import sys

import numpy as np
import pmt
import pytest
import sigmf
from gnuradio import blocks, gr
from recorded_air import LENGTH, PAYLOADS, RATE, STARTS, air, decode, payloads, stored, write_pair

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.support.errors import InputError

AIR = air()
EPOCH = 1_800_000_000
"""Seconds, as a GPS-set USRP counts them: too many samples for a float."""
FIRST = EPOCH * int(RATE)

pytestmark = pytest.mark.filterwarnings("error:Found undeclared extensions")


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value))


def stamp(offset, samples):
    time = pmt.make_tuple(pmt.from_uint64(EPOCH), pmt.from_double(samples / RATE))
    return tag(offset, "rx_time", time)


def record(path, streams=(AIR,), tags=(), messages=(), max_items=100_000, **options):
    top_block = gr.top_block()
    recorder = gr_relay.recorder(path, RATE, len(streams), **options)
    for port, samples in enumerate(streams):
        top_block.connect(blocks.vector_source_c(samples, tags=tags), (recorder, port))
    for message in messages:
        recorder.to_basic_block()._post(pmt.intern("annotations"), message)
    top_block.run(max_items)
    return recorder


def validated(path):
    recording = sigmf.fromfile(f"{path}.sigmf-meta")  # checks the SHA-512 too
    recording.validate()
    return recording


def spans(recording):
    keys = ("core:sample_start", "core:sample_count", "core:label")
    return [tuple(item[key] for key in keys) for item in recording.get_annotations()]


def test_recording_is_valid_exact_and_has_one_annotation_per_frame(tmp_path):
    record(tmp_path / "new folder" / "node.1", (AIR, 1j * AIR), frequency=915e6).close()
    recording = validated(tmp_path / "new folder" / "node.1")
    np.testing.assert_array_equal(recording.read_samples(), np.stack([AIR, 1j * AIR], axis=1))
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    length = FrameFormat().burst_samples(100)
    labels = ["data 2>255 #0", "control 2>255 #1", "data 2>255 #2"]
    assert spans(recording) == [(s, length, t) for s, t in zip(STARTS, labels, strict=True)]
    assert len(list((tmp_path / "new folder").iterdir())) == 2


@pytest.mark.parametrize("max_items", [97, 100_000])
def test_only_a_real_gap_opens_a_capture(tmp_path, max_items):
    tags = [stamp(0, 50), tag(0, "rx_freq", pmt.from_double(2.4e9)), stamp(5000, 5050)]
    tags += [stamp(8000, 8051), stamp(16000, 16051), tag(16000, "rx_freq", pmt.from_double(2.5e9))]
    tags += [tag(20000, "rx_time", pmt.intern("not a time"))]
    record(tmp_path / "a", tags=tags, max_items=max_items).close()
    recording = validated(tmp_path / "a")
    keys = ("core:sample_start", "core:global_index", "core:frequency")
    captures = [tuple(capture[key] for key in keys) for capture in recording.get_captures()]
    assert captures == [(0, FIRST + 50, 2.4e9), (8000, FIRST + 8051, 2.4e9)]
    assert (16000, 1, "tuned to 2500000000 Hz") in spans(recording)


def test_annotations_come_by_message_too(tmp_path):
    def request(sample, length):
        return gr_relay.Pdu(AIR[:4], {"sample": sample, "length": length, "label": "slot"}).to_pmt()

    messages = [request(FIRST + 30_010, 500), pmt.car(request(FIRST + 100, 10))]
    messages += [request(FIRST + 20_000, 5), pmt.intern("nonsense"), request(FIRST + 45_990, 99)]
    tags = [stamp(0, 0), stamp(8000, 30_000)]
    record(tmp_path / "a", [np.zeros(LENGTH, np.complex64)], tags, messages).close()
    expected = [(100, 10, "slot"), (8010, 500, "slot"), (LENGTH - 10, 10, "slot")]
    assert spans(validated(tmp_path / "a")) == expected


@pytest.mark.parametrize("datatype", ["ci16_le", "cu8"])
def test_converted_recording_gives_the_same_packets(tmp_path, capsys, datatype):
    frame_format = FrameFormat("scfdma", 64, tuple(range(-20, 28)), 16)
    record(tmp_path / "a", [air(frame_format)], frame_format=frame_format).close()
    metadata = json.loads((tmp_path / "a.sigmf-meta").read_text())
    metadata["global"]["core:datatype"] = datatype
    del metadata["global"]["core:sha512"]
    (tmp_path / "b.sigmf-meta").write_text(json.dumps(metadata))
    samples = validated(tmp_path / "a").read_samples()
    (tmp_path / "b.sigmf-data").write_bytes(stored(samples, datatype))
    for name in "ab":
        result = decode(capsys, tmp_path / name)
        assert (payloads(result), result["warnings"]) == (PAYLOADS, [])


def test_existing_recording_is_kept_unless_told(tmp_path):
    record(tmp_path / "a").close()
    with pytest.raises(InputError, match="exists already"):
        gr_relay.recorder(tmp_path / "a", RATE)
    with pytest.raises(InputError, match="not a writable folder"):
        gr_relay.recorder(tmp_path / "a.sigmf-data" / "b", RATE)
    assert validated(tmp_path / "a").sample_count == LENGTH
    record(tmp_path / "a", [AIR[:500]], overwrite=True).close()
    assert validated(tmp_path / "a").sample_count == 500


def test_flowgraph_that_starts_again_continues_the_recording(tmp_path):
    top_block, source = gr.top_block(), blocks.vector_source_c(AIR)
    recorder = gr_relay.recorder(tmp_path / "a", RATE)
    top_block.connect(source, recorder)
    for _ in range(2):
        top_block.run()
        source.rewind()
    recorder.close()
    recording = validated(tmp_path / "a")
    assert (recording.sample_count, len(spans(recording))) == (2 * LENGTH, 6)


# The size limit makes writes fail as a full disk does; it needs a process of its own.
RECORD_WITH_LIMIT = """
import resource, sys, numpy, gr_relay
from gnuradio import blocks, gr
top_block, recorder = gr.top_block(), gr_relay.recorder(sys.argv[1], 1.92e6)
samples = numpy.frombuffer(sys.stdin.buffer.read(), numpy.complex64)
top_block.connect(blocks.vector_source_c(samples), recorder)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
top_block.run()
recorder.close()
"""


@pytest.mark.parametrize("room", [140_000, AIR.nbytes - 8], ids=["midway", "at the last sample"])
def test_full_disk_is_an_error_and_leaves_nothing_that_looks_whole(tmp_path, capsys, room):
    command = [sys.executable, "-c", RECORD_WITH_LIMIT, tmp_path / "a", str(room)]
    result = subprocess.run(command, input=AIR.tobytes(), capture_output=True)
    (partial,) = tmp_path.iterdir()
    assert partial.name == "a.sigmf-data.partial"
    assert re.search(f"RunError: .*so far are in {partial}", result.stderr.decode())
    assert payloads(decode(capsys, partial, "--rate", RATE))[:2] == PAYLOADS[:2]


def replay(source, antennas, items):
    top_block, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(antennas)]
    for port, sink in enumerate(sinks):
        top_block.connect((source, port), blocks.head(gr.sizeof_gr_complex, items), sink)
    top_block.run(777)
    return sinks


def test_source_replays_samples_and_tags(tmp_path):
    captures = [
        {"sample_start": 0, "global_index": FIRST + 480_000, "frequency": 915e6},
        {"sample_start": 8000, "global_index": FIRST + 960_000, "frequency": 915e6},
    ]
    data = np.stack([AIR, -AIR], axis=1).tobytes()
    meta = write_pair(tmp_path / "a", data, captures=captures, num_channels=2)
    sinks = replay(gr_relay.recording_source(meta, antennas=2), 2, 10 * LENGTH)
    for sink, samples in zip(sinks, (AIR, -AIR), strict=True):
        np.testing.assert_array_equal(sink.data(), samples)
        tags = {(t.offset, str(t.key)): pmt.to_python(t.value) for t in sink.tags()}
        assert tags == {
            (offset, key): value
            for offset, fraction in ((0, 0.25), (8000, 0.5))
            for key, value in [
                ("rx_time", (EPOCH, fraction)),
                ("rx_rate", RATE),
                ("rx_freq", 915e6),
            ]
        }
    with pytest.raises(InputError, match="has 2 channel"):
        gr_relay.recording_source(meta, antennas=3)


def test_time_runs_on_when_the_source_repeats(tmp_path):
    AIR.tofile(raw := tmp_path / "a.cfile")
    (sink,) = replay(gr_relay.recording_source(raw, LENGTH, repeat=True), 1, 3 * LENGTH)
    np.testing.assert_array_equal(sink.data(), np.tile(AIR, 3))
    times = [pmt.to_python(t.value) for t in sink.tags() if str(t.key) == "rx_time"]
    assert times == [(0, 0.0), (1, 0.0), (2, 0.0)]
