"""The settings of ``async-diamond``, and the numerology and channel that follow from them."""

from __future__ import annotations

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from gr_relay.bindings.delay_diversity import DiamondTiming
from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.phy.coding.constellation import Modulation
from gr_relay.phy.relaying.delay_diversity import Ring
from gr_relay.phy.waveforms.subcarriers import indices_of
from gr_relay.support.settings import Settings

RELAY_NUMBERS = ("1", "2")
_LONGEST_PREFIX = 8192
_MOST_VALUES = 1 << 21


def _profile(name: str, lags: tuple[int, ...], amplitudes: tuple[float, ...]) -> DelayProfile:
    return DelayProfile(lags, tuple(amplitude**2 for amplitude in amplitudes), name=name)


PROFILES = {
    "uwa": _profile("uwa", (5, 8, 11, 21, 60), (1, 0.6, 0.8, 0.4, 0.3)),
    "three-tap": _profile("three-tap", (0, 1, 2), (1, 0.8, 0.6)),
}
"""Table I of Salim and Duman."""


def _delay(default: int, path: str) -> Any:
    return Field(default, ge=0, le=100_000, description=f"Samples from {path}.")


class DiamondSettings(Settings):
    variant: Literal["anc-hd", "anc-fd", "anc-stbc", "anc-ofdm"] = Field(
        "anc-hd",
        description="Half- or full-duplex relays; or a baseline whose prefix covers the delay, "
        "with or without Alamouti's code.",
    )
    modulation: Modulation = Field("qpsk", description="The constellation.")
    channel: Literal["uwa", "three-tap", "rayleigh", "awgn"] = Field(
        "uwa", description="The profile of every link: 5 underwater paths over 60 samples, 3, or 1."
    )
    subcarriers: int = Field(64, ge=4, le=2048, description="N, the FFT size.")
    active_subcarriers: int | None = Field(
        None, ge=2, description="How many carry data, around the centre (default: all)."
    )
    blocks: int = Field(
        10, ge=1, le=4096, description="M, OFDM blocks per frame; on radios, the most per training."
    )
    receiver: Literal["a", "b"] = Field("b", description="The terminal that `simulate` scores.")
    cp: Literal["paper", "safe"] | int = Field(
        "paper",
        description="The prefix: N + 2E; for anc-fd N + 4E, which suits every delay; or samples.",
    )
    margin: int = Field(
        0, ge=0, le=1024, description="Samples added to the channel's largest lag to give E."
    )
    delay_a1: int = _delay(0, "terminal A to relay 1")
    delay_a2: int = _delay(0, "terminal A to relay 2")
    delay_b1: int = _delay(48, "terminal B to relay 1")
    delay_b2: int = _delay(56, "terminal B to relay 2")
    delay_1b: int = _delay(0, "relay 1 to terminal B")
    delay_2b: int = _delay(286, "relay 2 to terminal B")
    delay_1a: int = _delay(0, "relay 1 to terminal A")
    delay_2a: int = _delay(286, "relay 2 to terminal A")
    subcarrier_diversity: Literal["off", "tail-biting", "open"] = Field(
        "off",
        description="Relay 2 shifts by one subcarrier. With no block delay that makes a ring, "
        "searched exactly or cut open.",
    )
    fading: Literal["quasi-static", "jakes", "block", "block-correlated"] = Field(
        "quasi-static", description="Taps change per frame, per sample, or per block."
    )
    doppler: float = Field(
        0.0, ge=0, le=0.01, description="The largest Doppler shift times the sample period."
    )
    csi_error: float = Field(0.0, ge=0, le=10, description="The relative error of every known tap.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        shortest = self.subcarriers + 2 * self.spread
        baseline, variant = self.is_baseline, self.variant
        refusals = {
            f"{variant} takes its prefix from the delays; remove cp": (
                baseline and self.cp != "paper"
            ),
            f"subcarrier_diversity is for anc-hd and anc-fd, not {variant}": (
                baseline and self.shift
            ),
            f"fading={self.fading} is for anc-hd and anc-fd; use jakes with {variant}": (
                baseline and self.fading.startswith("block")
            ),
            f"anc-stbc sends blocks in pairs, so blocks must be even, not {self.blocks}": (
                variant == "anc-stbc" and self.blocks % 2
            ),
            f"cp must be from N + 2E = {shortest} to {_LONGEST_PREFIX} samples, not {self.cp}": (
                isinstance(self.cp, int) and not shortest <= self.cp <= _LONGEST_PREFIX
            ),
            f"active_subcarriers must be at most {self.subcarriers} (subcarriers)": (
                (self.active_subcarriers or 0) > self.subcarriers
            ),
            f"blocks times subcarriers may be {_MOST_VALUES} at most": (
                self.blocks * self.subcarriers > _MOST_VALUES
            ),
            f"channel=awgn does not fade; use channel=rayleigh with fading={self.fading}": (
                self.channel == "awgn" and self.fading != "quasi-static"
            ),
            "doppler needs fading=jakes or fading=block-correlated": (
                self.doppler and self.fading in ("quasi-static", "block")
            ),
        }
        for reason, applies in refusals.items():
            if applies:
                raise ValueError(reason)
        return self

    @property
    def is_baseline(self) -> bool:
        return self.variant in ("anc-stbc", "anc-ofdm")

    @property
    def partner(self) -> str:
        """The terminal whose data ``receiver`` gets."""
        return "a" if self.receiver == "b" else "b"

    @property
    def profile(self) -> DelayProfile:
        return PROFILES.get(self.channel) or delay_profile(self.channel)

    @property
    def spread(self) -> int:
        return round(max(self.profile.delays)) + self.margin

    @property
    def used(self) -> NDArray[np.int_]:
        """The DFT bins that carry data."""
        return np.array(indices_of(self.subcarriers, self.active_subcarriers)) % self.subcarriers

    @property
    def shift(self) -> int:
        """The subcarriers by which relay 2 moves what it forwards."""
        return int(self.subcarrier_diversity != "off")

    @property
    def ring(self) -> Ring:
        return "open" if self.subcarrier_diversity == "open" else "tail-biting"

    @property
    def numerology(self) -> DiamondTiming:
        """Of anc-hd and anc-fd. It does not depend on the delays."""
        full_duplex = self.variant == "anc-fd"
        spreads = 4 if self.cp == "safe" and full_duplex else 2
        prefix = self.cp if isinstance(self.cp, int) else self.subcarriers + spreads * self.spread
        return DiamondTiming(self.subcarriers, prefix, self.spread, full_duplex)

    def delays_from(self, terminal: str) -> list[int]:
        """Return the delays from terminal ``a`` or ``b`` to each relay."""
        return [getattr(self, f"delay_{terminal}{relay}") for relay in RELAY_NUMBERS]

    def delays_to(self, terminal: str) -> list[int]:
        return [getattr(self, f"delay_{relay}{terminal}") for relay in RELAY_NUMBERS]
