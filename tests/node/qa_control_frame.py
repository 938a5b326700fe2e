from hypothesis import given, settings
from hypothesis import strategies as st

from gr_relay.node.control_frame import Ack, ControlCodec, ControlFrame, FlowState, PeerNews

CODEC = ControlCodec(nodes=2, flows=1, window=64)
FRAME = ControlFrame(
    epoch=0x1234,
    group=7,
    beacon_group=6,
    hops=1,
    parent=0,
    finished=True,
    advance=1.5,
    first_round=9,
    peers=(PeerNews(1, -2.0), PeerNews(0, 0.0)),
    acks=(Ack(5, 0xBEEF, 3, 2, FlowState.LISTENING, 0b110),),
    report=b"hi",
)


def test_bytes_follow_the_documented_layout():
    expected = bytes.fromhex(
        "01 3412 07000000 06000000 01 00 01 003e 09000000"
        "0100 00c0 0000 0000"
        "05000000 efbe 03000000 02000000 01 0600000000000000"
        "6869"
    )
    assert CODEC.pack(FRAME) == expected
    assert CODEC.parse(expected) == FRAME


def test_another_version_or_a_short_frame_is_refused():
    packed = CODEC.pack(FRAME)
    assert CODEC.parse(b"\x02" + packed[1:]) is None
    assert CODEC.parse(packed[: CODEC.size - 1]) is None


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.binary(min_size=CODEC.size - 1, max_size=CODEC.size + 5))
def test_any_bytes_parse_to_the_networks_sizes(data):
    frame = CODEC.parse(b"\x01" + data)
    assert (len(frame.peers), len(frame.acks)) == (2, 1)
    assert frame.acks[0].bitmap < 2**64
