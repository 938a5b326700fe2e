"""``async-diamond`` on radios: one band towards the relays and one back, both in use at once."""

from __future__ import annotations

import math

import gr_relay
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.format import FrameFormat
from gr_relay.schemes.api.network import Link, Network, Slot, Station
from gr_relay.schemes.api.role import Role, Seat
from gr_relay.schemes.api.setup import Setup, refuse
from gr_relay.schemes.async_diamond.processing import slot_layout
from gr_relay.schemes.async_diamond.settings import DiamondSettings
from gr_relay.schemes.roles.stock import Forwarder, Terminal, pair_flows
from gr_relay.support.errors import InputError

TERMINALS, RELAYS = ("terminal-a", "terminal-b"), ("relay-1", "relay-2")

_UP_DB, _DOWN_DB = 10 * math.log10(1.5), 10 * math.log10(3)
"""Each node's noise is 2 / (3 SNR), and a relay of gain 1 sends the power of two terminals."""
_LEAST_MARGIN, _FEWEST_SUBCARRIERS = 4, 16
_LONGEST_SLOT = 1_000_000


def network(scenario: Setup) -> Network:
    settings: DiamondSettings = scenario.settings
    _refuse_what_radios_cannot_do(scenario)
    codec = PacketCodec(scenario.frame.bytes, settings.modulation, scenario.frame.code)
    layout = slot_layout(settings, codec.n_symbols, scenario.frame.guard)
    samples = layout.samples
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
        flows=pair_flows(TERMINALS),
        slots=(
            Slot("access", samples, TERMINALS, RELAYS, layout=layout, codec=codec),
            Slot(
                "broadcast", samples, RELAYS, TERMINALS, alongside=True, layout=layout, codec=codec
            ),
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
    refuse(refusals)


def role(seat: Seat) -> Role:
    return _relay(seat) if seat.name in RELAYS else _terminal(seat)


def _relay(seat: Seat) -> Role:
    slot, relay = seat.network.slot("access").layout, RELAYS.index(seat.name)
    hold = seat.settings.delays_to("b")[relay]
    chain = [gr_relay.diamond_sounder(slot, relay), gr_relay.diamond_amplifier(slot, relay, hold)]
    return Forwarder(seat, {"access": chain})


def _terminal(seat: Seat) -> Role:
    s: DiamondSettings = seat.settings
    access, side = seat.network.slot("access"), TERMINALS.index(seat.name)
    slot, codec = access.layout, access.codec
    sending = [
        gr_relay.packet_encoder(codec, side),
        gr_relay.diamond_modulator(slot, side, hold=s.delays_from("ab"[side])[0]),
    ]
    hearing = [
        gr_relay.diamond_sounder(slot),
        gr_relay.diamond_survey(slot, side),
        gr_relay.cut_and_accumulate(s.subcarriers),
        gr_relay.diamond_echo_remover(slot, codec, side),
        gr_relay.subcarrier_viterbi(s.modulation, s.subcarriers, ring=s.ring, soft=True),
        gr_relay.diamond_deframer(slot),
        gr_relay.packet_decoder(codec, 1 - side),
    ]
    return Terminal(seat, {"access": sending, "broadcast": hearing})
