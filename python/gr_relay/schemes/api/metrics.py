"""What a simulation or a measurement averages over its trials."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Metric:
    """A quantity that is averaged over trials."""

    name: str
    """Its key in results."""
    label: str
    """Its axis label, with the unit."""
    kind: Literal["errors", "mean", "decibels"] = "mean"
    """A share of ``Errors``, or the mean of one value per trial, linear or in dB."""
    precision: float = 0.005
    """The half-width of a tight interval: a fraction of the value, or dB for ``decibels``."""
    logarithmic: bool = False
    """Whether it is plotted on a log axis."""


BER = Metric("ber", "Bit error rate", "errors", 0.05, logarithmic=True)
SER = Metric("ser", "Symbol error rate", "errors", 0.05, logarithmic=True)
PER = Metric("per", "Packet error rate", "errors", 0.05, logarithmic=True)
RATE = Metric("rate", "Rate (bit/s/Hz)")
SNDR_DB = Metric("sndr_db", "Mean SNDR (dB)", "decibels", 0.1)
MSE = Metric("mse", "Mean squared error of the channel estimate", "mean", 0.01, logarithmic=True)
