"""air_source and air_sink in running flowgraphs."""

import numpy as np
import pmt
import pytest
from air_rig import (
    CLEAN,
    PACED,
    PATIENCE,
    RATE,
    TURNAROUND,
    join,
    noise,
    play,
    read,
    running,
    scenario_of,
    until,
)
from gnuradio import blocks, gr

import gr_relay
from gr_relay.bindings.air import Role
from gr_relay.schemes.api.network import Station


def tag(offset, key, value):
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F}
    )


def time_tag(offset, sample):
    seconds, rest = divmod(sample, int(RATE))
    return tag(
        offset, "tx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(rest / RATE))
    )


def length_tag(offset, length):
    return tag(offset, "packet_len", pmt.from_long(length))


def sample_of(time):
    seconds, fraction = pmt.to_python(time)
    return round((seconds + fraction) * RATE)


def post_promise(sink, sample, bursts):
    sink._post(pmt.intern("promises"), pmt.cons(pmt.from_uint64(sample), pmt.from_uint64(bursts)))


def send(sink, rows, tags, max_items=100_000):
    """Run a flowgraph that feeds the sink to its end."""
    graph = gr.top_block()
    for port, row in enumerate(np.atleast_2d(rows)):
        graph.connect(blocks.vector_source_c(row, tags=[] if port else tags), (sink, port))
    graph.run(max_items)


def listen_until(air, node, sample):
    """Return a node's source, the node having promised silence up to `sample` and left."""
    source, sink = join(air, node, Role.source), join(air, node, Role.sink)
    sink.promise(sample, 0)
    sink.leave()
    return source


@pytest.mark.parametrize("max_items", [37, 100_000])
def test_blocks_carry_what_the_client_would_however_streams_are_cut(max_items):
    scenario = scenario_of([Station("a", 2, 1), Station("b", 1, 2)])
    x = noise(1, 2, 12_000)
    expected = play(scenario, {"a": [(0, x[:, :2000]), (5000, x[:, 2000:])]}, 15_000)
    start = expected.zero["a"]
    tags = [
        length_tag(0, 2000),
        time_tag(0, start),
        time_tag(2000, start + 5000),
        length_tag(2000, 10_000),
    ]
    with running(scenario) as air:
        source, sink = (
            gr_relay.air_source(air.address, "b", 2),
            gr_relay.air_sink(air.address, "a", 2),
        )
        receiver, stores = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
        for port, store in enumerate(stores):
            receiver.connect((source, port), store)
        receiver.start(max_items)
        silent = join(air, "b", Role.sink)
        silent.promise(expected.zero["b"] + 15_000, 0)
        ear = join(air, "a", Role.source)
        send(sink, x, tags, max_items)
        until(lambda: source.counters()["samples_heard"])
        silent.leave()
        read(ear)
        receiver.wait()
        assert air.outcome.result(PATIENCE).air_digest == expected.report.air_digest
    np.testing.assert_array_equal([store.data() for store in stores], expected.heard["b"].samples)
    for store in stores:
        found = {pmt.to_python(each.key): each.value for each in store.tags()}
        assert [each.offset for each in store.tags()] == [0, 0, 0]
        assert sample_of(found["rx_time"]) == expected.heard["b"].first
        assert pmt.to_double(found["rx_rate"]) == RATE
        assert pmt.to_double(found["rx_freq"]) == pytest.approx(915e6)
    assert sink.counters()["bursts"] == 2
    assert source.error() == sink.error() == ""


def envelope_of(tags, count, **options):
    """Send ones from `a`; return where `b` hears them, counted from a's first sample."""
    with running(scenario_of(settings=CLEAN)) as air:
        own = join(air, "a", Role.source)
        first = own.now()
        own.leave()
        ear = listen_until(air, "b", first + 200_000)
        sink = gr_relay.air_sink(air.address, "a", **options)
        send(sink, np.ones(count), tags(first))
        heard = read(ear)
    edges = np.flatnonzero(np.diff(abs(heard.samples[0]) > 0.5)) + 1
    return list(edges + heard.first - first), sink.counters()


def test_samples_between_bursts_are_dropped():
    def tags(first):
        return [
            length_tag(10, 100),
            time_tag(10, first + 50_000),
            length_tag(300, 50),
            time_tag(300, first + 60_000),
        ]

    edges, counters = envelope_of(tags, 400)
    assert edges == [50_000, 50_100, 60_000, 60_050]
    assert counters["dropped_samples"] == 250


def test_without_a_length_tag_time_and_end_tags_cut_the_stream():
    def tags(first):
        return [
            time_tag(1000, first + 50_000),
            tag(1099, "tx_eob", pmt.PMT_T),
            time_tag(1100, first + 60_000),
        ]

    edges, _ = envelope_of(tags, 1500, length_tag="")
    assert edges == [TURNAROUND, TURNAROUND + 1000, 50_000, 50_100, 60_000, 60_400]


