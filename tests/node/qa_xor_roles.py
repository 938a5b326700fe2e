"""The roles for a user's own XOR exchange, with the real coder between them."""

from types import SimpleNamespace

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.schemes.api.role import Seat, Turn
from gr_relay.schemes.roles.xor import XorRelay, XorTerminal
from pdu_answers import through

PACKETS = {"a": b"from a..", "b": b"and b's."}


@pytest.mark.parametrize("passed", [(1, 1), (1, 0)])
def test_each_terminal_gets_what_the_relay_decoded_of_its_partner(passed):
    delivered, turn = {}, Turn("slot", 3, 0.0)
    ends = SimpleNamespace(
        take=lambda flow, _round: PACKETS[flow.sender],
        deliver=lambda flow, _round, packet, ok: ok and delivered.update({flow.sender: packet}),
    )

    def seat(name):
        return Seat(name, None, SimpleNamespace(bytes=8), None, 1e6, ends)

    terminals = [XorTerminal(seat(name), "ab") for name in PACKETS]
    relay = XorRelay(seat("relay"), "ab")
    sent = np.concatenate([terminal.send(turn).data for terminal in terminals])
    relay.heard(turn, Pdu(sent, {"senders_detected": [1, 1], "senders_ok": passed}))
    coded = through(relay.send(turn), gr_relay.xor_encoder())
    for terminal in terminals:
        window = Pdu(coded.data, terminal.listen(turn))
        terminal.heard(turn, through(window, gr_relay.xor_decoder(terminal.side)))
    assert delivered == {name: PACKETS[name] for name, ok in zip("ab", passed, strict=True) if ok}
