"""One round in the simulator, where every node knows its channels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.bindings.compute_forward import phase_precoder
from gr_relay.channel.fading import draw_taps, frequency_response
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.antennas.detectors import Detected, Method, apply_matrices, detect
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.packet import PacketCodec
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    PER,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.multi_access.paper import reproduce
from gr_relay.schemes.multi_access.processing import Forwarded, Relay
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings
from gr_relay.schemes.multi_access.simulation.media import Channel, Samples, Subcarriers
from gr_relay.schemes.multi_access.theory import zero_forcing_ber
from gr_relay.support.errors import InputError

FRAME_SYMBOLS = 8
_SUBCARRIER_SPACING = 15e3
_CRC_BYTES = 4


class Equations(NamedTuple):
    """What the A antennas of the destination heard in one slot."""

    values: Values
    """``[T, A, N, U]``."""
    channel: Values
    """``[T, A, 2, U]``, from each source's symbols on."""
    covariance: NDArray[Any]
    """``[..., A, A, U]`` or ``[..., A, A, 1]``, of the noise."""


def solve(slots: Sequence[Equations], method: Method) -> Detected:
    """Stack the slots' rows, whose noises are independent, and detect both sources."""
    values = np.concatenate([slot.values for slot in slots], -3)
    channel = np.concatenate([slot.channel for slot in slots], -3)
    *batch, _, _, width = np.broadcast_shapes(*(slot.covariance.shape for slot in slots))
    rows = values.shape[-3]
    covariance = np.zeros((*batch, rows, rows, width), np.complex64)
    antennas = rows // len(slots)
    for index, slot in enumerate(slots):
        own = slice(index * antennas, (index + 1) * antennas)
        covariance[..., own, own, :] = slot.covariance
    return detect(values, channel, method=method, covariance=covariance)