def test_paced_reports_are_those_of_gr_uhd():
    with running(scenario_of(settings=PACED)) as air:
        probe = join(air, "a", Role.probe)
        past = probe.now()
        sink, reports = gr_relay.air_sink(air.address, "a"), blocks.message_debug()
        streamer, graph = gr_relay.burst_streamer(RATE), gr.top_block()
        graph.connect(streamer, sink)
        graph.msg_connect(sink, "async_msgs", reports, "store")
        graph.start()
        for meta in (pmt.to_pmt({"sample": past}), pmt.make_dict()):
            streamer._post(pmt.intern("in"), pmt.cons(meta, pmt.make_c32vector(500, 1)))
        until(lambda: reports.num_messages() == 2)
        graph.stop()
        graph.wait()
    late, sent = (pmt.to_python(reports.get_message(i)) for i in range(2))
    assert late[0] == sent[0] == "uhd_async_msg"
    assert [report[1]["event_code"] for report in (late, sent)] == [
        ("time_error", None),
        ("burst_ack", None),
    ]
    assert round(sum(late[1]["time_spec"]) * RATE) == past
    assert sink.counters()["late_bursts"] == air.outcome.result().nodes["a"]["late_bursts"] == 1


def test_a_slow_reader_gets_a_gap_and_a_new_time():
    class Stalling(gr.sync_block):
        def __init__(self, release):
            super().__init__("stalling", [np.complex64], None)
            self.release, self.times = release, []

        def work(self, inputs, _):
            until(self.release)
            tags = self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_time"))
            self.times += [(each.offset, sample_of(each.value)) for each in tags]
            return len(inputs[0])

    with running(scenario_of(settings=PACED | {"air.speed": 20})) as air:
        probe, source = join(air, "a", Role.probe), gr_relay.air_source(air.address, "a")
        until(lambda: probe.now())
        marks = []

        def release():
            marks.append(probe.now())
            return marks[-1] > marks[0] + 3 * RATE

        reader, graph = Stalling(release), gr.top_block()
        graph.connect(source, reader)
        graph.start()
        until(lambda: len(reader.times) >= 2)
        graph.stop()
        graph.wait()
    (_, first), (offset, second) = reader.times[:2]
    assert 0 < second - first - offset <= source.counters()["lost_samples"]
    assert air.outcome.result().nodes["a"]["overflows"] >= source.counters()["overflows"] >= 1


def test_promises_on_a_block_of_their_own_count_the_sinks_bursts():
    with running(scenario_of(["a"], [])) as air:
        source = join(air, "a", Role.source)
        first = source.now()
        sink = join(air, "a", Role.sink)
        promiser, graph = gr_relay.air_sink(air.address, "a", antennas=0), gr.top_block()
        graph.msg_connect(promiser, "async_msgs", blocks.message_debug(), "store")
        graph.start()
        post_promise(promiser, first + 100_000, 1)
        until(lambda: promiser.counters()["promises"])
        sink.send(np.ones(100), first + 70_000)
        read(source, 50_000)
        graph.stop()
        graph.wait()
        assert read(source).samples.shape == (1, 50_000)
        assert air.outcome.result(PATIENCE).nodes["a"]["bursts"] == 1


def test_a_block_of_promises_finishes_with_the_air():
    with running(scenario_of(settings=PACED)) as air:
        promiser, graph = gr_relay.air_sink(air.address, "a", antennas=0), gr.top_block()
        graph.msg_connect(promiser, "async_msgs", blocks.message_debug(), "store")
        graph.start()
        until(lambda: air.lines)
    graph.wait()
    assert "was stopped" in promiser.error()


def test_blocks_stop_while_they_wait_for_an_air(tmp_path):
    address = f"ipc://{tmp_path}/air"
    source, sink = (
        gr_relay.air_source(address, "a", timeout=0),
        gr_relay.air_sink(address, "a", timeout=0),
    )
    graph = gr.top_block()
    graph.connect(source, blocks.null_sink(gr.sizeof_gr_complex))
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), sink)
    graph.start()
    graph.stop()
    graph.wait()
    assert source.error() == sink.error() == ""


def test_a_flowgraph_ends_and_says_why_when_the_air_fails_it(tmp_path):
    def error_of(source):
        graph = gr.top_block()
        graph.connect(source, blocks.null_sink(gr.sizeof_gr_complex))
        graph.run()
        return source.error()

    assert "did not answer" in error_of(
        gr_relay.air_source(f"ipc://{tmp_path}/air", "a", timeout=0.05)
    )
    with running(scenario_of()) as air:
        assert "sample rate" in error_of(gr_relay.air_source(air.address, "a", sample_rate=1e6))
        assert "cannot read" in error_of(
            gr_relay.air_source(air.address, "a", key_file=f"{tmp_path}/no")
        )


@pytest.mark.parametrize("block", ["air_source", "air_sink"])
@pytest.mark.parametrize(
    "change", [{"address": "19150"}, {"node": ""}, {"antennas": 17}, {"timeout": -1}]
)
def test_bad_parameters_are_refused(block, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        getattr(gr_relay, block)(**{"address": "tcp://127.0.0.1:1", "node": "a"} | change)
