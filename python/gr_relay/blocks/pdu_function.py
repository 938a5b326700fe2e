"""A Python function as a PDU block."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from gr_relay.bindings.pdu_blocks import obey_scheduler
from gr_relay.phy.pdu import Pdu
from gr_relay.support import parameters
from gr_relay.support.errors import InputError

_IN, _OUT, _SYSTEM = pmt.intern("in"), pmt.intern("out"), pmt.intern("system")


class pdu_function(gr.basic_block):
    """Answers each PDU on ``in`` with ``function(pdu, **arguments)`` on ``out``.

    An exception goes to ``on_error`` if there is one. Otherwise the answer is an empty PDU whose
    metadata ``error`` gives the reason, which is also counted and logged.
    """

    def __init__(
        self,
        function: Callable[..., Pdu],
        name: str = "pdu_function",
        on_error: Callable[[Exception], None] | None = None,
        arguments: Mapping[str, Any] | None = None,
    ) -> None:
        if not callable(function):
            raise parameters.refusal("function", "a function such as lambda pdu: pdu", function)
        if not (on_error is None or callable(on_error)):
            raise parameters.refusal("on_error", "a function of the exception, or None", on_error)
        gr.basic_block.__init__(self, name=parameters.text("name", name), in_sig=None, out_sig=None)
        self._function = function
        self._on_error = on_error
        self._failures, self._last_reason = 0, ""
        self.set_arguments(arguments)
        self.message_port_register_in(_IN)
        self.message_port_register_out(_OUT)
        self.set_msg_handler(_IN, self.handle)
        self.set_msg_handler(_SYSTEM, self.on_system)

    def set_arguments(self, arguments: Mapping[str, Any] | None) -> None:
        """Replace the function's keyword arguments, from the next PDU on."""
        if not isinstance(arguments, Mapping | None):
            raise parameters.refusal("arguments", "a dictionary such as {'gain': 2}", arguments)
        self._arguments = dict(arguments or {})

    def failures(self) -> int:
        """The messages that this block could not use."""
        return self._failures

    def handle(self, message: Any) -> None:
        try:
            answer = self._function(Pdu.from_pmt(message), **self._arguments)
            wanted = "a Pdu, such as pdu.replace(data)"
            result = parameters.instance("the function's result", answer, Pdu, wanted).to_pmt()
        except Exception as error:
            if self._on_error is not None:
                self._on_error(error)
                return
            named = isinstance(error, InputError)
            result = self._refuse(
                message, f"{error}" if named else f"{type(error).__name__}: {error}"
            )
        self.message_port_pub(_OUT, result)

    def on_system(self, command: Any) -> None:
        # The scheduler can see upstream's "done" before the PDU that was sent just ahead of it.
        while self.nmsgs(_IN):
            self.handle(self.delete_head_nowait(_IN))
        obey_scheduler(self.gateway, command)

    def _refuse(self, message: Any, reason: str) -> Any:
        try:
            pdu = Pdu.from_pmt(message)
        except (RuntimeError, TypeError, ValueError):
            pdu = Pdu.of_bytes(b"")
        data = pdu.data if isinstance(pdu.data, np.ndarray) else np.zeros(1, np.complex64)
        answer = pdu.replace(data[:0])
        if data.size or "error" not in pdu.meta:  # else an earlier block has given the cause
            self._report(reason)
            answer = answer.replace(answer.data, error=reason)
        return answer.to_pmt()

    def _report(self, reason: str) -> None:
        self._failures += 1
        if reason != self._last_reason:  # a wrong wire would otherwise fill the log
            self._last_reason = reason
            gr.logger(self.alias()).error(reason)
