import struct
import zlib

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from hypothesis import given, settings
from hypothesis import strategies as st

import gr_relay
from gr_relay import Pdu
from gr_relay.phy.coding.xor import HEADER_BYTES, coded_bytes, xor_decode, xor_encode
from gr_relay.support.errors import InputError
from pdu_answers import answers, through
from streams import run
from waiting import wait_until

seeded = settings(derandomize=True, deadline=None, database=None)
packets = st.binary(min_size=1, max_size=60)


def test_the_body_is_the_xor_with_the_shorter_packet_padded():
    assert xor_encode(b"\x0f\xf0\x55", b"\xff")[HEADER_BYTES:] == b"\xf0\xf0\x55"


@seeded
@given(packets, packets)
def test_each_side_recovers_the_other_at_its_own_length(a, b):
    coded = xor_encode(a, b)
    assert len(coded) == coded_bytes(max(len(a), len(b)))
    assert xor_decode(coded, 0, [b"older", a]) == (b, "ok")
    assert xor_decode(coded + b"padding", 1, [b]) == (a, "ok")


def test_a_lost_packet_or_an_idle_direction_leaves_the_other_direction_working():
    coded = xor_encode(b"", b"from b")
    assert xor_decode(coded, 0, [b"lost on the way"]) == (b"from b", "ok")
    assert xor_decode(coded, 1, [b"from b"]) == (b"", "idle")


def test_a_wrong_own_packet_of_the_same_length_is_noticed():
    assert xor_decode(xor_encode(b"one", b"two"), 0, [b"six"]) == (b"", "unknown")


def test_no_flipped_bit_or_cut_gives_a_wrong_packet():
    coded = xor_encode(b"first", b"second")
    for bit in range(8 * len(coded)):
        flipped = (int.from_bytes(coded) ^ 1 << bit).to_bytes(len(coded))
        assert xor_decode(flipped, 0, [b"first"]).outcome != "ok"
    for length in range(len(coded)):
        assert xor_decode(coded[:length], 0, [b"first"]).outcome == "damaged"


def test_what_cannot_work_is_refused():
    for make in (
        lambda: xor_encode(bytes(65536), b""),
        lambda: xor_decode(b"", 2, []),
        lambda: gr_relay.xor_encoder(max_wait=-1),
        lambda: gr_relay.xor_decoder(memory=0),
    ):
        with pytest.raises(InputError):
            make()


def test_blocks_carry_unequal_lengths_a_loss_and_an_idle_direction():
    a, b = [b"a1", b"a2, a long one", b"a3", b"a4"], [b"b1 is long", b"b2", b"b3"]
    arrivals = [("a", Pdu.of_bytes(a[0])), ("a", Pdu.of_bytes(a[1]))]
    arrivals += [("b", Pdu.of_bytes(packet, crc_ok=packet != b"b2")) for packet in b]
    arrivals += [("a", Pdu.of_bytes(packet)) for packet in a[2:]] + [("flush", Pdu.of_bytes(b""))]
    coded = answers(gr_relay.xor_encoder(max_wait=0), arrivals, 4)
    assert [pdu.meta["packets"] for pdu in coded] == [2, 2, 1, 1]
    for side, own, expected in ((0, a, [b[0], b[2]]), (1, b, a)):
        inputs = [("sent", Pdu.of_bytes(packet)) for packet in own] + [("in", c) for c in coded]
        found = answers(gr_relay.xor_decoder(side), inputs, 4)
        assert [pdu.data.tobytes() for pdu in found if pdu.meta["crc_ok"]] == expected


@pytest.mark.parametrize(
    ("limits", "leaving"), [({"max_wait": 0.01}, 3), ({"max_wait": 0, "backlog": 2}, 1)]
)
def test_packets_leave_alone_when_the_other_side_stays_idle(limits, leaving):
    sent = [b"1", b"22", b"333"]
    coded = answers(gr_relay.xor_encoder(**limits), [("b", Pdu.of_bytes(p)) for p in sent], leaving)
    assert [xor_decode(pdu.data.tobytes(), 0, []).packet for pdu in coded] == sent[:leaving]


def test_a_round_of_two_pairs_is_answered_at_full_size_and_a_misfit_is_marked():
    good = Pdu.of_bytes(b"aabbccdd", present=b"\1\1\0\1", round=7)
    coded, misfit = answers(gr_relay.xor_encoder(), [("in", good), ("in", Pdu.of_bytes(b"odd"))], 2)
    assert (coded.meta["round"], coded.meta["packets"], misfit.meta["packets"]) == (7, 3, 0)
    first, second = (row.tobytes() for row in coded.data.reshape(2, coded_bytes(2)))
    assert xor_decode(first, 1, [b"bb"]).packet == b"aa"
    assert xor_decode(second, 0, [b"cc"]).packet == b"dd"


def test_a_damaged_broadcast_gives_a_guess_that_is_not_marked_whole():
    coded = bytearray(xor_encode(b"mine", b"hers"))
    coded[-1] ^= 1
    (guess,) = answers(gr_relay.xor_decoder(), [("in", Pdu.of_bytes(bytes(coded), own=b"mine"))], 1)
    assert guess.data.tobytes() == b"herr"
    assert (guess.meta["crc_ok"], guess.meta["xor"]) == (False, "damaged")


def test_the_decoder_looks_at_own_packets_that_are_still_queued():
    decoder, tb, sink = gr_relay.xor_decoder(), gr.top_block(), blocks.message_debug()
    tb.msg_connect(decoder, "out", sink, "store")
    for number in range(20):
        own = b"own %d" % number
        for port, packet in (("sent", own), ("in", xor_encode(own, b"other"))):
            decoder.to_basic_block()._post(pmt.intern(port), Pdu.of_bytes(packet).to_pmt())
    tb.start()
    wait_until(lambda: sink.num_messages() == 20)
    tb.stop()
    tb.wait()
    assert {Pdu.from_pmt(sink.get_message(i)).data.tobytes() for i in range(20)} == {b"other"}


def test_the_header_holds_each_packets_length_and_crc():
    labels = struct.pack("<HIHI", 5, zlib.crc32(b"first"), 300, zlib.crc32(bytes(300)))
    assert xor_encode(b"first", bytes(300))[:HEADER_BYTES] == labels


def test_a_slot_in_which_nothing_was_heard_stays_empty():
    nothing = through(Pdu.of_bytes(b"", own=b"mine"), gr_relay.xor_decoder())
    assert (nothing.data.size, nothing.meta["crc_ok"], "error" in nothing.meta) == (0, False, False)


def test_a_message_that_is_no_packet_is_left_out_and_counted():
    coder = gr_relay.xor_encoder(max_wait=0)
    arrivals = [("a", Pdu.of_bytes(packet)) for packet in (bytes(65536), b"a")]
    (coded,) = answers(coder, [*arrivals, ("b", Pdu.of_bytes(b"b"))], 1)
    assert coded.data.tobytes() == xor_encode(b"a", b"b")
    assert coder.failures() == 1
    assert "65535 bytes" in coder.last_error()


def test_both_blocks_work_on_tagged_streams():
    streams = {"ports": "stream", "length_tag": "length"}
    chain = gr_relay.xor_encoder(**streams), gr_relay.xor_decoder(1, **streams)
    tags = [(0, "length", 8), (0, "own", np.frombuffer(b"hers", np.uint8))]
    found = run(np.frombuffer(b"minehers", np.uint8), *chain, tags=tags, dtype=np.uint8)
    assert (found.data.tobytes(), found.values("xor")) == (b"mine", ["ok"])
