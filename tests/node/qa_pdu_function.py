import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

import gr_relay
from gr_relay import Pdu
from waiting import wait_until


def test_a_pdu_reads_as_gnu_radios_own_converter_reads_it():
    meta = {"whole": -3, "real": np.float32(0.5), "flag": True, "text": "é", "turn": 1j}
    message = Pdu(np.array([1 + 2j, 3]), meta).to_pmt()
    assert pmt.to_python(pmt.car(message)) == meta
    assert pmt.c32vector_elements(pmt.cdr(message)) == [1 + 2j, 3]
    stock = pmt.cons(pmt.to_pmt({"count": 7}), pmt.init_u8vector(2, [1, 255]))
    assert (Pdu.from_pmt(stock).meta, Pdu.from_pmt(stock).data.tobytes()) == (
        {"count": 7},
        b"\1\xff",
    )


def test_what_a_pdu_cannot_carry_is_named():
    with pytest.raises(TypeError, match=r"cannot carry \[1\]"):
        Pdu.of_bytes(b"", items=[1]).to_pmt()
    with pytest.raises(ValueError, match="not a PDU"):
        Pdu.from_pmt(pmt.PMT_T)


def test_each_pdu_is_answered_and_an_exception_is_reported():
    errors, tb, sink = [], gr.top_block(), blocks.message_debug()
    block = gr_relay.pdu_function(
        lambda pdu: pdu.replace(pdu.data * pdu.meta["gain"], done=True), on_error=errors.append
    )
    tb.msg_connect(block, "out", sink, "store")
    tb.start()
    for meta in ({}, {"gain": 2}):
        block.to_basic_block()._post(pmt.intern("in"), Pdu(np.array([1j]), meta).to_pmt())
    wait_until(sink.num_messages)
    tb.stop()
    tb.wait()
    answer = Pdu.from_pmt(sink.get_message(0))
    assert (list(answer.data), answer.meta) == ([2j], {"gain": 2, "done": True})
    assert [type(error) for error in errors] == [KeyError]
