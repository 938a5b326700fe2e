"""The settings of ``coop-ofdma``."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gr_relay.channel.profiles import DelayProfile, delay_profile
from gr_relay.phy.relaying.cooperation import Burst, CooperationCycle, Variant
from gr_relay.phy.relaying.groups import GroupCode, Precoding
from gr_relay.support.settings import Decibels, Settings, Switch

DEEP_FADE = 1e-3
"""The power gain of a subcarrier in a deep fade."""

Fading = Literal["rayleigh", "awgn"]
Weight = Annotated[float, Field(ge=0, le=1)] | Literal["auto"]
_PAPERS_WEIGHTS = {"none": (0.0, 0.0), "half": (0.5, 0.5), "full": (0.6, 0.3)}


class CoopOfdmaSettings(Settings):
    variant: Variant = Field(
        "full", description="Who forwards: nobody, the strong user (half), or both (full)."
    )
    precoding: Precoding = Field(
        "inter-block", description="Whether each symbol is spread over both blocks."
    )
    subcarriers: int = Field(16, ge=2, le=1024, description="The FFT size.")
    active_subcarriers: Annotated[int, Field(ge=2, le=1024)] | Literal["all"] = Field(
        "all", description="How many carry data, around the centre. Each user has half of them."
    )
    group_size: int = Field(2, ge=2, le=4, description="Symbols precoded together: 2 or 4.")
    exchange: Switch = Field(True, description="The users swap subcarrier sets in slot 2.")
    channel: Fading = Field("rayleigh", description="From the users to the base station.")
    taps: int = Field(2, ge=1, le=64, description="Equal taps, a sample apart, of a rayleigh link.")
    fades_strong: int = Field(
        1, ge=0, description="Subcarriers of the strong user's set that are 30 dB down."
    )
    fades_weak: int = Field(2, ge=0, description="The same for the weak user.")
    weak_loss_db: Decibels = Field(
        0.0, ge=0, le=100, description="How far the weak user's mean SNR is below snr_db."
    )
    inter_channel: Fading = Field("rayleigh", description="Between the users.")
    inter_snr_db: Decibels = Field(
        30.0, ge=-30, le=200, description="The mean SNR between the users, whatever snr_db is."
    )
    alpha: Weight = Field(
        "auto", description="The amplitude that the strong user forwards with: 0.6, in half 0.5."
    )
    beta: Weight = Field(
        "auto", description="The weak user's, 0.3; in half the strong user's for block 2, 0.5."
    )
    allocation: Literal["fixed", "search", "vertex"] = Field(
        "fixed", description="Keep alpha and beta, or choose them for each channel (full only)."
    )
    eta: Annotated[float, Field(ge=0, le=1000)] | Literal["auto"] = Field(
        "auto", description="The allocation's linear SINR floor for the strong user: 0.1 to 0.2."
    )
    modulation: Literal["bpsk", "qpsk"] = Field("qpsk", description="Gray labelled.")
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios always estimate."
    )
    report_user: Literal["both", "strong", "weak"] = Field(
        "both", description="Whose bits `ber` counts."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.group_size == 3:
            raise ValueError("group_size must be 2 or 4: half of a group goes into each block")
        if self.width > self.subcarriers:
            raise ValueError(f"active_subcarriers may be at most subcarriers, {self.subcarriers}")
        if self.width % self.group_size:
            raise ValueError(
                f"group_size {self.group_size} must divide the {self.width} subcarriers in use"
            )
        if max(self.fades_strong, self.fades_weak) > self.width // 2:
            raise ValueError(
                f"fades_strong and fades_weak may be at most {self.width // 2}, the size of a "
                "user's set of subcarriers"
            )
        if self.allocates and self.variant != "full":
            raise ValueError(f"allocation={self.allocation} needs variant=full")
        largest = (1, 1) if self.allocates else self.weights
        if self.cycle.symbol_power(largest, self.inter_noise) <= 0:
            raise ValueError(
                "forwarded noise would take all the users' energy: raise inter_snr_db, or fix "
                "alpha and beta lower"
            )
        return self

    @property
    def width(self) -> int:
        """N, the number of subcarriers in use."""
        return self.subcarriers if self.active_subcarriers == "all" else self.active_subcarriers

    @property
    def weights(self) -> tuple[float, float]:
        """Alpha and beta, where no allocation replaces them."""
        alpha, beta = _PAPERS_WEIGHTS[self.variant]
        return (
            alpha if self.alpha == "auto" else self.alpha,
            beta if self.beta == "auto" else self.beta,
        )

    @property
    def allocates(self) -> bool:
        return self.allocation != "fixed"

    @property
    def inter_noise(self) -> float:
        return 10 ** (-self.inter_snr_db / 10)

    @property
    def reported_users(self) -> tuple[int, ...]:
        return {"both": (0, 1), "strong": (0,), "weak": (1,)}[self.report_user]

    @property
    def floor(self) -> float:
        """Eta as the Weight Allocator takes it: negative to follow the SNR."""
        return -1 if self.eta == "auto" else self.eta

    @property
    def cycle(self) -> CooperationCycle:
        return CooperationCycle(self.variant, self.exchange)

    @property
    def bursts(self) -> tuple[Burst, ...]:
        return self.cycle.bursts

    def make_code(self) -> GroupCode:
        return GroupCode(self.width, self.group_size, self.precoding, self.modulation)

    def profile(self, fading: Fading) -> DelayProfile:
        return DelayProfile.uniform(self.taps) if fading == "rayleigh" else delay_profile("awgn")
