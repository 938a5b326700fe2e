"""The settings of ``multi-access``."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.phy.feedback.link import FeedbackLink
from gr_relay.phy.relaying.compute_forward import Variant
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm
from gr_relay.support.settings import Settings, Switch

SOURCES = 2
_REPORT_TAPS = {"rayleigh": 6, "ped-a": 6, "veh-a": 12}


class MultiAccessSettings(Settings):
    relay: Literal["af", "df", "cof", "hybrid", "none"] = Field(
        "cof", description="Amplify, decode or compute and forward; choose per frame; or no relay."
    )
    variant: Variant = Field(
        "nearest-sum", description="A computed sum's weights: the channel's gains, or integers."
    )
    equalizer: Literal["zf", "mmse"] = Field(
        "zf", description="The linear detector of the destination and of a decoding relay."
    )
    destination_antennas: int = Field(1, ge=1, le=2, description="relay=none needs two.")
    relay_tx_antennas: int = Field(
        1, ge=1, le=2, description="With two, a df relay sends each source on its own."
    )
    relay_noise: Switch = Field(True, description="Off gives the paper's 'optimal' curves.")
    waveform: Literal["fbmc", "ofdm"] = Field("fbmc", description="The waveform.")
    modulation: Literal["qpsk", "16qam"] = Field("qpsk", description="Gray labelled.")
    channel: Literal["ped-a", "veh-a", "rayleigh"] = Field(
        "ped-a", description="The delay profile of every link. It must fade, to part the sources."
    )
    subcarriers: int = Field(128, ge=16, le=1024, description="The FFT size, a power of two.")
    active_subcarriers: int = Field(
        72, ge=2, le=1024, description="How many carry data: an even number around the centre."
    )
    cyclic_prefix: int = Field(32, ge=0, le=1024, description="Samples, for ofdm.")
    users: int = Field(SOURCES, ge=SOURCES, le=SOURCES, description="The number of sources.")
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios always estimate."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.subcarriers & (self.subcarriers - 1):
            raise ValueError(f"subcarriers must be a power of two, not {self.subcarriers}")
        if self.active_subcarriers % 2 or self.active_subcarriers > self.subcarriers:
            raise ValueError(
                f"active_subcarriers must be an even number from 2 to {self.subcarriers} "
                f"(subcarriers), not {self.active_subcarriers}"
            )
        if self.relay == "none" and self.destination_antennas < SOURCES:
            raise ValueError(
                "relay=none needs destination_antennas=2: one antenna gives one equation for two "
                "sources"
            )
        if self.relay_tx_antennas > 1 and self.relay != "df":
            raise ValueError(
                "relay_tx_antennas=2 needs relay=df: no other relay always has the sources apart"
            )
        if self.variant == "integer" and not self.aligns:
            raise ValueError("variant=integer needs a relay that computes: relay=cof or hybrid")
        return self

    @property
    def aligns(self) -> bool:
        """Whether the sources turn their phases so that the relay can compute."""
        return self.relay in ("cof", "hybrid")

    @property
    def amplifies(self) -> bool:
        """Whether the relay may forward its samples as they are."""
        return self.relay in ("af", "hybrid")

    @property
    def relay_rx_antennas(self) -> int:
        """A relay that decodes needs one for each source."""
        return SOURCES if self.relay in ("df", "hybrid") else 1

    def make_waveform(self) -> Fbmc | Ofdm:
        if self.waveform == "fbmc":
            return Fbmc(self.subcarriers, self.active_subcarriers)
        return Ofdm(self.subcarriers, self.active_subcarriers, self.cyclic_prefix)

    def make_feedback_link(self) -> FeedbackLink:
        """It reports on the relay's first antenna, at which the sources align."""
        taps = min(_REPORT_TAPS[self.channel], self.active_subcarriers)
        return FeedbackLink(self.make_waveform(), SOURCES, taps)
