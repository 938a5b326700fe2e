"""``multi-access`` in the simulator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from gr_relay.channel.fading import draw_taps, frequency_response
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.antennas.detectors import apply_matrices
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
from gr_relay.schemes.multi_access.media import Channel, Samples, Subcarriers
from gr_relay.schemes.multi_access.paper import reproduce
from gr_relay.schemes.multi_access.processing import Equations, aligning_precoder, solve
from gr_relay.schemes.multi_access.relays import Forwarded, Relay
from gr_relay.schemes.multi_access.settings import SOURCES, MultiAccessSettings
from gr_relay.schemes.multi_access.theory import zero_forcing_ber
from gr_relay.support.errors import InputError

FRAME_SYMBOLS = 8
_SUBCARRIER_SPACING = 15e3
_CRC_BYTES = 4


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
        self._relay = Relay(settings, self._medium, self._codec)

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, medium, constellation = self.settings, self._medium, self._constellation
        to_relay, direct, from_relay = self._draw_channels(rng, trials, 10 ** (-snr_db / 10))
        symbols = self._draw_symbols(rng, trials)
        rows = medium.rows(symbols)
        precoders = np.ones((1, 1, 1, 1), np.complex64)
        if settings.aligns:
            precoders = aligning_precoder(to_relay.response[:, :1])
            rows = rows * precoders.swapaxes(1, 2)
        sent = medium.send(rows)

        overheard = medium.hear(medium.carry(rng, sent, direct))
        white = direct.noise * np.eye(settings.destination_antennas, dtype=np.float32)[..., None]
        slots = [Equations(overheard, (direct.response * precoders)[..., None, :], white)]
        if settings.relay != "none":
            precoded = to_relay._replace(response=to_relay.response * precoders)
            forwarded = self._relay.forward(medium.carry(rng, sent, to_relay), precoded)
            slots.append(self._second_slot(rng, forwarded, from_relay, slots[0]))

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

    def _second_slot(
        self, rng: np.random.Generator, forwarded: Forwarded, channel: Channel, first: Equations
    ) -> Equations:
        values = self._medium.hear(self._medium.carry(rng, forwarded.signal, channel))
        columns = apply_matrices(channel.response, forwarded.weights)
        covariance = first.covariance
        if forwarded.noise.any():
            hop = channel.response[:, :, :1]
            amplified = forwarded.noise[:, None, None, None] * hop * hop.swapaxes(1, 2).conj()
            covariance = covariance + amplified
        return Equations(values, columns[..., None, :], covariance)
