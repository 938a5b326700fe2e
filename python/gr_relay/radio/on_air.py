"""The virtual air's blocks, made for a node's port."""

from typing import Any

from gnuradio import gr

import gr_relay
from gr_relay.radio.port import RadioPort


def source(port: RadioPort) -> gr.basic_block:
    return gr_relay.air_source(port.air_address, port.name, port.rx_antennas, **_shared(port))


def sink(port: RadioPort, antennas: int) -> gr.basic_block:
    """With no antennas it carries only promises, beside a virtual USRP that sends the bursts."""
    return gr_relay.air_sink(port.air_address, port.name, antennas, **_shared(port))


def _shared(port: RadioPort) -> dict[str, Any]:
    return {"sample_rate": port.settings.rate, "key_file": str(port.air_key or "")}
