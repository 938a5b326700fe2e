"""The blocks of two users who forward for each other, each against the cycle's formulas."""

import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.channel.fading import complex_noise
from gr_relay.support.errors import InputError
from pdu_answers import through

ROWS, WIDTH, HALF = 4, 8, 4
SLOT = gr_relay.SharedSlot(gr_relay.Ofdm(16, WIDTH, 4), 2, ROWS * WIDTH)
CELLS = SLOT.rows * WIDTH
WEIGHTS = np.array([0.6, 0.3])


def demodulated(burst, rows, gains, noise=1.0, **more):
    """Return what a Slot Demodulator says of a flat channel with these gains of the two ports."""
    channel = np.repeat(np.array(gains, np.complex64), WIDTH)
    present = np.array([gain != 0 for gain in gains], np.uint8)
    meta = {"place": burst, "channel": channel, "noise": noise, "present": present}
    return Pdu(np.ravel(rows).astype(np.complex64), meta | more)


def data_rows(samples):
    return SLOT.waveform.demodulate(samples[SLOT.training.samples :])[:ROWS]


def block_by_position(blocks, block):
    return np.concatenate(blocks.reshape(2, ROWS, 2, HALF)[:, :, block], -1)


@pytest.mark.parametrize("cooperate", [True, False])
@pytest.mark.parametrize(
    ("burst", "block", "swapped", "weight"), [(2, 1, 1, 0.6), (3, 1, 0, 0.3), (5, 0, 1, 0.3)]
)
def test_a_burst_is_the_own_block_plus_the_heard_less_its_echo(
    burst, block, swapped, weight, cooperate
):
    rng = np.random.default_rng(1)
    blocks, heard, loop = (complex_noise(rng, (n,)) for n in (2 * ROWS * WIDTH, CELLS, CELLS))
    modulator = gr_relay.cooperative_modulator(SLOT)
    modulator.set_cooperate(cooperate)
    meta = {"place": burst, "forwarding": WEIGHTS, "heard": heard, "loop": loop}
    sent = through(Pdu(blocks, meta), modulator)
    own = block_by_position(blocks, block)
    heard, loop = (x.reshape(-1, WIDTH)[SLOT.data_rows] for x in (heard, loop))
    expected = own + cooperate * weight * (heard - loop * own)
    expected *= (2 / (3 + cooperate * 0.45)) ** 0.5
    np.testing.assert_allclose(
        data_rows(sent.data), np.roll(expected, swapped * HALF, 1), atol=1e-5
    )
    assert sent.meta == {"place": burst}


def test_the_amplifier_gives_the_partner_unit_power_and_measures_the_loop():
    grid = complex_noise(np.random.default_rng(2), (SLOT.rows, WIDTH))
    rows = grid[SLOT.data_rows]
    found = through(demodulated(2, rows, (3, 2j), 7, grid=grid), gr_relay.partner_amplifier(SLOT))
    amplified = found.data.reshape(-1, WIDTH)[SLOT.data_rows]
    np.testing.assert_allclose(amplified, np.roll(rows, HALF, 1) / 4, atol=1e-6)
    np.testing.assert_allclose(found.meta["loop"], np.full(CELLS, 0.5j), atol=1e-6)
    assert found.meta["power.echo_db"] == pytest.approx(0.25)
    alone = through(demodulated(2, rows, (0, 1), grid=grid), gr_relay.partner_amplifier(SLOT))
    assert (alone.data.size, "error" in alone.meta) == (0, False)