class MultiAccessSimulation(Simulation):
    """A trial is one uncoded frame from each source, and a frame with a wrong bit is lost.

    ``whole_waveform`` runs modulator and demodulator even where skipping them is exact.
    """

    snr_definition = (
        "Each source's, and the relay's, Es/N0 on an active subcarrier at every antenna; the "
        "prefix and the second slot are not charged"
    )

    def __init__(self, settings: MultiAccessSettings, whole_waveform: bool = False) -> None:
        self.settings: MultiAccessSettings = settings
        self._waveform = settings.make_waveform()
        self._profile = delay_profile(settings.channel)
        self._rate = _SUBCARRIER_SPACING * settings.subcarriers
        delay = len(self._profile.tap_powers(self._rate)) - 1
        amplifies = settings.amplifies
        self._longest = 2 * delay if amplifies else delay
        self._covered = settings.waveform == "ofdm" and self._longest <= settings.cyclic_prefix
        # Forwarded noise has no prefix, so a second channel with echoes smears it.
        skips = self._covered and not (amplifies and delay > 0) and not whole_waveform
        self._medium = Subcarriers() if skips else Samples(self._waveform, FRAME_SYMBOLS, 2 * delay)
        width = settings.active_subcarriers if skips else settings.subcarriers
        self.batch_size = max(1, 4096 // width)

        self._shape = (SOURCES, FRAME_SYMBOLS, settings.active_subcarriers)
        self._constellation = Constellation(settings.modulation)
        bits = FRAME_SYMBOLS * settings.active_subcarriers * self._constellation.bits_per_symbol
        self._codec = PacketCodec(bits // 8 - _CRC_BYTES, settings.modulation, "none")
        if settings.relay == "hybrid" and not self._codec.n_bytes:
            raise InputError("relay=hybrid needs active_subcarriers=4 or more, to fit a CRC")
        self._relay = None if settings.relay == "none" else Relay(settings, self._codec.n_bytes)

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, medium, constellation = self.settings, self._medium, self._constellation
        to_relay, direct, from_relay = self._draw_channels(rng, trials, 10 ** (-snr_db / 10))
        symbols = self._draw_symbols(rng, trials)
        rows = medium.rows(symbols)
        precoders = np.ones((1, 1, 1, 1), np.complex64)
        if settings.aligns:
            precoders = phase_precoder(to_relay.response[:, :1])
            rows = rows * precoders.swapaxes(1, 2)
        sent = medium.send(rows)

        overheard = medium.hear(medium.carry(rng, sent, direct))
        white = direct.noise * np.eye(settings.destination_antennas, dtype=np.float32)[..., None]
        slots = [Equations(overheard, direct.response * precoders, white)]
        if self._relay:
            heard = medium.carry(rng, sent, to_relay)
            forwarded = self._relay.forward(
                () if settings.relay == "af" else medium.hear(heard),
                to_relay.response * precoders,
                (abs(to_relay.taps[:, 0]) ** 2).sum((1, 2)),
                to_relay.noise,
            )
            relayed = medium.hear(medium.carry(rng, self._signal(forwarded, heard), from_relay))
            covariance = white + _amplified_noise(forwarded.gain**2 * to_relay.noise, from_relay)
            columns = apply_matrices(from_relay.response, forwarded.weights)
            slots.append(Equations(relayed, columns, covariance))

        decided = constellation.slice(medium.symbols(solve(slots, settings.equalizer).values))
        labels = constellation.slice(symbols)
        lost = (labels != decided).reshape(trials, SOURCES, -1).any(2).sum(1)
        wrong_bits = Errors.in_bits(labels, decided, constellation.bits_per_symbol)
        return {BER: wrong_bits, PER: Errors(lost, SOURCES)}

    def warnings(self) -> Iterator[str]:
        if self.settings.waveform == "ofdm" and not self._covered:
            yield (
                f"cyclic_prefix is {self.settings.cyclic_prefix} samples, but the longest channel "
                f"is {self._longest} (an amplifying relay adds two up): symbols will interfere"
            )

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        settings = self.settings
        flat = self._longest == 0
        nearly_flat = flat or settings.channel == "ped-a"
        one_gain = self._covered if settings.waveform == "ofdm" else nearly_flat
        ber = zero_forcing_ber(settings, snr_db, flat) if one_gain else None
        return {} if ber is None else {BER: ber}

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _draw_channels(self, rng: np.random.Generator, trials: int, noise: float) -> list[Channel]:
        """Every setting draws all twelve antenna pairs, so that curves share their fades."""
        settings = self.settings
        taps = draw_taps(rng, self._profile, self._rate, (3, 2, trials, 2)).swapaxes(1, 2)
        links = (
            (taps[0, :, : settings.relay_rx_antennas], noise * settings.relay_noise),
            (taps[1, :, : settings.destination_antennas], noise),
            (taps[2, :, : settings.destination_antennas, : settings.relay_tx_antennas], noise),
        )
        size, used = settings.subcarriers, self._waveform.used
        return [Channel(h, frequency_response(h, size, used), power) for h, power in links]

    def _draw_symbols(self, rng: np.random.Generator, trials: int) -> Values:
        own = np.random.default_rng(rng.integers(2**63))
        if self.settings.relay == "hybrid":  # the only relay that looks at a CRC
            packets = random_labels(own, (trials, SOURCES, self._codec.n_bytes), 8)
            return self._codec.encode(packets).reshape(trials, *self._shape)
        bits = self._constellation.bits_per_symbol
        return self._constellation.map(random_labels(own, (trials, *self._shape), bits))

    def _signal(self, forwarded: Forwarded, heard: Values) -> Values:
        """Return what the relay sends in each trial."""
        gain, medium = forwarded.gain, self._medium
        amplified = gain.reshape(-1, *[1] * (heard.ndim - 1)) * heard[:, :1] if gain.any() else 0
        if gain.all():
            return np.asarray(amplified)
        signal = medium.send(medium.rows(forwarded.symbols))
        return signal + amplified if gain.any() else signal


def _amplified_noise(power: NDArray[np.float32], channel: Channel) -> Values | float:
    """Return the covariance ``[T, A, A, U]`` at the destination of noise that the relay sends."""
    if not power.any():
        return 0.0
    hop = channel.response[:, :, :1]
    return np.asarray(power[:, None, None, None] * hop * hop.swapaxes(1, 2).conj())
