"""What is refused before anything is sent, and what is read back from a device."""

import pmt
import pytest
from gnuradio import blocks, gr
from radio_rig import burst_player, message_tap, node

import gr_relay
from air.air_rig import until
from gr_relay.bindings.radio_blocks import usrp_rx_monitor, usrp_timeline, usrp_tx_monitor
from gr_relay.radio.advice import explain_counters
from gr_relay.radio.port import check_port
from gr_relay.scenario.radios import RadioSettings
from gr_relay.support.errors import InputError
from netns import in_namespace

HARDWARE = {"kind": "usrp", "frequency": 2.45e9, "args": "type=relay_virtual"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequency": None}, "explicit frequency"),
        ({"args": " "}, "nodes.a.args"),
        ({"inject_late": 0.1}, "need the radio virtual-usrp"),
        ({"channels": [0]}, "2 antennas but 'channels' lists 1"),
    ],
)
def test_hardware_must_be_named_in_full(change, message):
    check_port(node(port={"rx_antennas": 2}, **HARDWARE).radio_port)
    with pytest.raises(InputError, match=message):
        check_port(node(port={"rx_antennas": 2}, **HARDWARE | change).radio_port)


def test_padding_follows_the_kind_of_radio_unless_it_is_set():
    assert RadioSettings().padding == (0, 0)
    assert RadioSettings(kind="usrp", rate=5e6).padding == (2000, 128)
    assert RadioSettings(kind="usrp", pad_front=0, pad_back=7).padding == (0, 7)


@in_namespace
def test_what_the_device_cannot_do_is_refused_with_the_cure():
    unplugged = HARDWARE | {"args": "type=relay_virtual,reference=0"}
    refusals = {
        r"radio.rate to 1851851.852 or 1923076.923": {"master_clock": 100e6},
        r"tx_gain 41 dB is outside .* 0 to 40 dB": {"tx_gain": 41},
        r"7000 MHz is outside": {"frequency": 7e9},
        r"smaller lo_offset": {"lo_offset": 100e6},
        r"no rx_antenna 'RX1'; it has RX2, TX/RX": {"rx_antenna": "RX1"},
        r"no clock_source 'mimo'; it has internal": {"clock_source": "mimo"},
        r"20 ms is too short.* need 31.1 ms": {"host_latency": 0.03},
        r"lacks one of the node's channels": HARDWARE | {"channels": [2]},
        r"no PPS arrives": unplugged | {"time_source": "external"},
        r"does not lock to its external": unplugged | {"sync": "shared-clock"},
    }
    for message, settings in refusals.items():
        with pytest.raises(InputError, match=f"^node a: .*{message}"):
            gr_relay.radio_source(node(**settings))
    gr_relay.radio_source(node(master_clock=100e6, rate=1923076.923))


@in_namespace
def test_a_shared_clock_starts_on_a_pps_edge_and_settings_reach_the_device():
    port = {"rx_band": 1}
    station = node(port=port, sync="shared-clock", frequency=2.4e9, tx_gain=3.1)
    source, sink = gr_relay.radio_source(station), gr_relay.radio_sink(station)
    usrp = source._radio.usrp
    assert usrp is sink._radio.usrp
    assert usrp.source.get_clock_source(0) == usrp.source.get_time_source(0) == "external"
    assert usrp.source.get_time_last_pps().get_real_secs() == 0  # two edges have passed
    assert (usrp.sink.get_center_freq(0), usrp.source.get_center_freq(0)) == (2.4e9, 2.41e9)
    assert usrp.sink.get_gain(0) == 3
    source.set_gain(30)
    sink.set_frequency(2.45e9)
    assert (usrp.source.get_gain(0), usrp.sink.get_center_freq(0)) == (30, 2.45e9)


def test_a_silent_device_ends_the_stream():
    graph, silent = gr.top_block(), burst_player([], 1)
    monitor = usrp_rx_monitor(usrp_timeline(), 1e6, 1, False, patience=0.01)
    graph.connect(silent, monitor, blocks.null_sink(gr.sizeof_gr_complex))
    graph.msg_connect(monitor, "done", silent, "system")
    graph.run()
    assert monitor.starved()


def test_the_devices_complaints_are_counted_once_and_explained():
    graph, device, silent = gr.top_block(), message_tap(), burst_player([], 1)
    monitor = usrp_tx_monitor(usrp_timeline(), 1e6, 1, 1, 0)
    graph.connect(silent, monitor, blocks.null_sink(gr.sizeof_gr_complex))
    graph.msg_connect(device, "out", monitor, "async_msgs")
    graph.start()
    events = [("time_error", t) for t in (0.1, 0.1001, 0.1002, 0.2)]
    events += [("burst_ack", 0.3), ("underflow", 0.4), ("underflow_in_packet", 0.5)]
    for event, time in [*events, ("seq_error", 0.6)]:
        report = pmt.dict_add(
            pmt.make_dict(), pmt.intern("event_code"), pmt.list1(pmt.intern(event))
        )
        when = pmt.cons(pmt.from_long(7), pmt.from_double(time))
        report = pmt.dict_add(report, pmt.intern("time_spec"), when)
        device.message_port_pub(pmt.intern("out"), pmt.cons(pmt.intern("uhd_async_msg"), report))
    until(lambda: monitor.counters()["sequence_errors"])
    graph.stop()
    graph.wait()
    lines = explain_counters(monitor.counters())
    assert [line.split(":")[0] for line in lines] == [
        "2 late bursts",
        "2 underflows",
        "1 sequence errors",
    ]
    assert "radio.turnaround" in lines[0]
