"""The tables ``[air]`` and ``[[links]]`` of a scenario."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gr_relay.channel.address import DEFAULT_ADDRESS, check_address, is_local
from gr_relay.channel.profiles import profile_name
from gr_relay.support.settings import Decibels, Hertz, Seconds, Settings, Switch

ProfileName = Annotated[str, AfterValidator(profile_name)]
"""A standard delay profile, or the path of a ``.csv`` file with a measured one."""


class AirSettings(Settings):
    """The virtual air. Real radios ignore this table."""

    address: Annotated[str, AfterValidator(check_address)] = Field(
        DEFAULT_ADDRESS, description="tcp://HOST:PORT (port * takes a free one) or ipc://PATH"
    )
    key: Path | None = Field(
        None, description="file with the CURVE key that air and nodes share; needed beyond loopback"
    )
    mode: Literal["paced", "lockstep"] = Field(
        "paced", description="time follows the wall clock, or waits for every node"
    )
    speed: float = Field(1.0, ge=0.001, le=100, description="paced: air seconds per wall second")
    max_speed: float = Field(
        0.0, ge=0, le=100, description="lockstep: the most air seconds per wall second; 0 for any"
    )
    timeout: Seconds = Field(
        15.0, gt=0, le=86_400, description="lockstep: wall seconds to wait for a node"
    )
    channel: ProfileName | None = Field(
        None, description="a delay profile, or a .csv file with one, in place of the scheme's"
    )
    doppler_hz: Hertz = Field(1.0, ge=0, le=100e3, description="the largest Doppler shift in Hz")
    fading: Literal["continuous", "per-burst"] = Field(
        "continuous", description="one fade that evolves, or a fresh one for each burst"
    )
    ppm: float = Field(
        2.0, ge=0, le=200, description="each oscillator is off by up to this many parts per million"
    )
    drift: float = Field(
        0.001, ge=0, le=10, description="and wanders within that bound, by up to this ppm a second"
    )
    phase_noise: float = Field(
        6.0,
        ge=0,
        le=3600,
        description="RMS degrees that a 1 GHz carrier strays in a second (6: -96 dBc/Hz at 1 kHz)",
    )

    @model_validator(mode="after")
    def _needs_key(self) -> Self:
        if self.key is None and not is_local(self.address):
            raise ValueError(
                f"{self.address} is beyond loopback, so the air needs a CURVE key: set air.key to "
                "a file name (gr-relay air makes the file; copy it to every host)"
            )
        return self


class LinkSettings(Settings):
    """Changes one of the scheme's links, or adds one. Keys left out keep the scheme's values.

    A link from a node to itself is its self-interference, and makes the node full duplex.
    """

    sender: str = Field(alias="from", description="the node that sends")
    receiver: str = Field(alias="to", description="the node that hears it")
    snr_db: Decibels | None = Field(
        None, ge=-200, le=200, description="the link's mean SNR, whatever the scenario's"
    )
    gain_db: Decibels | None = Field(
        None, ge=-200, le=200, description="the link's mean SNR less the scenario's snr_db"
    )
    channel: ProfileName | None = Field(
        None, description="a delay profile, or a .csv file with one"
    )
    delay: float | None = Field(
        None, ge=0, le=1e6, description="samples of propagation delay; may be a fraction"
    )
    cut: Switch = Field(False, description="remove the link")
    both_ways: Switch = Field(True, description="the same holds for the opposite direction")

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if self.snr_db is not None and self.gain_db is not None:
            raise ValueError("give a link snr_db or gain_db, not both")
        return self
