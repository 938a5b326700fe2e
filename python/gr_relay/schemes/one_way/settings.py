"""The settings of ``one-way``, and the mean hop gains that follow from them."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.support.settings import Settings, Switch

SUBCARRIER_SPACING = 15e3
"""Hz. The simulator samples delay profiles at this times ``subcarriers``."""


class OneWaySettings(Settings):
    waveform: Literal["fbmc", "ofdm", "scfdma"] = Field("fbmc", description="The waveform.")
    relay: Literal["af", "df", "none"] = Field(
        "af", description="Amplify and forward, decode and forward, or the direct link alone."
    )
    relay_gain: Literal["variable", "fixed"] = Field(
        "variable",
        description="An af relay scales by the power of each fade, or by the mean power.",
    )
    modulation: Literal["bpsk", "qpsk", "8psk", "16qam", "64qam"] = Field(
        "qpsk", description="The constellation, Gray labelled."
    )
    channel: Literal["awgn", "rayleigh", "eva", "epa", "etu", "ped-a", "veh-a"] = Field(
        "eva", description="The delay profile of every link."
    )
    subcarriers: int = Field(128, ge=16, le=1024, description="The FFT size, a power of two.")
    active_subcarriers: Literal["all"] | int = Field(
        "all", description="How many carry data: all, or an even number around the centre."
    )
    stages: int = Field(2, ge=1, le=3, description="FBMC equaliser stages at the destination.")
    relay_stages: int = Field(1, ge=1, le=3, description="FBMC equaliser stages at a df relay.")
    path_loss_exponent: float = Field(
        2.5, ge=0, le=10, description="A hop's power falls with its length to this power."
    )
    relay_position: float = Field(
        0.5, ge=0.001, le=0.999, description="From the source (0) to the destination (1)."
    )
    duplex: Literal["full", "half"] = Field(
        "full", description="A full-duplex relay shares the power, a half-duplex one the time."
    )
    direct_link: Switch = Field(
        False, description="The destination also hears the source and combines both (half duplex)."
    )
    direct_channel: Literal["cascade", "single"] = Field(
        "cascade", description="With relay=none: two fades convolved, as in the paper, or one."
    )
    df_coding: Literal["per-subcarrier", "joint"] = Field(
        "per-subcarrier", description="Whether a df code spans the subcarriers; changes rate only."
    )
    timing_offset: int = Field(
        0, ge=0, le=256, description="Samples of delay in every channel, unknown to the timing."
    )
    cyclic_prefix: int = Field(32, ge=0, le=1024, description="Samples, for ofdm and scfdma.")
    equalizer: Literal["zf", "mmse"] = Field(
        "zf", description="Zero forcing, or unbiased MMSE (scfdma only)."
    )
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's receivers know; radios always estimate."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.subcarriers & (self.subcarriers - 1):
            raise ValueError(f"subcarriers must be a power of two, not {self.subcarriers}")
        if self.used % 2 or not 2 <= self.used <= self.subcarriers:
            raise ValueError(
                f"active_subcarriers must be all, or an even number from 2 to {self.subcarriers} "
                f"(subcarriers), not {self.used}"
            )
        if self.equalizer == "mmse" and self.waveform != "scfdma":
            raise ValueError(
                f"equalizer=mmse needs waveform=scfdma: with {self.waveform} each symbol has one "
                "subcarrier, where unbiased MMSE is zero forcing"
            )
        if self.direct_link and self.relay == "none":
            raise ValueError("direct_link=on needs a relay: relay=none is the direct link alone")
        if self.direct_link and self.duplex == "full":
            raise ValueError(
                "direct_link=on needs duplex=half, so that source and relay are heard in turn"
            )
        return self

    @property
    def used(self) -> int:
        """The number of subcarriers that carry data."""
        return self.subcarriers if self.active_subcarriers == "all" else self.active_subcarriers

    @property
    def time_share(self) -> float:
        """The share of the time in which the source sends."""
        return 0.5 if self.duplex == "half" and self.relay != "none" else 1.0

    @property
    def hop_gains(self) -> tuple[float, float]:
        """The mean SNRs into and out of the relay over that of the direct link; linear."""
        share = 0.5 if self.duplex == "full" else 1.0
        first, second = self.relay_position, 1 - self.relay_position
        return share * first**-self.path_loss_exponent, share * second**-self.path_loss_exponent