def test_the_whitener_keeps_rounds_apart_and_outlasts_a_silent_last_burst():
    rows = complex_noise(np.random.default_rng(3), (2, 3, ROWS, WIDTH))
    whitener = gr_relay.cycle_whitener(SLOT, "none", exchange=False, show=1)
    for burst, gains in enumerate([(2, 0), (0, 4j), (6, 0)]):
        for number in (0, 1):
            pdu = demodulated(burst, rows[number, burst], gains, 4, round=number)
            answer = through(pdu, whitener)
            assert (answer.data.size, "equalized" in answer.meta) == (0, burst == 1)
    found = through(Pdu(np.empty(0, np.complex64), {"place": 3, "round": 0}), whitener)

    halves = rows[0].reshape(3, ROWS, 2, HALF).swapaxes(1, 2) / 2
    values = found.data.reshape(2, 2, ROWS, 2, HALF)  # user, half of the band, row, equation
    np.testing.assert_allclose(values[0], np.stack([halves[0], halves[2]], 2), atol=1e-6)
    np.testing.assert_allclose(values[1, :, :, 0], halves[1, ::-1], atol=1e-6)
    assert not values[1, :, :, 1].any()
    channel = found.meta["channel"].reshape(2, 2, 2, 2, HALF)[:, 0, ..., 0]
    np.testing.assert_allclose(channel, [[[1, 0], [0, 3]], [[2j, 0], [0, 0]]], atol=1e-6)
    assert found.meta["present"].tolist() == [1, 1]


def test_the_allocator_finds_where_the_floor_binds():
    # Flat links: E1 = 3 + 2 b / 4 and E2 = 3 / 4 + 2 a, so E1 / E2 >= 2 binds at a = 3 / 8.
    allocator, data = gr_relay.weight_allocator(rule="vertex", eta=2), np.ones(3, np.complex64)
    for burst, gain in enumerate([1, 0.5, 1, 0.5, 1, 0.5]):
        meta = {"place": burst, "sounded": np.full(WIDTH, gain, np.complex64), "noise": 1e-9}
        found = through(Pdu(data, meta), allocator)
        assert ("forwarding" in found.meta) == (burst == 5)
        np.testing.assert_array_equal(found.data, data)
    np.testing.assert_allclose(found.meta["forwarding"] ** 2, [3 / 8, 0], atol=1e-6)


def test_the_separator_orders_llrs_by_user():
    llrs, meta = np.arange(12, dtype=np.float32), {"users": 2, "cycles": 3, "channel": 1}
    found = through(Pdu(llrs, meta), gr_relay.user_separator())
    assert (found.data.tolist(), found.meta) == ([0, 1, 4, 5, 8, 9, 2, 3, 6, 7, 10, 11], {})


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("partner_amplifier", "place channel grid noise present"),
        ("cycle_whitener", "place channel noise present"),
        ("cooperative_modulator", "place forwarding heard loop"),
        ("weight_allocator", "place sounded noise"),
    ],
)
def test_a_key_that_does_not_fit_is_named_and_nan_passes(name, keys):
    block = getattr(gr_relay, name)(*([] if name == "weight_allocator" else [SLOT]))
    grid, size = np.ones(CELLS, np.complex64), ROWS * WIDTH * (1 + ("modulator" in name))
    more = {"grid": grid, "heard": grid, "loop": grid, "sounded": grid[:WIDTH]}
    pdu = demodulated(5, np.full(size, np.nan), (1, 1), forwarding=WEIGHTS, **more)
    for key in keys.split():
        for misfit in ("text", np.full(7, 9, np.float32)):
            assert (
                f"'{key}'" in through(pdu.replace(pdu.data, **{key: misfit}), block).meta["error"]
            )
    assert "'place'" in through(pdu.replace(pdu.data, place=6), block).meta["error"]
    assert "error" not in through(pdu, block).meta


def test_impossible_parameters_are_refused():
    with pytest.raises(InputError, match="slot must be OFDM"):
        gr_relay.cycle_whitener(gr_relay.SharedSlot(gr_relay.Ofdm(16, 8, 4), 3, 32))
    with pytest.raises(InputError, match="variant must be"):
        gr_relay.partner_amplifier(SLOT, "most")
    with pytest.raises(InputError, match="alpha and beta"):
        gr_relay.weight_allocator(alpha=2)
