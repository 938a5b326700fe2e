"""What the radio blocks need to know of a node, and the checks that precede a run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from gr_relay.channel.address import DEFAULT_ADDRESS
from gr_relay.scenario.radios import RadioSettings
from gr_relay.support.errors import InputError


@dataclass(frozen=True)
class RadioPort:
    """One node's attachment to its radio."""

    name: str
    settings: RadioSettings = field(default_factory=RadioSettings)
    air_address: str = DEFAULT_ADDRESS
    air_key: Path | None = None
    tx_antennas: int = 1
    rx_antennas: int = 1
    tx_band: int = 0
    rx_band: int = 0
    record_path: Path | None = None
    record_scenario: Mapping[str, Any] = field(default_factory=dict)

    @property
    def tx_frequency(self) -> float:
        return self.settings.carrier(self.tx_band)

    @property
    def rx_frequency(self) -> float:
        return self.settings.carrier(self.rx_band)

    @property
    def channels(self) -> tuple[int, ...]:
        """The device's channels, alike both ways: a B210 refuses two in with one out."""
        count = max(self.tx_antennas, self.rx_antennas)
        return (self.settings.channels or tuple(range(count)))[:count]


class HasRadio(Protocol):
    """A node, as ``radio_source`` and ``radio_sink`` see it."""

    @property
    def radio_port(self) -> RadioPort: ...


def check_port(port: RadioPort) -> None:
    """Raise `InputError` if the port must not be opened. Touches no device and no socket."""
    settings = port.settings
    if not settings.uses_uhd:
        return
    if settings.kind == "usrp":
        _check_hardware(port)
    antennas = max(port.tx_antennas, port.rx_antennas)
    if len(port.channels) < antennas:
        raise InputError(
            f"node {port.name} has {antennas} antennas but 'channels' lists "
            f"{len(port.channels)}; give one channel for each"
        )


def check_devices_differ(ports: Iterable[RadioPort]) -> None:
    """Raise `InputError` if two nodes name the same USRP."""
    owners: dict[str, str] = {}
    for port in ports:
        if port.settings.kind == "usrp":
            owner = owners.setdefault(port.settings.args.strip(" ,"), port.name)
            if owner != port.name:
                raise InputError(
                    f"{owner} and {port.name} both name the device {port.settings.args!r}; "
                    f"set nodes.{port.name}.args to one of its own"
                )


def _check_hardware(port: RadioPort) -> None:
    """Nothing may radiate on a frequency, or from a device, that the user did not name."""
    settings = port.settings
    if settings.frequency is None:
        raise InputError(
            "a USRP needs an explicit frequency: set radio.frequency (in Hz) to one that you "
            "are licensed to use, or connect the radios by cables with attenuators"
        )
    if not settings.args.strip(" ,"):
        raise InputError(
            f"node {port.name} needs explicit device arguments: set nodes.{port.name}.args "
            "to serial=... or addr=... (uhd_find_devices lists them)"
        )
    if settings.inject_overflows or settings.inject_late:
        raise InputError(
            f"node {port.name}: inject_overflows and inject_late need the radio virtual-usrp"
        )
