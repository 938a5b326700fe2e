"""From a scenario to the numbers of its air: every clock, phase and fade that the seed decides."""

import math

import numpy as np

from gr_relay.bindings import air as native
from gr_relay.scenario import Scenario
from gr_relay.schemes.api.network import Link, Network, Station
from gr_relay.support.errors import InputError
from gr_relay.support.levels import NOISE_POWER, NOMINAL_AMPLITUDE

MIN_TURNAROUND_SAMPLES = 128
MAX_STEP_SAMPLES = 61_440
MAX_DOPPLER = 0.01
"""Cycles per sample."""

_STEPS_PER_TURNAROUND = {"lockstep": 2, "paced": 8}
_LATEST_ORIGIN_SECONDS = 10
_PHASE_NOISE_CARRIER = 1e9


def server_settings(scenario: Scenario) -> native.Settings:
    """Return everything that the air's server needs, or say why the scenario cannot have an air."""
    air, rate, network = scenario.air, scenario.radio.rate, scenario.network()
    turnaround = round(scenario.radio.turnaround * rate)
    _check(scenario, network, turnaround)
    medium = native.Medium(
        radios=[_radio(scenario, station) for station in network.stations],
        links=[
            _link(scenario, network, link, gain)
            for link, gain in zip(network.links, link_gains(scenario), strict=True)
        ],
        noise_power=NOISE_POWER,
        doppler=air.doppler_hz / rate,
        fade_per_burst=air.fading == "per-burst",
    )
    # All start within a turnaround, so nobody can send before everybody listens.
    starts = {name: _random(scenario, "start", name).integers(turnaround) for name in network.names}
    return native.Settings(
        medium,
        [native.Node(name, int(start), turnaround) for name, start in starts.items()],
        air.address,
        key_file=str(air.key or ""),
        rate=rate,
        step=min(turnaround // _STEPS_PER_TURNAROUND[air.mode], MAX_STEP_SAMPLES),
        speed=air.speed if air.mode == "paced" else 0,
        timeout=air.timeout,
        max_speed=air.max_speed,
    )


def link_gains(scenario: Scenario) -> list[float]:
    """Return each link's mean power gain: its SNR times noise power over nominal signal power."""
    unit_snr = NOISE_POWER / NOMINAL_AMPLITUDE**2
    links = scenario.network().links
    return [unit_snr * 10 ** ((scenario.snr_db + link.gain_db) / 10) for link in links]


def _check(scenario: Scenario, network: Network, turnaround: int) -> None:
    rate = scenario.radio.rate
    if turnaround < MIN_TURNAROUND_SAMPLES:
        raise InputError(
            f"radio.turnaround is {turnaround} samples, and the virtual air needs "
            f"{MIN_TURNAROUND_SAMPLES}; set it to {MIN_TURNAROUND_SAMPLES / rate:.3g} s or more"
        )
    if scenario.air.doppler_hz > MAX_DOPPLER * rate:
        raise InputError(f"air.doppler_hz may be at most {MAX_DOPPLER * rate:g} at this rate")
    for link in network.links:
        band = network.station(link.sender).tx_band
        sent, tuned = (scenario.radio_of(end).carrier(band) for end in (link.sender, link.receiver))
        if band == network.station(link.receiver).rx_band and sent != tuned:
            raise InputError(
                f"{link.sender} sends on {sent:.0f} Hz and {link.receiver} listens on "
                f"{tuned:.0f} Hz; set frequency and band_spacing in [radio] alone"
            )


def _random(scenario: Scenario, *purpose: str) -> np.random.Generator:
    """Draws are keyed by names, so that one more node or link changes no other."""
    key = list("\0".join(purpose).encode())
    return np.random.default_rng(np.random.SeedSequence(scenario.seed, spawn_key=key))


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


def _radio(scenario: Scenario, station: Station) -> native.Radio:
    radio, rng = scenario.radio_of(station.name), _random(scenario, "radio", station.name)
    shared = radio.sync == "shared-clock"
    clock = _random(scenario, "clock", "" if shared else station.name)
    return native.Radio(
        origin=int(clock.integers(round(_LATEST_ORIGIN_SECONDS * radio.rate))),
        # The errors of a reference that all share cancel, so it serves as the true time.
        oscillator=native.Oscillator() if shared else _oscillator(scenario, clock),
        tx_antennas=station.tx_antennas,
        rx_antennas=station.rx_antennas,
        tx_carrier=radio.carrier(station.tx_band) / radio.rate,
        rx_carrier=radio.carrier(station.rx_band) / radio.rate,
        tx_phase=rng.random(),
        rx_phase=rng.random(),
        noise_seed=_seed(rng),
    )


def _oscillator(scenario: Scenario, rng: np.random.Generator) -> native.Oscillator:
    air, rate = scenario.air, scenario.radio.rate
    stray_seconds = air.phase_noise / 360 / _PHASE_NOISE_CARRIER  # RMS, after one second
    return native.Oscillator(
        error=air.ppm * 1e-6 * rng.uniform(-1, 1),
        bound=air.ppm * 1e-6,
        drift=air.drift * 1e-6 * rng.uniform(-1, 1) / rate,
        offset=rng.random(),
        jitter=stray_seconds * math.sqrt(rate),
        seed=_seed(rng),
    )


def _link(scenario: Scenario, network: Network, link: Link, gain: float) -> native.Link:
    mirrored = link.reciprocal and link.sender > link.receiver
    ends = (link.receiver, link.sender) if mirrored else (link.sender, link.receiver)
    return native.Link(
        sender=network.names.index(link.sender),
        receiver=network.names.index(link.receiver),
        paths=native.Paths(*link.profile.paths(scenario.radio.rate), link.profile.fading),
        gain=gain,
        delay=link.delay,
        seed=_seed(_random(scenario, "fade", *ends)),
        mirrored=mirrored,
        steering=link.steering,
    )
