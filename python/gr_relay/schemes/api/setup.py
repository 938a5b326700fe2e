"""What a scheme may read of a scenario when it lays out its network."""

from collections.abc import Mapping
from typing import Any, Protocol

from gr_relay.channel.settings import AirSettings
from gr_relay.phy.framing.settings import FrameSettings
from gr_relay.support.errors import InputError


class RadioSetup(Protocol):
    @property
    def rate(self) -> float: ...
    @property
    def uses_air(self) -> bool: ...


class Setup(Protocol):
    """A ``Scenario`` is one."""

    @property
    def settings(self) -> Any: ...
    @property
    def frame(self) -> FrameSettings: ...
    @property
    def air(self) -> AirSettings: ...
    @property
    def radio(self) -> RadioSetup: ...
    @property
    def snr_db(self) -> float: ...
    def is_given(self, key: str) -> bool: ...


def refuse(reasons: Mapping[str, object]) -> None:
    """Raise the first of the reasons whose condition is true."""
    for reason, applies in reasons.items():
        if applies:
            raise InputError(reason)
