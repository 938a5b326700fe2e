"""Channel reports, their prediction, and the link between them."""

import numpy as np
import pytest
from qa_slot_blocks import window

import gr_relay
from gr_relay import FeedbackLink, Pdu, make_waveform
from gr_relay.channel.fading import draw_taps, frequency_response
from gr_relay.channel.profiles import delay_profile
from gr_relay.phy.feedback.reports import Predictor, Report, ReportCodec
from pdu_answers import through
from streams import gaussian

TONES = np.arange(-36, 36)


def ramp(delay):
    return np.exp(-2j * np.pi * delay * TONES / 128)


@pytest.mark.parametrize(("profile", "taps"), [("rayleigh", 1), ("ped-a", 6), ("veh-a", 12)])
def test_a_report_keeps_the_response(profile, taps):
    rng, codec = np.random.default_rng(1), ReportCodec(taps=taps, shape=(2, 2))
    channel = draw_taps(rng, delay_profile(profile), 1.92e6, (2, 2))
    response = frequency_response(channel, 128, TONES) * ramp(17.3)
    payload = codec.encode(Report(1e-3 * response, 1234.5678))
    report = codec.decode(payload)
    assert (len(payload), report.time) == (16 + 8 * taps, 1234.5678)
    assert np.linalg.norm(1e3 * report.response - response) < 0.02 * np.linalg.norm(response)


@pytest.mark.filterwarnings("error")
def test_any_bytes_give_a_finite_report_or_none():
    rng, codec = np.random.default_rng(2), ReportCodec()
    assert codec.decode(b"") is codec.decode(bytes(codec.n_bytes)) is None
    reports = [codec.decode(rng.bytes(codec.n_bytes)) for _ in range(500)]
    assert {report is None for report in reports} == {True, False}
    assert all(np.isfinite(report.response).all() for report in reports if report)


def foretold(prediction, response, times, time):
    predictor = Predictor(response(0).shape, prediction)
    assert predictor.predict(0) is None
    for each in times:
        predictor.update(Report(response(each), each))
    return predictor.predict(time)


@pytest.mark.parametrize("prediction", ["phase", "trend"])
@pytest.mark.parametrize("offset", [3.0, -40.0])
def test_a_turning_phase_is_foretold_over_a_lost_report(prediction, offset):
    def response(time):
        return np.exp(2j * np.pi * (offset * time + TONES / 100))

    found = foretold(prediction, response, (0, 0.01, 0.01, 0.02, 0.005, 0.05), 0.11)
    np.testing.assert_allclose(found, response(0.11), atol=1e-4)


def test_only_a_trend_follows_a_changing_shape():
    def response(time):
        return np.exp(2j * np.pi * 5 * time) * (1 + 3 * time * np.cos(np.pi * TONES / 18))

    times = np.arange(8) * 0.01
    np.testing.assert_allclose(foretold("trend", response, times, 0.12), response(0.12), atol=1e-4)
    assert abs(foretold("phase", response, times, 0.12) - response(0.12)).max() > 0.14
    np.testing.assert_allclose(foretold("hold", response, times, 0.12), response(0.07), atol=1e-6)


def test_a_shape_is_followed_through_jumps_that_all_antennas_share():
    first, change = gaussian(4, 2, 9, 1)
    change -= first * np.vdot(first, change) / np.vdot(first, first)

    def response(time):
        jump = np.random.default_rng(round(1e3 * time)).uniform(-3, 3, 2)
        return (first + time * change) * ramp(jump[0]) * np.exp(1j * jump[1])

    found = foretold("shape", response, np.arange(6) * 0.01, 0.1)
    alike = abs((found.conj() * response(0.1)).sum(0))
    lengths = np.linalg.norm(found, axis=0) * np.linalg.norm(response(0.1), axis=0)
    assert (alike / lengths).min() > 0.9999


@pytest.mark.parametrize("waveform", ["fbmc", "ofdm", "scfdma"])
def test_a_sender_learns_its_own_channel_over_the_link(waveform):
    link = FeedbackLink(make_waveform(waveform), senders=3, taps=4, rx_antennas=2)
    sounded = gaussian(5, 2, 3, 1) * ramp(2) * np.array([1, 0, 1])[:, None]
    reported = through(
        Pdu.of_bytes(b"", sounded=sounded, time=1.0),
        gr_relay.channel_report(link),
        gr_relay.report_modulator(link),
    )
    demodulator = gr_relay.report_demodulator(link)
    heard = through(window(reported.data[None], [[0.3], [1j]], 0.01, time=1.1), demodulator)
    known = through(heard, gr_relay.channel_predictor(link, 2, partner=0)).meta
    np.testing.assert_allclose(known["channel"], sounded[:, 2].ravel(), atol=0.02)
    np.testing.assert_allclose(known["partner_channel"], sounded[:, 0].ravel(), atol=0.02)
    assert "channel" not in through(heard, gr_relay.channel_predictor(link, 1)).meta
    drowned = through(window(reported.data[None], [[1]], 3.0), demodulator).meta
    assert (drowned["stage"], "report" in drowned) == ("payload", False)


def test_a_relative_report_is_over_the_noise_and_without_the_delay():
    link = FeedbackLink(make_waveform("ofdm"))
    sounding = Pdu.of_bytes(b"", sounded=2j * ramp(7.5), noise=0.01, time=3.0)
    reports = through(sounding, gr_relay.channel_report(link, relative=True)).meta["report"]
    np.testing.assert_allclose(link.report_on(0, reports.tobytes()).response, 20j, atol=0.2)


def test_own_timing_steps_are_no_trend_and_a_new_master_voids_all():
    link = FeedbackLink(make_waveform("ofdm"))
    predictor, shifts = gr_relay.channel_predictor(link, prediction="trend"), [0, 0.3, 0.3, -0.2, 1]
    report = {}
    for number, shift in enumerate(shifts):
        answer = through(Pdu.of_bytes(b"", time=5 + number / 100, shift=shift, **report), predictor)
        report = {"report": link.codec.encode(Report(ramp(shift), 5 + number / 100))}
    np.testing.assert_allclose(answer.meta["channel"], ramp(shifts[-1]), atol=0.02)
    assert "channel" not in through(Pdu.of_bytes(b"", time=0.1, **report), predictor).meta
