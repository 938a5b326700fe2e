"""Relay schemes, and the classes to write one's own with."""

from gr_relay.schemes.api.network import Flow, Link, Network, Slot, Station
from gr_relay.schemes.api.scheme import Scheme

__all__ = ["Flow", "Link", "Network", "Scheme", "Slot", "Station"]
