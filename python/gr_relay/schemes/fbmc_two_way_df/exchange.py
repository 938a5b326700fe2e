"""One round of the radios' link in the simulator: the same processing, with true channels."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import add_noise
from gr_relay.phy.coding.xor import HEADER_BYTES, xor_bytes, xor_encode
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.schemes.fbmc_two_way_df.burst import Arrival, Heard, through
from gr_relay.schemes.fbmc_two_way_df.link import TwoWayLink
from gr_relay.schemes.fbmc_two_way_df.uplink import REPORT_BYTES, design_precoders


def exchange(
    link: TwoWayLink, rng: np.random.Generator, packets: NDArray[np.uint8], up: Paths, down: Paths
) -> NDArray[np.uint8]:
    """Return each terminal's packet ``[2, bytes]`` as the other one gets it.

    The gains ``[2, P]`` are in units of the noise's amplitude. The relay forwards damaged packets
    too, as it does in a measurement.
    """
    sent = [packet.tobytes() for packet in packets]
    uplinks = [Paths(up.delays, gains) for gains in up.gains]
    reported = [paths.after(paths.mean_delay) for paths in uplinks]
    precoders = dict(enumerate(design_precoders(link.settings, link.multitap, reported)))
    bursts = [link.send_access(i, 0, sent[i], precoders[i]) for i in (0, 1)]
    decoded = link.decode_access(_heard(rng, bursts, uplinks), precoders)

    coded = xor_encode(decoded[0].payload.tobytes(), decoded[1].payload.tobytes())
    burst = link.send_broadcast(0, bytes(REPORT_BYTES), coded)
    received = np.empty_like(packets)
    for terminal, gains in enumerate(down.gains):
        heard = _heard(rng, [burst], [Paths(down.delays, gains)])
        both = link.decode_broadcast(heard).packet.payload[HEADER_BYTES:].tobytes()
        received[1 - terminal] = np.frombuffer(xor_bytes(both, sent[terminal]), np.uint8)
    return received


def _heard(
    rng: np.random.Generator, bursts: list[NDArray[np.complex64]], channels: list[Paths]
) -> Heard:
    """The channels have the same delays, so their outputs line up."""
    firsts, outputs = zip(*map(through, channels, bursts), strict=True)
    arrivals = {port: Arrival(paths.after(firsts[0])) for port, paths in enumerate(channels)}
    return Heard(add_noise(rng, np.sum(outputs, axis=0)), 1.0, arrivals)
