"""A PDU block in a flowgraph that keeps running while a test talks to it."""

from contextlib import contextmanager

import pmt
from gnuradio import blocks, gr

from gr_relay import Pdu
from waiting import wait_until


class Running:
    def __init__(self, block, sink):
        self._block, self._sink, self._taken = block, sink, 0

    def post(self, message, port="in"):
        message = message.to_pmt() if isinstance(message, Pdu) else message
        self._block.to_basic_block()._post(pmt.intern(port), message)

    def next_answer(self):
        wait_until(lambda: self._sink.num_messages() > self._taken)
        self._taken += 1
        return Pdu.from_pmt(self._sink.get_message(self._taken - 1))

    def ask(self, message, port="in"):
        self.post(message, port)
        return self.next_answer()


@contextmanager
def running(block):
    flowgraph, sink = gr.top_block(), blocks.message_debug()
    flowgraph.msg_connect(block, "out", sink, "store")
    flowgraph.start()
    try:
        yield Running(block, sink)
    finally:
        flowgraph.stop()
        flowgraph.wait()
