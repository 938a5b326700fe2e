"""The Phase Precoder, against its formula and through a slot."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu, SharedSlot, make_waveform
from pdu_answers import through

SYMBOLS = np.exp(0.5j * np.pi * (np.arange(144) % 4 + 0.5)).astype(np.complex64)


def test_the_precoder_has_the_opposite_phase_and_unit_size():
    channel = np.array([3 + 4j, -1e-30j, 1e30, 0, np.nan, np.inf], np.complex64)
    answer = through(Pdu(SYMBOLS, {"channel": channel}), gr_relay.phase_precoder())
    np.testing.assert_allclose(answer.meta["precoder"], [0.6 - 0.8j, 1j, 1, 1, 1, 1], atol=1e-7)
    np.testing.assert_array_equal(answer.data, SYMBOLS)
    assert "channel" not in answer.meta


def test_a_burst_arrives_in_phase_only_with_a_channel_and_while_it_is_on():
    slot, gain = SharedSlot(make_waveform("ofdm"), 1, len(SYMBOLS)), 0.5 * np.exp(2j)
    precoder = gr_relay.phase_precoder()

    def arriving(**meta):
        burst = through(Pdu(SYMBOLS, meta), precoder, gr_relay.slot_modulator(slot)).data
        window = Pdu(np.pad(gain * burst, 32).astype(np.complex64), {"lead": 32})
        return through(window, gr_relay.slot_demodulator(slot)).meta["channel"]

    assert arriving(channel=np.full(72, gain)) == pytest.approx(0.5, abs=1e-3)
    assert arriving() == pytest.approx(gain, abs=1e-3)
    precoder.set_enabled(False)
    assert arriving(channel=np.full(72, gain)) == pytest.approx(gain, abs=1e-3)


def test_a_channel_without_numbers_is_an_error():
    answer = through(Pdu(SYMBOLS, {"channel": "flat"}), gr_relay.phase_precoder())
    assert "channel" in answer.meta["error"]
