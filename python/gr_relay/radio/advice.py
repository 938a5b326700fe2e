"""What a radio's counters mean for the user."""

from collections.abc import Mapping

_ADVICE = {
    "overflows": (
        "overflows: the host read samples too slowly; lower radio.rate or give the node a host "
        "of its own"
    ),
    "late_bursts": (
        "late bursts: they reached the radio after their time and were dropped; raise "
        "radio.turnaround"
    ),
    "underflows": (
        "underflows: a burst ran dry while it was being sent; raise radio.turnaround or lower "
        "radio.rate"
    ),
    "sequence_errors": (
        "sequence errors: packets were lost on the way to the radio; check its cable and MTU"
    ),
    "clipped_samples": "clipped samples: the receiver is overdriven; lower rx_gain or attenuate",
}


def explain_counters(counters: Mapping[str, object]) -> list[str]:
    """One line of cause and cure for each kind of trouble that these counters show."""
    return [f"{counters[key]} {advice}" for key, advice in _ADVICE.items() if counters.get(key)]
