"""Scenarios: a scheme with its settings, frames, air and radios, from a name or a TOML file."""

from gr_relay.scenario.loading import load_scenario
from gr_relay.scenario.model import Scenario
from gr_relay.scenario.sweeps import parse_snr_points, parse_sweep

__all__ = ["Scenario", "load_scenario", "parse_snr_points", "parse_sweep"]
