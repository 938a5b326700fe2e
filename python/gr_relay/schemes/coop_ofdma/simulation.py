"""``coop-ofdma`` in the simulator. The prefix covers every channel, so it works on subcarriers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gr_relay.channel.fading import add_noise, draw_taps, frequency_response
from gr_relay.phy.relaying.cooperation import USERS, WEAK, Burst, Observation, by_user, superimpose
from gr_relay.phy.waveforms.subcarriers import localized
from gr_relay.phy.waveforms.waveform import Values
from gr_relay.schemes.api.figures import Claim, Figure, Lab
from gr_relay.schemes.api.simulation import (
    BER,
    RATE,
    Errors,
    Metric,
    Outcomes,
    Simulation,
    random_labels,
)
from gr_relay.schemes.coop_ofdma.paper import reproduce
from gr_relay.schemes.coop_ofdma.processing import allocate
from gr_relay.schemes.coop_ofdma.settings import DEEP_FADE, CoopOfdmaSettings, Fading
from gr_relay.schemes.coop_ofdma.theory import bit_error_rate


class Channels(NamedTuple):
    """Each burst's gains ``[trials, N/2]``."""

    direct: Mapping[Burst, Values]
    """To the base station."""
    inter: Mapping[Burst, Values]
    """To the sender's partner."""

    @property
    def cascades(self) -> Mapping[Burst, Values]:
        """Through the sender to the base station, for the bursts that forward one."""
        return {each: h * self.inter[each.source] for each, h in self.direct.items() if each.source}


class CoopOfdmaSimulation(Simulation):
    """A trial is one uncoded cycle: N symbols from each user."""

    snr_definition = (
        "Es/N0 on a subcarrier at the base station without cooperation, before deep fades and "
        "weak_loss_db; every variant spends the same energy on a cycle, and the prefix is free"
    )

    def __init__(self, settings: CoopOfdmaSettings) -> None:
        self.settings: CoopOfdmaSettings = settings
        self._code = settings.make_code()
        self._cycle = settings.cycle
        self._bursts = self._cycle.bursts
        whole = settings.width == settings.subcarriers
        self._used = range(settings.width) if whole else localized(settings.width)
        self.batch_size = max(1, 16384 // settings.width)

    def run(self, rng: np.random.Generator, trials: int, snr_db: float) -> Outcomes:
        settings, code, noise = self.settings, self._code, 10 ** (-snr_db / 10)
        channels = self.draw_channels(rng, trials)
        per_symbol = code.constellation.bits_per_symbol
        bits = random_labels(rng, (len(USERS), trials, settings.width * per_symbol))
        blocks = code.scatter(code.precode(code.constellation.map_bits(bits)))
        weights = np.array([settings.weights])
        if settings.allocates:
            energies = self._cycle.group_energies(
                channels.direct, channels.cascades, settings.group_size
            )
            weights = allocate(settings, energies, noise, snr_db)
        observations = self.transmit(rng, blocks, channels, weights, noise)
        decided = by_user(code.decide(*self._cycle.whitened(observations)))[:, :, 0]
        users = list(settings.reported_users)
        errors = Errors.between(bits[users].swapaxes(0, 1), decided[users].swapaxes(0, 1))
        return {BER: errors, RATE: per_symbol * 2 * len(users) / len(self._bursts)}

    def draw_channels(self, rng: np.random.Generator, trials: int) -> Channels:
        settings = self.settings
        direct = self._responses(rng, settings.channel, trials)
        inter = self._responses(rng, settings.inter_channel, trials)
        direct[WEAK] *= 10 ** (-settings.weak_loss_db / 20)
        for user, fades in enumerate((settings.fades_strong, settings.fades_weak)):
            ranks = rng.random((trials, settings.width // 2)).argsort()
            direct[user, :, user][ranks < fades] *= np.sqrt(DEEP_FADE)
        return Channels(
            *(
                {burst: links[burst.sender, :, burst.subcarrier_set] for burst in self._bursts}
                for links in (direct, inter)
            )
        )

    def transmit(
        self,
        rng: np.random.Generator,
        blocks: Values,
        channels: Channels,
        weights: NDArray[np.float64],
        noise: float,
    ) -> dict[Burst, Observation]:
        """Send blocks ``[users, trials, 2, N/2]`` with weights ``[trials or 1, 2]``."""
        inter_noise, (direct, inter) = self.settings.inter_noise, channels
        power = self._cycle.symbol_power(weights, inter_noise)[:, None].astype(np.float32)
        amplitude, weight_of = np.sqrt(power), weights.T[..., None].astype(np.float32)
        sent: dict[Burst, Values] = {}
        observations = {}
        for burst in self._bursts:
            source, gain, weight = burst.source, direct[burst], weight_of[burst.weight]
            sent[burst] = own = forwarded = np.zeros_like(gain)
            variance, carried = np.full(gain.shape, noise, np.float32), 0.0
            if burst.block is not None:
                sent[burst] = amplitude * blocks[burst.sender, :, burst.block]
                own = amplitude * gain
            if source is not None:
                heard = add_noise(rng, inter[source] * sent[source], inter_noise)
                loop = None
                if source.source is not None:
                    loop = inter[source] * weight_of[source.weight] * inter[source.source]
                sent[burst] = superimpose(sent[burst], heard, weight, loop)
                forwarded = amplitude * weight * gain * inter[source]
                if burst.block is None:
                    variance += weight**2 * inter_noise * abs(gain) ** 2
                else:
                    carried = weight**2 * inter_noise / power
            values = add_noise(rng, gain * sent[burst], noise)[:, None]
            observations[burst] = Observation(values, own, forwarded, variance, carried)
        return observations

    def theory(self, snr_db: float) -> Mapping[Metric, float]:
        ber = bit_error_rate(self.settings, snr_db)
        return {} if ber is None else {BER: ber}

    def reproduce(self, lab: Lab) -> Iterator[Figure | Claim]:
        return reproduce(lab)

    def _responses(self, rng: np.random.Generator, fading: Fading, trials: int) -> Values:
        """Return each user's link ``[users, trials, 2 sets, N/2]``."""
        taps = draw_taps(rng, self.settings.profile(fading), 1, (len(USERS), trials))
        response = frequency_response(taps, self.settings.subcarriers, self._used)
        return response.reshape(len(USERS), trials, 2, -1)
