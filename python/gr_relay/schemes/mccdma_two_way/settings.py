"""The settings of ``mccdma-two-way``."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from gr_relay.phy.relaying.spreading import MAX_CHIPS, Family, InnerCode, Spreading, SpreadingCodes
from gr_relay.support.errors import InputError
from gr_relay.support.settings import Settings


class MccdmaSettings(Settings):
    variant: Literal["esa", "sa", "nsa"] = Field(
        "esa", description="Align after despreading, before it, or not at all (zero forcing)."
    )
    relay: Literal["df", "af"] = Field(
        "df", description="Decide each pair's XOR (nsa: each symbol), or amplify."
    )
    code: Family = Field("orthogonal", description="The family of spreading codes.")
    spreading: Spreading = Field(
        "interleaved", description="For one-tap codes: which subcarriers are combined."
    )
    inner_code: InnerCode = Field(
        "dft", description="For one-tap codes: what parts the pairs; identity is OFDMA."
    )
    subcarriers: int = Field(32, ge=1, le=MAX_CHIPS, description="M, the length of a code.")
    pairs: int = Field(16, ge=1, le=MAX_CHIPS, description="K, at most M.")
    channel: Literal["rayleigh", "awgn"] = Field("rayleigh", description="Of every link.")
    taps: int = Field(8, ge=1, le=MAX_CHIPS, description="Rayleigh paths of equal power, up to M.")
    user_share: float = Field(
        0.5, gt=0, lt=1, description="A user's part of the energy per symbol: P_U / (P_U + P_R)."
    )
    modulation: Literal["bpsk", "qpsk"] = Field("qpsk", description="One bit on each rail.")
    csi: Literal["perfect"] = Field(
        "perfect", description="What the simulator's nodes know; radios always estimate."
    )
    phase_error_deg: float = Field(
        0.0, description="Turns every B user's uplink, unknown to all nodes. It changes ber only."
    )
    analysis: Literal["monte-carlo", "asymptotic"] = Field(
        "monte-carlo", description="Draw channels, or give only the large-system rate."
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        try:
            self.codes()
        except InputError as error:
            raise ValueError(str(error)) from None
        if self.channel == "rayleigh" and self.taps > self.subcarriers:
            raise ValueError(f"taps ({self.taps}) may not exceed subcarriers ({self.subcarriers})")
        if self.variant == "nsa" and (self.channel == "awgn" or self.taps == 1):
            raise ValueError(
                "variant=nsa needs channel=rayleigh with taps=2 or more: on a flat channel, two "
                "users with one code cannot be told apart"
            )
        if self.variant == "nsa" and self.code == "one-tap":
            raise ValueError("variant=nsa needs code=orthogonal or iid; one-tap codes are to align")
        if self.analysis == "asymptotic" and not self.has_asymptote:
            raise ValueError(
                "there is no large-system theory for variant=sa, channel=awgn or spreading=first; "
                "use analysis=monte-carlo"
            )
        return self

    @property
    def has_asymptote(self) -> bool:
        unspread = self.code == "one-tap" and self.spreading == "first"
        return self.variant != "sa" and self.channel == "rayleigh" and not unspread

    def codes(self, groups: int = 1) -> SpreadingCodes:
        return SpreadingCodes(
            self.subcarriers, self.pairs, self.code, self.spreading, self.inner_code, groups
        )

    def energies(self, snr_db: float = 0.0) -> tuple[float, float]:
        """Return P_U and P_R over the noise power, linear."""
        total = 10 ** (snr_db / 10)
        return self.user_share * total, (1 - self.user_share) * total
