"""The radios' link in the simulator: the same steps, with true channels."""

import numpy as np
from numpy.typing import NDArray

from gr_relay.bindings import multitap as kernels
from gr_relay.bindings.slots import scrambling_sequence
from gr_relay.channel.fading import add_noise
from gr_relay.phy.coding.xor import HEADER_BYTES, xor_bytes, xor_encode
from gr_relay.phy.framing.format import packet_format
from gr_relay.phy.waveforms.multitap import Paths
from gr_relay.schemes.fbmc_two_way_df.processing import layouts
from gr_relay.schemes.fbmc_two_way_df.settings import TwoWayDfSettings


class Exchange:
    """Both slots, for QPSK packets of ``n_bytes``. An object serves one thread at a time."""

    def __init__(self, settings: TwoWayDfSettings, n_bytes: int) -> None:
        slots = layouts(settings, n_bytes, settings.link_code)
        access, broadcast = slots.access.format, slots.broadcast.format
        self.codec, self._xor_codec = slots.codec, slots.xor_codec
        self._scrambling = [scrambling_sequence(side, self.codec.n_bits) for side in (0, 1)]
        self._designer = kernels.PreEqualizerDesigner(
            access, settings.taps, settings.power == "sic"
        )
        self._terminal = kernels.MultitapModulator(access)
        packet = packet_format(n_bytes, "qpsk", settings.link_code)
        self._decoder = kernels.SuccessiveDecoder(access, packet, settings.relay_taps, False)
        self._relay = kernels.MultitapModulator(broadcast)
        self._equalizer = kernels.MultitapEqualizer(broadcast, settings.taps, False)

    def run(
        self, rng: np.random.Generator, packets: NDArray[np.uint8], up: Paths, down: Paths
    ) -> NDArray[np.uint8]:
        """Return each terminal's packet ``[2, bytes]`` as the other one gets it.

        The gains ``[2, P]`` are in units of the noise's amplitude. The relay forwards damaged
        packets too, as it does in a measurement.
        """
        precoders, arrivals = self._designer.design(*up).reshape(2, -1), []
        for side, packet in enumerate(packets):
            bits = self.codec.encode_bits(packet) ^ self._scrambling[side]
            symbols = self.codec.constellation.map_bits(bits)
            burst = self._terminal.modulate(side, symbols, precoders[side])
            arrivals.append(kernels.through_paths(burst, up.delays, up.gains[side]))
        heard = add_noise(rng, arrivals[0] + arrivals[1])
        first, second = self._decoder.decode(heard, *up, 1.0, precoders)

        coded = self._xor_codec.encode(xor_encode(first.tobytes(), second.tobytes()))
        burst, received = self._relay.modulate(0, coded, ()), np.empty_like(packets)
        for side, gains in enumerate(down.gains):
            heard = add_noise(rng, kernels.through_paths(burst, down.delays, gains))
            symbols, sinrs = self._equalizer.equalize(heard, down.delays, gains, 1.0)
            weights = np.tile(sinrs, len(symbols) // len(sinrs))[: len(coded)]
            both = self._xor_codec.decode(symbols[: len(coded)], weights).payload[HEADER_BYTES:]
            other = xor_bytes(both.tobytes(), packets[side].tobytes())
            received[1 - side] = np.frombuffer(other, np.uint8)
        return received
