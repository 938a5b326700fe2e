"""Each of the diamond's blocks on paths that the test chooses, against NumPy."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.channel.fading import complex_noise
from gr_relay.phy.relaying.delay_diversity import TwoCopies
from gr_relay.support.errors import InputError
from pdu_answers import through

CODEC = gr_relay.PacketCodec(40, "qpsk", "none")
N, USED, PREFIX, SPREAD, PERIOD = 32, 24, 80, 12, 112
BINS = np.arange(-USED // 2, USED // 2) % N
PACKETS = [
    np.random.default_rng(terminal).integers(256, size=40, dtype="u1") for terminal in (0, 1)
]


def slot_of(**more):
    sizes = {"subcarriers": N, "used": USED, "prefix": PREFIX, "spread": SPREAD, "blocks": 4}
    return gr_relay.DiamondSlot(CODEC.n_symbols, **sizes | more)


def symbols_of(terminal):
    return through(Pdu(PACKETS[terminal]), gr_relay.packet_encoder(CODEC, terminal)).data


def grid_of(slot, terminal):
    grid = np.zeros((slot.frames, slot.blocks, N), np.complex64)
    grid[..., BINS] = np.resize(symbols_of(terminal), (slot.frames, slot.blocks, USED))
    return grid


def burst_of(slot, terminal, hold=0):
    return through(Pdu(symbols_of(terminal)), gr_relay.diamond_modulator(slot, terminal, hold)).data


def window_of(slot, *paths, noise=1e-6):
    """Each path is (burst, delay, gain)."""
    window = complex_noise(np.random.default_rng(3), slot.samples + 2 * slot.lead, noise)
    for burst, delay, gain in paths:
        place = window[slot.lead + delay :][: len(burst)]
        place += gain * burst[: len(place)]
    return Pdu(window)


def relayed(slot, relay, hold, *paths):
    steps = gr_relay.diamond_sounder(slot, relay), gr_relay.diamond_amplifier(slot, relay, hold)
    return through(window_of(slot, *paths), *steps).data


def at_terminal(slot, holds, senders=(0, 1)):
    up = [(burst_of(slot, terminal), 20 * terminal, 1) for terminal in senders]
    bursts = [relayed(slot, relay, hold, *up) for relay, hold in enumerate(holds)]
    return window_of(slot, (bursts[0], 0, 1), (bursts[1], 0, 0.7j))


def test_a_burst_is_trainings_and_ofdm_blocks_with_silence_between():
    slot = slot_of()
    span, burst = slot.span, burst_of(slot, 1, hold=7)
    assert (slot.frames, slot.blocks, len(burst)) == (2, 4, 7 + slot.samples - span)
    assert not burst[:7].any()
    parts = burst[7 : -8 * span].reshape(2, -1)
    trainings, before, frames, after = np.split(parts, [8 * span, 9 * span, -span], axis=1)
    blocks = np.fft.ifft(grid_of(slot, 1), norm="ortho")[..., np.arange(-PREFIX, N) % N]
    np.testing.assert_allclose(frames, blocks.reshape(2, -1), atol=1e-5)
    assert not np.any([before, after])
    sequence = np.roll(burst_of(slot, 0)[: 3 * span], span)
    np.testing.assert_allclose(abs(np.fft.fft(sequence, norm="ortho")), 1, atol=1e-4)
    for half in np.r_[trainings.ravel(), burst[-8 * span :]].reshape(-1, 4 * span):
        np.testing.assert_array_equal(half, np.resize(sequence, 4 * span))


def test_the_sounder_finds_each_paths_delay_and_energy_and_the_noise():
    slot, noise = slot_of(), 1e-2
    window = window_of(slot, (burst_of(slot, 0), 5, 2), (burst_of(slot, 1), 40, 0.5j), noise=noise)
    sounded = through(window, gr_relay.diamond_sounder(slot, 1))
    meta, delays = sounded.meta, slot.lead + np.array([5, 40])
    np.testing.assert_array_equal(sounded.data, window.data)
    np.testing.assert_allclose(meta["arrivals"], [*(delays - SPREAD // 2), -1], atol=1)
    np.testing.assert_allclose(meta["energies"], [4, 0.25, 0], rtol=0.03)
    np.testing.assert_allclose(meta["noise"], noise, rtol=0.1)
    assert list(meta["profiles"].reshape(3, -1).argmax(axis=1)[:2]) == list(delays)


@pytest.mark.parametrize("full_duplex", [False, True])
def test_the_amplifier_forwards_its_window_at_the_gain_of_the_mean_power(full_duplex):
    slot, hold = slot_of(full_duplex=full_duplex), 100
    steps = gr_relay.diamond_sounder(slot, 0), gr_relay.diamond_amplifier(slot, 0, hold)
    for gain in (1, 3):
        window = window_of(slot, (burst_of(slot, 0), 0, gain), (burst_of(slot, 1), 20, gain))
        sent = through(window, *steps).data[hold + slot.timing.latency :]
    times = 9 * slot.span + np.arange(slot.blocks * PERIOD)
    ratios = (sent[times] / window.data[slot.lead + times]).reshape(-1, PERIOD)
    kept = np.flatnonzero(ratios[0])
    np.testing.assert_allclose(ratios[:, kept], (2 * (1 + 9) / 2) ** -0.5, rtol=0.02)
    assert len(kept) == (PERIOD if full_duplex else N)
    assert full_duplex or 20 <= kept[0] == kept[-1] - N + 1  # clear of both terminals' edges
    assert not sent[4 * slot.span : 8 * slot.span].any()  # the other relay's training


@pytest.mark.parametrize("holds", [(0, 130), (0, 168), (0, 210), (240, 0)])
@pytest.mark.parametrize("form", [{}, {"shift": 1}, {"full_duplex": True, "shift": 1}])
def test_without_the_echo_the_cuts_hold_the_partners_symbols_times_the_surveys_gains(form, holds):
    slot = slot_of(**form)
    window = at_terminal(slot, holds)
    steps = gr_relay.diamond_sounder(slot), gr_relay.diamond_survey(slot, 0)
    cut = through(
        window.replace(window.data, own=PACKETS[0]), *steps, gr_relay.cut_and_accumulate(N)
    )
    meta, grid = cut.meta, grid_of(slot, 1)
    assert meta["mean.delay_difference"] == pytest.approx(holds[1] - holds[0], abs=2)
    early, late = (meta[key].reshape(grid.shape) for key in ("early", "late"))
    expected = TwoCopies(early, late, meta["block_delay"], meta["shift"]).superpose(grid).ravel()
    cleaned = through(cut, gr_relay.diamond_echo_remover(slot, CODEC, 0))
    used = expected != 0  # the sounder does not follow the band's edges
    assert np.linalg.norm((cleaned.data - expected)[used]) < 0.02 * np.linalg.norm(expected)
    assert np.linalg.norm((cut.data - expected)[used]) > 0.5 * np.linalg.norm(expected)
    assert not {"own", "taps", "profiles"} & cleaned.meta.keys()


def test_the_deframer_takes_the_used_subcarriers_and_their_sinrs():
    rows = complex_noise(np.random.default_rng(4), (3, N))
    soft = Pdu(rows.ravel(), {"weights": abs(rows).ravel(), "row_noise": 0.25})
    symbols = through(soft, gr_relay.diamond_deframer(slot_of()))
    np.testing.assert_array_equal(symbols.data, rows[:, BINS].ravel())
    np.testing.assert_allclose(symbols.meta["sinrs"], 4 * abs(symbols.data), rtol=1e-6)


@pytest.mark.parametrize("full_duplex", [False, True])
def test_a_sounding_that_cannot_be_used_is_named_and_any_that_can_is_survived(full_duplex):
    slot, rng = slot_of(full_duplex=full_duplex, shift=1), np.random.default_rng(5)
    sounded = through(at_terminal(slot, (0, 130)), gr_relay.diamond_sounder(slot))
    sounded.meta["own"] = PACKETS[0]
    survey = gr_relay.diamond_survey(slot)
    for key, misfit in [
        ("arrivals", np.full(6, slot.span, "f4")),
        ("arrivals", np.full(6, np.nan, "f4")),
        ("energies", -np.ones(6, "f4")),
        ("noise", np.ones(3, "f4")),
        ("taps", np.ones(5, "c8")),
    ]:
        answer = through(sounded.replace(sounded.data, **{key: misfit}), survey)
        assert f"'{key}'" in answer.meta["error"]
    steps = survey, gr_relay.cut_and_accumulate(N), gr_relay.diamond_echo_remover(slot, CODEC)
    for _ in range(50):
        arrivals = rng.choice([-1, 0, 77, slot.span - 1], 6).astype("f4")
        short = sounded.data[: rng.integers(1, slot.samples)]
        answer = through(sounded.replace(short, arrivals=arrivals), *steps)
        assert "error" not in answer.meta
        assert np.isfinite(answer.data).all()


def test_pdus_of_the_wrong_size_are_refused_and_a_short_window_counts_as_silence():
    slot = slot_of()
    long = Pdu(np.ones(slot.capacity + 1, "c8"))
    assert "symbols" in through(long, gr_relay.diamond_modulator(slot)).meta["error"]
    assert "multiple of 32" in through(long, gr_relay.diamond_deframer(slot)).meta["error"]
    uncut = through(at_terminal(slot, (0, 130)), gr_relay.diamond_sounder(slot))
    uncut.meta["own"] = PACKETS[0]
    assert "cuts" in through(uncut, gr_relay.diamond_echo_remover(slot, CODEC)).meta["error"]
    steps = gr_relay.diamond_sounder(slot, 0), gr_relay.diamond_amplifier(slot)
    sent = through(Pdu(window_of(slot, (burst_of(slot, 0), 0, 1)).data[: 5 * slot.span]), *steps)
    assert len(sent.data) == slot.samples
    assert not sent.data[9 * slot.span : 10 * slot.span].any()


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("diamond_modulator", "slot", "access"),
        ("diamond_modulator", "terminal", 2),
        ("diamond_modulator", "hold", 10**6),
        ("diamond_sounder", "relay", -2),
        ("diamond_amplifier", "relay", -1),
        ("diamond_amplifier", "hold", -1),
        ("diamond_survey", "terminal", -1),
        ("diamond_echo_remover", "codec", gr_relay.PacketCodec(1000)),
    ],
)
def test_a_wrong_parameter_is_named(name, key, value):
    with pytest.raises(InputError, match=key):
        getattr(gr_relay, name)(**{"slot": slot_of(), key: value})


@pytest.mark.parametrize(
    "wrong", [{"used": N + 1}, {"prefix": N + 2 * SPREAD - 1}, {"shift": 2}, {"down_delay": -1}]
)
def test_a_slot_that_cannot_work_is_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        slot_of(**wrong)
