"""The tables ``[radio]`` and ``[nodes.NAME]`` of a scenario."""

from typing import Literal, NamedTuple

from pydantic import Field, NonNegativeInt, field_validator

from gr_relay.support.settings import (
    Decibels,
    Frequency,
    Hertz,
    SampleRate,
    Seconds,
    Settings,
    Switch,
)

VIRTUAL_FREQUENCY = 915e6
"""The carrier of virtual radios, in Hz, unless one is set. Hardware has no default."""

_SETTLING_SECONDS = 400e-6  # for the antenna switch and the amplifier
_DRAIN_SAMPLES = 128  # for the interpolating filters


class Padding(NamedTuple):
    """Zero samples before and after each burst."""

    front: int
    back: int


class RadioSettings(Settings):
    """One node's radio. Keys that describe a device have no effect on the plain virtual air."""

    kind: Literal["virtual", "usrp", "virtual-usrp"] = Field(
        default="virtual", description="the virtual air, a USRP, or the virtual USRP on that air"
    )
    rate: SampleRate = Field(default=1.92e6, description="samples per second")
    frequency: Frequency | None = Field(
        default=None, description="carrier in Hz: required on a USRP, 915 MHz on virtual radios"
    )
    band_spacing: Hertz = Field(
        default=10e6, gt=0, description="Hz between carriers, for schemes that use several bands"
    )
    sync: Literal["beacon", "shared-clock"] = Field(
        default="beacon", description="follow the master's beacon, or share 10 MHz and PPS"
    )
    turnaround: Seconds = Field(
        default=0.02, gt=0, le=1, description="seconds from hearing a frame to sending the answer"
    )
    pad_front: int | None = Field(
        default=None,
        ge=0,
        le=100_000,
        description="zero samples before a burst (USRP: 400 us; else 0)",
    )
    pad_back: int | None = Field(
        default=None, ge=0, le=100_000, description="zero samples after a burst (USRP: 128; else 0)"
    )
    peak: float = Field(
        default=0.7, gt=0, le=1, description="a burst is scaled down to keep I and Q under this"
    )

    args: str = Field(
        default="", description="UHD device arguments, such as serial=31A5C2F: required on a USRP"
    )
    subdev: str = Field(default="", description="UHD subdevice specification, such as 'A:0 B:0'")
    channels: tuple[NonNegativeInt, ...] | None = Field(
        default=None, description="the device's channel for each antenna (default 0, 1, ...)"
    )
    tx_antenna: str = Field(default="TX/RX", description="the connector that sends")
    rx_antenna: str = Field(default="RX2", description="the connector that receives")
    tx_gain: Decibels = Field(default=0.0, description="transmit gain in dB; starts at the lowest")
    rx_gain: Decibels = Field(default=20.0, description="receive gain in dB")
    lo_offset: Hertz | None = Field(
        default=None,
        description="Hz from carrier to LO, to keep DC out of the band (default: the rate)",
    )
    master_clock: Hertz | None = Field(
        default=None, gt=0, description="master clock in Hz, which the rate must divide"
    )
    clock_source: str | None = Field(
        default=None, description="internal, external, gpsdo or mimo (shared-clock: external)"
    )
    time_source: str | None = Field(
        default=None, description="the PPS's source for shared-clock (default: as clock_source)"
    )
    blanking: Switch = Field(
        default=True, description="zero what a USRP receives while it sends on the same band"
    )

    inject_overflows: float = Field(
        default=0.0, ge=0, le=100, description="virtual USRP: mean overflows per second of air time"
    )
    inject_late: float = Field(
        default=0.0, ge=0, le=1, description="virtual USRP: the share of bursts that come too late"
    )
    loop_delay: int = Field(
        default=50,
        ge=0,
        le=10_000,
        description="virtual USRP: samples of delay that timestamps omit",
    )
    dc_offset: float = Field(
        default=0.01,
        ge=0,
        le=1,
        description="virtual USRP: amplitude of the receiver's spike at the LO",
    )
    leakage: float = Field(
        default=0.1,
        ge=0,
        le=10,
        description="virtual USRP: amplitude gain from sender to own receiver",
    )
    host_latency: Seconds = Field(
        default=0.002, ge=0, le=1, description="virtual USRP: seconds to the host and back"
    )

    @field_validator("channels")
    @classmethod
    def _distinct(cls, value: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if value is not None and len(set(value)) != len(value):
            raise ValueError("each antenna needs a channel of its own")
        return value

    @property
    def uses_uhd(self) -> bool:
        return self.kind != "virtual"

    @property
    def uses_air(self) -> bool:
        return self.kind != "usrp"

    @property
    def padding(self) -> Padding:
        """``pad_front`` and ``pad_back``, with this kind of radio's defaults filled in."""
        front = round(_SETTLING_SECONDS * self.rate) if self.uses_uhd else 0
        back = _DRAIN_SAMPLES if self.uses_uhd else 0
        return Padding(
            front if self.pad_front is None else self.pad_front,
            back if self.pad_back is None else self.pad_back,
        )

    def carrier(self, band: int = 0) -> float:
        """The centre of a band in Hz."""
        return (self.frequency or VIRTUAL_FREQUENCY) + band * self.band_spacing
