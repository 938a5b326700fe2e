"""Running one PDU block in a flowgraph of its own."""

import pmt
from gnuradio import blocks, gr

from gr_relay import Pdu
from waiting import wait_until


def answers(block, messages, count, port="out"):
    """Post (port, PDU) pairs, each once the last has been taken, and return `count` answers."""
    tb, sink = gr.top_block(), blocks.message_debug()
    tb.msg_connect(block, port, sink, "store")
    tb.start()
    for name, pdu in messages:
        block.to_basic_block()._post(pmt.intern(name), pdu.to_pmt())
        wait_until(lambda name=name: not block.nmsgs(pmt.intern(name)))
    wait_until(lambda: sink.num_messages() >= count)
    tb.stop()
    tb.wait()
    return [Pdu.from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]


def through(pdu, *steps):
    """Return what processors make of a PDU, one after the other and on this thread."""
    message = pdu.to_pmt()
    for step in steps:
        message = step.answer(message)
    return Pdu.from_pmt(message)
