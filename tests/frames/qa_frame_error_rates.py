"""Error rates against those of a receiver that knows timing, carrier and channel."""

import numpy as np
import pytest
from fading_loss import loss_db, qpsk_error_rate
from frame_rig import EVA, FLAT, noisy, receive_all, turned

from gr_relay.phy.framing.format import WAVEFORMS, FrameFormat
from gr_relay.phy.framing.frames import FrameTransmitter


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("packets", [500, pytest.param(8000, marks=pytest.mark.acceptance)])
def test_sensitivity_is_within_0_4_db_of_the_ideal(waveform, packets):
    rng, format = np.random.default_rng(1), FrameFormat(waveform)
    transmitter, snr_db = FrameTransmitter(format), 12.0
    bursts = [
        np.pad(transmitter.transmit(rng.bytes(200), code="none"), (rng.integers(400), 0))
        for _ in range(100)
    ]
    stream = turned(np.concatenate(bursts), 0.3 / 128).astype(np.complex64)
    whole = sum(
        frame.crc_ok
        for _ in range(packets // 100)
        for frame in receive_all(format, noisy(rng, stream, snr_db))
    )
    ideal, worse = (1 - qpsk_error_rate(10 ** ((snr_db - np.array([0, 0.4])) / 10))) ** (8 * 204)
    assert worse < whole / packets < ideal + 0.03


CASES = [
    (FLAT, 1, -5),
    (FLAT, 1, 10),
    (EVA, 1, 0),
    (EVA, 1, 15),
    (FLAT, 2, 10),
    (EVA, 2, 5),
    (EVA, 2, 20),
]
each_case = pytest.mark.parametrize(("profile", "hops", "snr_db"), CASES)


@each_case
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_slots_in_fading_stay_near_theory(waveform, profile, hops, snr_db):
    assert -0.2 < loss_db(waveform, profile, hops, snr_db, draws=60) < 1


@pytest.mark.acceptance
@each_case
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_slots_in_fading_lose_under_0_7_db(waveform, profile, hops, snr_db):
    assert -0.2 < loss_db(waveform, profile, hops, snr_db, draws=600) < 0.7
