"""``multi-access`` in the simulator."""

from gr_relay.schemes.multi_access.simulation.link import MultiAccessSimulation

__all__ = ["MultiAccessSimulation"]
