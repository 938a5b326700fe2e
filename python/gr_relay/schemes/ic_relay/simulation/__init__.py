"""``ic-relay`` in the simulator: the model, and the distributed code of its baselines."""

from gr_relay.schemes.ic_relay.simulation.model import IcRelaySimulation

__all__ = ["IcRelaySimulation"]
