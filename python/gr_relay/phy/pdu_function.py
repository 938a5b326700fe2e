"""A Python function as a PDU block."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from gr_relay.phy.pdu import Pdu

_IN, _OUT = pmt.intern("in"), pmt.intern("out")


class pdu_function(gr.basic_block):
    """Answers each PDU on ``in`` with ``function(pdu)`` on ``out``.

    An exception goes to ``on_error`` if there is one, and else ends the block's thread.
    """

    def __init__(
        self,
        function: Callable[[Pdu], Pdu],
        name: str = "pdu_function",
        on_error: Callable[[Exception], None] | None = None,
    ) -> None:
        gr.basic_block.__init__(self, name=name, in_sig=None, out_sig=None)
        self._function = function
        self._on_error = on_error
        self.message_port_register_in(_IN)
        self.message_port_register_out(_OUT)
        self.set_msg_handler(_IN, self.handle)

    def handle(self, message: Any) -> None:
        try:
            self.message_port_pub(_OUT, self._function(Pdu.from_pmt(message)).to_pmt())
        except Exception as error:
            if self._on_error is None:
                raise
            self._on_error(error)
