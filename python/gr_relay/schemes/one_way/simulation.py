"""``one-way`` in the simulator."""

from gr_relay.schemes.simulation import Simulation


class OneWaySimulation(Simulation):
    snr_definition = (
        "Total transmit power over noise power on an active subcarrier, at the distance of the "
        "direct link; prefix and filter tails are not charged"
    )
