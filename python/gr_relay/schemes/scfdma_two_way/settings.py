"""The settings of ``scfdma-two-way``."""

from __future__ import annotations

from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.support.settings import Decibels, Settings

FFT_SIZE = 128
CYCLIC_PREFIX = 32
SAMPLE_RATE = 1.92e6

HILLY_TERRAIN = DelayProfile(
    tuple(lag / SAMPLE_RATE for lag in (0, 1, 2, 29, 30, 33, 38)),
    (0.0681, 0.4348, 0.3686, 0.0750, 0.0264, 0.0166, 0.0105),
    "seconds",
    name="ht1",
)
"""GSM's 12-path hilly terrain, on whole samples. The paper does not define its HT1."""


class ScfdmaSettings(Settings):
    users: int = Field(2, ge=1, le=4, description="How many send at once on the same subcarriers.")
    antennas: Literal["auto"] | int = Field(
        "auto", description="The relay's receive antennas, from users (auto) to 4."
    )
    resource_blocks: int = Field(2, ge=1, le=6, description="The band, in twelves of subcarriers.")
    channel: Literal["awgn", "rayleigh", "epa", "etu", "ht1"] = Field(
        "etu", description="The delay profile of every link."
    )
    csi: Literal["perfect", "ls", "ml", "ml-noise"] = Field(
        "ml", description="The channel estimator: none, least squares, or maximum likelihood."
    )
    ls_shift: int = Field(
        3, ge=-128, le=128, description="ls: IDFT bins by which a user's window opens early."
    )
    ml_taps: Literal["auto"] | int = Field(
        "auto", description="ml: taps per user, 1 to 32; auto is 32, or 21 for 4 users."
    )
    noise_taps: int = Field(
        5, ge=1, le=127, description="ml-noise: spare taps per user, which measure the noise."
    )
    regularisation: float = Field(
        0.001, ge=1e-9, le=1e9, description="ml: added to the diagonal of the normal equations."
    )
    pilots: Literal["average", "per-slot"] = Field(
        "average", description="One estimate from both pilots of a subframe, or one from each."
    )
    noise_estimate: Literal["corrected", "printed", "known"] = Field(
        "corrected", description="From the pilots, by the paper's misprinted 3.1.8, or the truth."
    )
    equalizer: Literal["mmse", "zf"] = Field(
        "mmse", description="How the users are separated on each subcarrier."
    )
    power_offset_db: Decibels = Field(
        0.0, ge=-60, le=60, description="Added to the uplink power of users 1 and 3."
    )
    link: Literal["uplink", "end-to-end"] = Field(
        "uplink", description="To the relay only, or on to each user's partner (2 or 4 users)."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.users <= self.relay_antennas <= 4:
            raise ValueError(
                f"antennas must be from {self.users} to 4, not {self.antennas}: "
                "the relay needs one per user to separate them"
            )
        if not 1 <= self.taps <= 32:
            raise ValueError(f"ml_taps must be 1 to 32, not {self.taps}")
        if self.csi == "ml-noise" and self.taps + self.noise_taps > FFT_SIZE // self.users:
            raise ValueError(
                f"ml_taps + noise_taps must be at most {FFT_SIZE // self.users} for {self.users} "
                f"users, not {self.taps + self.noise_taps}: the next user's taps start there"
            )
        if self.csi == "ml-noise" and self.noise_estimate == "printed":
            raise ValueError(
                "noise_estimate=printed needs csi=ls or ml: ml-noise measures the noise itself"
            )
        if self.link == "end-to-end" and self.users % 2:
            raise ValueError(f"link=end-to-end needs pairs, so 2 or 4 users, not {self.users}")
        return self

    @property
    def relay_antennas(self) -> int:
        return self.users if self.antennas == "auto" else self.antennas

    @property
    def taps(self) -> int:
        if self.ml_taps == "auto":
            return 21 if self.users == 4 else 32
        return self.ml_taps

    @property
    def subcarriers(self) -> int:
        return 12 * self.resource_blocks

    @property
    def profile(self) -> DelayProfile:
        return HILLY_TERRAIN if self.channel == "ht1" else delay_profile(self.channel)

    @property
    def prefix_covers_channel(self) -> bool:
        return len(self.profile.tap_powers(SAMPLE_RATE)) <= CYCLIC_PREFIX + 1

    @property
    def powers(self) -> NDArray[np.float64]:
        """Each user's linear uplink power."""
        return np.resize([1.0, 10 ** (self.power_offset_db / 10)], self.users)
