"""Reports that carry a carrier offset, for roles that send their own feedback."""

import numpy as np
import pytest

from gr_relay.channel.fading import draw_taps, frequency_response
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.feedback import Alignment, Predictor, Report, ReportCodec

TONES = np.arange(-36, 36)


@pytest.mark.parametrize(("profile", "taps"), [("rayleigh", 1), ("ped-a", 6), ("veh-a", 12)])
def test_a_report_keeps_the_response(profile, taps):
    rng, codec = np.random.default_rng(1), ReportCodec(taps=taps, shape=(2, 2))
    channel = draw_taps(rng, delay_profile(profile), 1.92e6, (2, 2))
    response = frequency_response(channel, 128, TONES) * np.exp(-2j * np.pi * 17.3 * TONES / 128)
    payload = codec.encode(Report(1e-3 * response, 1234.5678, -2.5))
    report = codec.decode(payload)
    assert len(payload) == 20 + 8 * taps
    assert (report.time, report.offset_hz) == (1234.5678, -2.5)
    assert np.linalg.norm(1e3 * report.response - response) < 0.02 * np.linalg.norm(response)


@pytest.mark.filterwarnings("error")
def test_any_bytes_give_a_finite_report_or_none():
    rng, codec = np.random.default_rng(2), ReportCodec()
    assert codec.decode(b"") is codec.decode(bytes(codec.n_bytes)) is None
    reports = [codec.decode(rng.bytes(codec.n_bytes)) for _ in range(500)]
    assert {report is None for report in reports} == {True, False}
    assert all(np.isfinite(report.response).all() for report in reports if report)


@pytest.mark.parametrize(("offset", "told"), [(3.0, None), (40.0, 40.0)])
def test_a_turning_phase_is_foretold(offset, told):
    def response(time):
        return np.exp(2j * np.pi * (offset * time + TONES / 100))

    predictor = Predictor()
    assert predictor.predict(0) is None
    for time in (0, 0.1, 0.1, 0.2, 0.05):
        predictor.update(Report(response(time), time, told))
    np.testing.assert_allclose(predictor.predict(0.33), response(0.33), atol=1e-4)
    first_miss = 0 if told else 360 * offset * 0.1
    rms = predictor.alignment.figures()["alignment_error_deg"]
    assert rms == pytest.approx(first_miss / np.sqrt(2), abs=0.01)


def test_errors_are_wrapped():
    tally = Alignment()
    assert tally.figures() == {}
    tally.add(np.radians([350, 10]))
    assert tally.figures("rms") == pytest.approx({"rms": 10})
