"""The four relays in the simulator, where they know their channels. T counts the trials."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.phy.antennas.detectors import detect
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.framing.frames import af_gain
from gr_relay.phy.relaying.compute_forward import ComputeForward
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.multi_access.media import Channel, Subcarriers
from gr_relay.schemes.multi_access.processing import computing_beats_amplifying, decoded_weights
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings


class Forwarded(NamedTuple):
    signal: Values
    weights: Values
    """``[T, antennas, 2, U]``: what the destination takes each source's share of it to be."""
    noise: NDArray[np.float32]
    """``[T]``: the noise power in it that the destination reckons with."""


class Relay:
    """Each method takes the signal heard, and its channel with the sources' precoders in it."""

    def __init__(
        self, settings: MultiAccessSettings, medium: Subcarriers, codec: PacketCodec
    ) -> None:
        self._settings, self._medium, self._codec = settings, medium, codec
        self._constellation = Constellation(settings.modulation)
        self._processor = ComputeForward(settings.modulation, settings.variant)

    def forward(self, heard: Values, channel: Channel) -> Forwarded:
        ways = {"af": self.amplify, "df": self.decode, "cof": self.compute, "hybrid": self.choose}
        return ways[self._settings.relay](heard, channel)

    def amplify(self, heard: Values, channel: Channel) -> Forwarded:
        energy = (abs(channel.taps[:, 0]) ** 2).sum((1, 2))
        gain = af_gain(energy, channel.noise).astype(np.float32)
        signal = heard[:, :1] * gain.reshape(-1, *[1] * (heard.ndim - 1))
        weights = channel.response[:, :1] * gain[:, None, None, None]
        return Forwarded(signal, weights, gain**2 * channel.noise)

    def decode(self, heard: Values, channel: Channel) -> Forwarded:
        return self._send_decided(self._decide(heard, channel))

    def compute(self, heard: Values, channel: Channel) -> Forwarded:
        received = self._medium.symbols(self._medium.hear(heard[:, :1]))[:, 0]
        gains = channel.response[:, 0].real
        sums, weights = self._processor.compute(received, gains, channel.noise)
        return self._send(sums[:, None], weights[:, None])

    def choose(self, heard: Values, channel: Channel) -> Forwarded:
        """Decode if both CRCs hold; else compute or amplify, whichever distorts less."""
        decided = self._decide(heard, channel)
        forwarded = self._send_decided(decided)
        whole = self._codec.decode(decided.reshape(len(heard), SOURCES, -1)).crc_ok.all(1)
        failed = np.flatnonzero(~whole)
        gains = channel.response[failed, 0].real
        antennas = self._settings.destination_antennas
        computes = computing_beats_amplifying(self._processor, gains, channel.noise, antennas)
        for way, trials in ((self.compute, failed[computes]), (self.amplify, failed[~computes])):
            if len(trials):
                theirs = Channel(channel.taps[trials], channel.response[trials], channel.noise)
                for whole_batch, part in zip(forwarded, way(heard[trials], theirs), strict=True):
                    whole_batch[trials] = part
        return forwarded

    def _decide(self, heard: Values, channel: Channel) -> Values:
        rows = self._medium.hear(heard)
        found = detect(rows, channel.response, channel.noise, self._settings.equalizer)
        return self._constellation.nearest(self._medium.symbols(found.values))

    def _send_decided(self, decided: Values) -> Forwarded:
        spread = decoded_weights(self._settings.relay_tx_antennas)
        shares = spread[..., None, None]
        symbols = shares[:, 0] * decided[:, :1] + shares[:, 1] * decided[:, 1:]
        shape = (len(decided), *spread.shape, decided.shape[-1])
        weights = np.broadcast_to(spread[..., None], shape)
        return self._send(np.asarray(symbols, np.complex64), weights)

    def _send(self, symbols: Values, weights: NDArray[np.float32]) -> Forwarded:
        signal = self._medium.send(self._medium.rows(symbols))
        return Forwarded(signal, weights.astype(np.complex64), np.zeros(len(signal), np.float32))
