"""The settings of ``fbmc-two-way-df``."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.support.settings import Settings, Switch

_PAPER_SAMPLE_RATE = 15.36e6


class TwoWayDfSettings(Settings):
    waveform: Literal["fbmc", "ofdm"] = Field("fbmc", description="FBMC, or the OFDM baseline.")
    relay: Literal["df"] = Field("df", description="The relay decodes and forwards.")
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios always estimate."
    )
    channel: Literal["veh-a", "rayleigh", "awgn"] = Field(
        "veh-a", description="Both links' profile. Veh-A spans 39 samples at any sample rate."
    )
    reciprocal: Switch = Field(True, description="The broadcast meets the uplink's fades.")
    subcarriers: Literal[64, 128, 256, 512] = Field(128, description="The FFT size N.")
    active_subcarriers: Literal["all"] | int = Field(
        "all", description="How many carry data: all, or an even number around the centre."
    )
    taps: Literal[1, 3, 5, 7] = Field(
        5, description="Of the terminals' FBMC equalisers and pre-equalisers, per subcarrier."
    )
    timing_offset: int = Field(
        0, ge=0, le=64, description="Samples by which an FBMC receiver lags the first path."
    )
    power: Literal["potdc", "equal", "sic"] = Field(
        "potdc",
        description="Each subcarrier's power: for the highest rate, all alike, or for a relay "
        "that decodes one terminal after the other.",
    )
    phase: Literal["both", "ma", "bc"] = Field(
        "both", description="The rate of the exchange, or of multiple access or broadcast alone."
    )
    ma_fraction: float = Field(
        0.5, gt=0, lt=1, description="The share of the time for multiple access."
    )
    rate_ratio: float = Field(
        1.0, ge=1e-6, le=1e6, description="R21 / R12. Sweep it to trace the rate region."
    )
    cp_samples: Literal["auto"] | int = Field(
        "auto", description="OFDM's cyclic prefix; auto is N / 15, rounded."
    )
    ofdm_isi: Switch = Field(
        False, description="Count the interference that OFDM's short prefix lets through."
    )
    link: Switch = Field(
        False, description="Also send packets over the radios' link, and count their errors."
    )
    link_code: Literal["none", "conv"] = Field(
        "none", description="The simulated link's code; radios take frame.code."
    )
    relay_taps: Literal[1, 3, 5, 7] = Field(
        3, description="Of the link's equalisers at the relay, which mend aged pre-equalisers."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.used % 2 or not 16 <= self.used <= self.subcarriers:
            raise ValueError(
                f"active_subcarriers must be all, or an even number from 16 to {self.subcarriers} "
                f"(subcarriers), not {self.used}"
            )
        if not 0 <= self.prefix <= self.subcarriers:
            raise ValueError(
                f"cp_samples must be auto, or from 0 to {self.subcarriers} (subcarriers), "
                f"not {self.prefix}"
            )
        if self.ofdm_isi and self.power != "equal":
            raise ValueError(
                "ofdm_isi=yes needs power=equal: that interference couples all subcarriers, and "
                "the allocation knows only neighbours"
            )
        if self.ofdm_isi and self.used != self.subcarriers:
            raise ValueError("ofdm_isi=yes needs active_subcarriers=all: its formula assumes it")
        return self

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        if self.link and self.waveform != "fbmc":
            raise ValueError(
                "waveform=ofdm is a baseline for the rate alone: the link (radios, or link=on) "
                "needs waveform=fbmc"
            )
        if self.link and self.power == "potdc":
            raise ValueError(
                "power=potdc empties subcarriers that a QPSK packet needs: the link (radios, or "
                "link=on) takes power=sic or power=equal"
            )
        if self.link and self.timing_offset:
            raise ValueError(
                "the link (radios, or link=on) needs timing_offset=0: its receivers set their "
                "timing to the mean delay"
            )
        return self

    @property
    def used(self) -> int:
        """The number of subcarriers that carry data."""
        return self.subcarriers if self.active_subcarriers == "all" else self.active_subcarriers

    @property
    def prefix(self) -> int:
        """OFDM's cyclic prefix in samples."""
        return round(self.subcarriers / 15) if self.cp_samples == "auto" else self.cp_samples

    @property
    def efficiency(self) -> float:
        """The share of the samples that is no prefix."""
        prefix = self.prefix if self.waveform == "ofdm" else 0
        return self.subcarriers / (self.subcarriers + prefix)

    @property
    def profile(self) -> DelayProfile:
        """The channel, with its delays in whole samples."""
        return delay_profile(self.channel).delayed(0, _PAPER_SAMPLE_RATE)
