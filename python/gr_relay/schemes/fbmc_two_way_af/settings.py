"""The settings of ``fbmc-two-way-af``, and the waveform and channel that follow from them."""

from __future__ import annotations

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.phy.waveforms.waveform import Fbmc
from gr_relay.support.settings import SampleRate, Settings

OVERLAP = 4

MULTI_TAP = DelayProfile.from_decibels(
    (100e-9 * path for path in range(9)),
    (0, -5.4287, -2.5162, -5.8905, -9.1603, -12.5105, -15.6126, -18.7147, -21.8168),
    "seconds",
    "multi-tap",
)
"""Table 3-5 of EMPhAtiC D7.1."""


class TwoWayAfSettings(Settings):
    relay: Literal["af", "none"] = Field(
        "af", description="Amplify and forward, or one direct link as the baseline."
    )
    relay_gain: Literal["unit", "fixed", "variable"] = Field(
        "unit",
        description="A gain of 1, or one terminal's power: in the mean, or in every frame.",
    )
    channel: Literal["awgn", "rayleigh", "multi-tap"] = Field(
        "multi-tap", description="The delay profile of every link."
    )
    coding: Literal["conv", "none"] = Field("conv", description="K=7 rate 1/2, or no code.")
    csi: Literal["ls", "perfect"] = Field(
        "ls", description="Least squares from a preamble, or the true channels."
    )
    preamble_symbols: int = Field(
        32, ge=1, le=1024, description="Real symbols per subcarrier and terminal, for csi=ls."
    )
    variant: Literal["sic", "one-tap", "genie"] = Field(
        "sic",
        description="Cancel interference with the decoder's decisions, not at all, or with the "
        "true symbols (a bound).",
    )
    iterations: int = Field(2, ge=1, le=32, description="Rounds of cancellation, for sic.")
    prototype: Literal["rrc", "phydyas"] = Field(
        "rrc", description="The pulse, of overlap 4: root raised cosine of roll-off 1, or PHYDYAS."
    )
    subcarriers: int = Field(8, ge=8, le=1024, description="The FFT size, a power of two.")
    active_subcarriers: int = Field(
        6, ge=2, description="How many carry data: an even number around the centre."
    )
    sample_rate: SampleRate = Field(
        1.4e6, gt=0, le=20e6, description="The rate at which the simulator samples the channel."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.subcarriers & (self.subcarriers - 1):
            raise ValueError(f"subcarriers must be a power of two, not {self.subcarriers}")
        if self.active_subcarriers % 2 or self.active_subcarriers > self.subcarriers:
            raise ValueError(
                f"active_subcarriers must be an even number up to {self.subcarriers} "
                f"(subcarriers), not {self.active_subcarriers}"
            )
        return self

    @property
    def profile(self) -> DelayProfile:
        return MULTI_TAP if self.channel == "multi-tap" else delay_profile(self.channel)

    @property
    def occupancy(self) -> float:
        """The share of the band in use, which is also a terminal's mean power per sample."""
        return self.active_subcarriers / self.subcarriers

    @property
    def cancellations(self) -> int:
        """How many rounds of cancellation follow the one-tap decisions."""
        return {"sic": self.iterations, "one-tap": 0, "genie": 1}[self.variant]

    def waveform(self) -> Fbmc:
        size, used = self.subcarriers, self.active_subcarriers
        if self.prototype == "phydyas":
            return Fbmc(size, used, OVERLAP)
        periods = np.arange(OVERLAP * size + 1) / size - OVERLAP / 2
        pulse = np.sinc(2 * periods + 0.5) + np.sinc(2 * periods - 0.5)
        return Fbmc(size, used, prototype=pulse / np.linalg.norm(pulse))
