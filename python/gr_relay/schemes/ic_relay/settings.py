"""The settings of ``ic-relay``. The paper writes a network as (J, Ja, Ra, M)."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.phy.antennas.space_time import MOST_ANTENNAS, Modulation, OrthogonalCode
from gr_relay.support.settings import Settings

Variant = Literal[
    "ic-tdma",
    "dstc-icrec",
    "tdma-dstc",
    "tdma-dstc-cir",
    "dstc-joint-ml",
    "ic-tdma-df",
    "joint-df-tdma",
]


class IcRelaySettings(Settings):
    variant: Variant = Field(
        "ic-tdma", description="The paper's schemes 1 to 7; all but the first are baselines."
    )
    users: int = Field(2, ge=1, le=MOST_ANTENNAS, description="J, the sources that send at once.")
    source_antennas: int = Field(
        2, ge=1, le=MOST_ANTENNAS, description="Ja. Three or four send a quasi-orthogonal code."
    )
    relay_antennas: int = Field(2, ge=1, le=MOST_ANTENNAS, description="Ra, at least `users`.")
    destination_antennas: int = Field(1, ge=1, le=MOST_ANTENNAS, description="M.")
    destinations: int = Field(1, ge=1, le=4, description="Each has a channel of its own.")
    modulation: Modulation = Field("bpsk", description="Gray labelled.")
    relay_gain: Literal["average", "block", "printed"] = Field(
        "average",
        description="Keeps the relay's power on average, or in each frame; or the paper's formula.",
    )
    channel: Literal["rayleigh"] = Field(
        "rayleigh", description="Flat fading on every link; on radios air.channel sets another."
    )
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios always estimate."
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.cancels_at_relay:
            if self.relay_antennas < self.users:
                raise ValueError(
                    f"{self.variant} needs relay_antennas >= users, as each cancelled source "
                    f"costs one antenna: {self.relay_antennas} cannot part {self.users} sources"
                )
        elif self.users > 2 or self.source_antennas > 2 or self.relay_antennas != 2:
            raise ValueError(
                f"{self.variant} needs users <= 2, source_antennas <= 2 and relay_antennas = 2, "
                "as it is defined for Alamouti's code alone"
            )
        if self.variant == "dstc-icrec" and self.destination_antennas < self.users:
            raise ValueError(
                "dstc-icrec needs destination_antennas >= users, as the destination cancels: "
                f"{self.destination_antennas} cannot part {self.users} sources"
            )
        return self

    @property
    def cancels_at_relay(self) -> bool:
        return self.variant in ("ic-tdma", "ic-tdma-df")

    @property
    def relay_decides(self) -> bool:
        return self.variant in ("ic-tdma-df", "joint-df-tdma")

    @property
    def antennas_left(self) -> int:
        """Those of the relay's that are not spent on cancelling: Ra - J + 1."""
        return self.relay_antennas - self.users + 1

    @property
    def systems(self) -> int:
        """N, the Alamouti systems in a source's code."""
        return 1 if self.source_antennas <= 2 else 2

    @property
    def source_block_rows(self) -> int:
        """The symbol periods in a block of a source's code."""
        return 2 * self.systems

    @property
    def relay_block_rows(self) -> int:
        return OrthogonalCode(self.relay_antennas).slots
