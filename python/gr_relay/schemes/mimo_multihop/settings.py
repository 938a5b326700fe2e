"""The settings of ``mimo-multihop``."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.phy.antennas.beamforming import Variant
from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm
from gr_relay.support.settings import SampleRate, Settings


class MimoSettings(Settings):
    waveform: Literal["fbmc", "ofdm"] = Field("fbmc", description="The waveform.")
    variant: Variant = Field(
        "cbf",
        description="Coordinated beamforming, zero forcing, singular vectors or channel inversion.",
    )
    decoder: Literal["paper", "mmse"] = Field(
        "paper",
        description="The variant's own decoder, or a complex one that copes with stale feedback.",
    )
    relay: Literal["af", "df", "none"] = Field(
        "af", description="Relays scale their streams, or decide them; none is the direct link."
    )
    relays: int = Field(1, ge=0, le=15, description="How many; there is one hop more.")
    relay_gain: Literal["common", "per-stream"] = Field(
        "common", description="For af: one factor on each subcarrier, or equal power per stream."
    )
    channel: Literal["veh-a", "ped-a", "rayleigh"] = Field(
        "veh-a", description="The delay profile of every antenna pair."
    )
    modulation: Literal["qpsk", "16qam", "64qam"] = Field("16qam", description="Gray labelled.")
    subcarriers: int = Field(1024, ge=16, le=4096, description="The FFT size, a power of two.")
    active_subcarriers: int | None = Field(
        None, ge=8, description="How many carry data: an even number around the centre, or all."
    )
    tx_antennas: int = Field(3, ge=1, le=8, description="Of every node.")
    rx_antennas: int = Field(3, ge=1, le=8, description="Of every node.")
    streams: int = Field(2, ge=1, le=8, description="At most the smaller number of antennas.")
    iterations: int = Field(2, ge=1, le=1000, description="Rounds of coordinated beamforming.")
    path_loss_exponent: float = Field(
        3.5, ge=0, le=8, description="Each of n hops has n to this power times the direct SNR."
    )
    cp_fraction: float = Field(
        0.25, ge=0, le=1, description="For ofdm: the prefix over the useful length."
    )
    sample_rate: SampleRate = Field(
        10e6, gt=0, le=100e6, description="The rate at which the simulator samples the channel."
    )
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios estimate and feed back."
    )
    feedback_taps: int = Field(
        8, ge=1, le=24, description="On radios: taps per antenna pair in a channel report."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.subcarriers & (self.subcarriers - 1):
            raise ValueError(f"subcarriers must be a power of two, not {self.subcarriers}")
        if self.width % 2 or self.width > self.subcarriers:
            raise ValueError(
                f"active_subcarriers must be an even number up to {self.subcarriers} "
                f"(subcarriers), not {self.width}"
            )
        if self.streams > min(self.tx_antennas, self.rx_antennas):
            raise ValueError(
                f"streams={self.streams} needs as many antennas at both ends of a hop, but "
                f"tx_antennas={self.tx_antennas} and rx_antennas={self.rx_antennas}"
            )
        if self.variant == "zf" and self.tx_antennas < self.rx_antennas:
            raise ValueError(
                "variant=zf needs tx_antennas to be at least rx_antennas, for it makes the signal "
                "real at every receive antenna; variant=cbf does not"
            )
        if self.relay_gain == "per-stream" and self.relay == "df":
            raise ValueError("relay_gain=per-stream is for relay=af: a df relay has no gain")
        return self

    @property
    def hops(self) -> int:
        return 1 if self.relay == "none" else self.relays + 1

    @property
    def hop_gain(self) -> float:
        """A hop's SNR over the direct link's, linear."""
        return float(self.hops**self.path_loss_exponent)

    @property
    def width(self) -> int:
        """The number of subcarriers in use."""
        return self.active_subcarriers or self.subcarriers

    @property
    def cyclic_prefix(self) -> int:
        """In samples; FBMC has none."""
        return round(self.cp_fraction * self.subcarriers) if self.waveform == "ofdm" else 0

    def make_waveform(self) -> Fbmc | Ofdm:
        if self.waveform == "fbmc":
            return Fbmc(self.subcarriers, self.width)
        return Ofdm(self.subcarriers, self.width, self.cyclic_prefix)
