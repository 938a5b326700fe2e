"""What makes a scheme: settings, a simulation, and a network of roles."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gr_relay.schemes.api.network import Network
    from gr_relay.schemes.api.role import Role, Seat
    from gr_relay.schemes.api.setup import Setup
    from gr_relay.schemes.api.simulation import Simulation
    from gr_relay.support.settings import Settings


@dataclass(frozen=True)
class Scheme:
    """A scheme's module names one of these ``SCHEME``."""

    name: str
    summary: str
    """One line for ``gr-relay schemes``."""
    settings: type[Settings]
    simulation: Callable[[Any], Simulation]
    """Makes the simulator's model from an instance of ``settings``."""
    network: Callable[[Setup], Network] | None = None
    """Lays out nodes, links and slots. Raises ``InputError`` for what a radio cannot do."""
    role: Callable[[Seat], Role] | None = None
    """Makes the behaviour of the node that takes a seat in that network."""
    radio_defaults: Mapping[str, object] = field(default_factory=dict)
    """Where ``run`` and ``measure`` start from other values than ``simulate``; keys as in --set."""
    former_stages: Mapping[str, str] = field(default_factory=dict)
    """For flowgraphs of earlier releases: the blocks, by name, that a Role Stage stands for."""
