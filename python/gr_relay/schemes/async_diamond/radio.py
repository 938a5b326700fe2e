"""``async-diamond`` on radios: one band towards the relays and one back, both in use at once."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

import gr_relay
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.phy.pdu import Pdu
from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat, Stage, Turn
from gr_relay.schemes.api.setup import Setup
from gr_relay.schemes.async_diamond.amplifier import Amplifier
from gr_relay.schemes.async_diamond.layout import Layout
from gr_relay.schemes.async_diamond.receiver import Decoder, EchoRemover, Survey
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.roles.echo import EchoingTerminal
from gr_relay.schemes.roles.frames import FrameForwarder
from gr_relay.support.errors import InputError

TERMINALS, RELAYS = ("terminal-a", "terminal-b"), ("relay-1", "relay-2")
FLOWS = (Flow(*TERMINALS), Flow(*reversed(TERMINALS)))

_UP_DB, _DOWN_DB = 10 * math.log10(1.5), 10 * math.log10(3)
"""Each node's noise is 2 / (3 SNR), and a relay of gain 1 sends the power of two terminals."""
_LEAST_MARGIN, _FEWEST_SUBCARRIERS = 4, 16
_LONGEST_SLOT = 1_000_000


def network(scenario: Setup) -> Network:
    settings: DiamondSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    layout = Layout.of(settings, scenario.frame)
    samples = layout.samples + layout.span
    if samples > _LONGEST_SLOT:
        raise InputError(
            f"a slot would last {samples} samples, and the limit is {_LONGEST_SLOT}; use shorter "
            "delays, more blocks per training or smaller packets"
        )
    pairs = [(terminal, relay) for terminal in TERMINALS for relay in RELAYS]
    return Network(
        stations=(
            *(Station(name, tx_band=0, rx_band=1) for name in TERMINALS),
            *(Station(name, tx_band=1, rx_band=0) for name in RELAYS),
        ),
        links=(
            *(Link(t, r, settings.profile, _UP_DB, both_ways=False) for t, r in pairs),
            *(Link(r, t, settings.profile, _DOWN_DB, both_ways=False) for t, r in pairs),
        ),
        flows=FLOWS,
        slots=(
            Slot("access", samples, TERMINALS, RELAYS),
            Slot("broadcast", samples, RELAYS, TERMINALS, alongside=True),
        ),
        master=TERMINALS[0],
        frame_format=_control_format(settings.spread),
    )


def _control_format(spread: int) -> FrameFormat:
    """Return OFDM whose prefix, a quarter of a symbol, covers one hop."""
    size = max(128, 4 << (spread - 1).bit_length())
    return FrameFormat("ofdm", size, size * 9 // 16, size // 4)


def _refuse_what_radios_cannot_do(scenario: Setup) -> None:
    s: DiamondSettings = scenario.settings
    refusals = {
        f"variant={s.variant} is a baseline for `simulate`. Use anc-hd or anc-fd.": s.is_baseline,
        "csi_error is for `simulate`: radios estimate their channels. Remove it.": s.csi_error,
        "fading and doppler are for `simulate`. The virtual air has Jakes fading: set "
        "air.doppler_hz.": s.doppler or s.fading != "quasi-static",
        "receiver is for `simulate`: on radios both terminals receive. Remove it.": (
            scenario.is_given("receiver")
        ),
        f"radios need margin={_LEAST_MARGIN} or more, for their filters and timing errors": (
            s.margin < _LEAST_MARGIN
        ),
        f"radios need subcarriers={_FEWEST_SUBCARRIERS} or more": s.subcarriers
        < _FEWEST_SUBCARRIERS,
    }
    for first, second in (("a1", "a2"), ("b1", "b2"), ("1b", "1a"), ("2b", "2a")):
        reason = (
            f"on radios a node delays its own burst, so delay_{second} must equal delay_{first}. "
            f"Set delay_{first} alone, and add a short path of one link with [[links]] delay."
        )
        refusals[reason] = getattr(s, f"delay_{first}") != getattr(s, f"delay_{second}")
    for reason, applies in refusals.items():
        if applies:
            raise InputError(reason)


def role(seat: Seat) -> Role:
    return Relay(seat, seat.settings.modulation) if seat.name in RELAYS else Terminal(seat)


class Relay(FrameForwarder):
    def receive_chain(self) -> Mapping[str, Stage]:
        settings, relay = self.seat.settings, RELAYS.index(self.seat.name)
        layout = Layout.of(settings, self.seat.frame)
        return {"amplifier": Amplifier(layout, relay, settings.delays_to("b")[relay])}


class Terminal(EchoingTerminal):
    def __init__(self, seat: Seat) -> None:
        super().__init__(seat, FLOWS)
        self._layout = Layout.of(seat.settings, seat.frame)
        self._hold = seat.settings.delays_from("ab"[self.side])[0]
        self._delay_sum, self._delays = 0, 0

    def transmit_chain(self) -> Mapping[str, Stage]:
        return {"modulator": self._modulate}

    def receive_chain(self) -> Mapping[str, Stage]:
        layout, settings = self._layout, self.seat.settings
        return {
            "survey": Survey(layout, self.side),
            "cutter": gr_relay.cut_and_accumulate(settings.subcarriers),
            "echo remover": EchoRemover(layout),
            "viterbi": gr_relay.subcarrier_viterbi(
                settings.modulation, settings.subcarriers, ring=settings.ring, soft=True
            ),
            "decoder": Decoder(layout, 1 - self.side),
        }

    def heard(self, turn: Turn, pdu: Pdu) -> None:
        meta, counters = pdu.meta, self.seat.counters
        if not meta["detected"]:
            return
        self.deliver(turn, pdu)
        counters[f"block_delay_{meta['delay_blocks']}"] += 1
        if meta["case"]:
            counters[f"case_{meta['case']}"] += 1
        if "delay_samples" in meta:
            self._delay_sum += meta["delay_samples"]
            self._delays += 1

    def figures(self) -> Mapping[str, float]:
        """The mean of the samples by which relay 2's copy was measured to trail relay 1's."""
        return {"delay_difference": self._delay_sum / self._delays} if self._delays else {}

    def _modulate(self, pdu: Pdu) -> Pdu:
        burst = self._layout.burst(self.side, pdu.data.tobytes())
        return pdu.replace(np.pad(burst, (self._hold, 0)))
