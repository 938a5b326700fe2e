import numpy as np
import pytest

import gr_relay
from gr_relay import Pdu
from gr_relay.phy.estimation.cazac import CazacEstimator, lte_base_sequence, zadoff_chu
from gr_relay.support.errors import InputError
from pdu_answers import answers


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def delays(width, lags, period=128):
    """The responses [lags, width] of single paths."""
    return np.exp(-2j * np.pi * np.outer(lags, np.arange(width)) / period)


@pytest.mark.parametrize(
    ("length", "root"), [*((12 * n, -1) for n in range(1, 7)), (63, 25), (839, 129), (1200, 7)]
)
def test_zadoff_chu_has_constant_amplitude_and_zero_cyclic_autocorrelation(length, root):
    x = zadoff_chu(length, root)
    correlation = [np.vdot(x, np.roll(x, lag)) / length for lag in range(length)]
    np.testing.assert_allclose(correlation, np.arange(length) == 0, atol=2e-6)
    np.testing.assert_allclose(abs(x), 1, atol=1e-6)
    np.testing.assert_allclose(abs(np.fft.ifft(x, norm="ortho")), 1, atol=1e-5)


def test_users_send_the_papers_pilots_which_are_orthogonal():
    m, k = np.arange(48), np.arange(3)[:, None]
    pilots = CazacEstimator(zadoff_chu(48), 3).pilots
    expected = np.exp(1j * np.pi * m**2 / 48 - 2j * np.pi * k * m / 3)
    np.testing.assert_allclose(pilots, expected, atol=1e-6)
    np.testing.assert_allclose(pilots @ pilots.conj().T / 48, np.eye(3), atol=1e-6)


@pytest.mark.parametrize(
    ("length", "last_row", "checksum"),
    [
        (12, "3 -3 -3 -1 -1 -3 -1 3 -3 3 1 -1", -2788),
        (24, "1 1 -1 -1 -3 -1 3 -1 3 -1 1 3 1 -1 3 1 3 -3 -3 1 -1 -1 1 3", -10216),
    ],
)
def test_short_lte_sequences_are_the_standards_tables(length, last_row, checksum):
    """The checksums, of each phase times its place, are of srsRAN's copy of the tables."""
    table = np.array([lte_base_sequence(length, group) for group in range(30)])
    phases = np.rint(np.angle(table) * 4 / np.pi)
    np.testing.assert_allclose(table, np.exp(1j * np.pi * phases / 4), atol=1e-6)
    assert list(phases[-1]) == [int(phase) for phase in last_row.split()]
    assert phases.ravel() @ np.arange(1, phases.size + 1) == checksum


@pytest.mark.parametrize(
    ("length", "prime"), [(36, 31), (48, 47), (72, 71), (96, 89), (1200, 1193)]
)
def test_long_lte_sequences_follow_5_5_1_1(length, prime):
    m = np.arange(length) % prime
    for u in range(30):
        for v in range(1 + (length >= 72)):
            mean = prime * (u + 1) / 31
            q = np.floor(mean + 0.5) + v * (-1) ** np.floor(2 * mean)
            expected = np.exp(-1j * np.pi * q * m * (m + 1) / prime)
            np.testing.assert_allclose(lte_base_sequence(length, u, v), expected, atol=1e-5)


def least_squares_twin(q, users, shift):
    width, responses = len(q), []
    for k in range(users):
        kept = (np.arange(width) - k * width // users + shift) % width < width // users
        responses.append(np.fft.fft(np.fft.ifft(q) * kept) / delays(width, [k], users)[0])
    return np.array(responses)


def likelihood_twin(q, users, taps, spare, regularisation):
    """Return the responses, and the noise taps' power over their gain."""
    starts = 128 * np.arange(users)[:, None] // users
    own = starts + np.arange(taps)
    extra = starts + taps + (128 // users - taps - spare) // 2 + np.arange(spare)
    basis = delays(len(q), [*own.ravel(), *extra.ravel()]).T
    gram = basis.conj().T @ basis + regularisation * np.eye(basis.shape[1])
    inverse = np.linalg.solve(gram, basis.conj().T)
    found = (inverse @ q)[: own.size].reshape(users, taps)
    responses = [found[k] @ delays(len(q), own[k]) for k in range(users)]
    to_noise = inverse[own.size :]
    noise = np.sum(abs(to_noise @ q) ** 2) / np.sum(abs(to_noise) ** 2) if spare else None
    return responses / delays(len(q), range(users), users), noise


@pytest.mark.parametrize("users", [1, 2, 3, 4])
def test_each_method_matches_its_numpy_twin(users):
    base, q = zadoff_chu(48), gaussian(np.random.default_rng(users), 48)
    received = (q * base)[None]
    found = CazacEstimator(base, users, "ls", window_lead=4).response(received)
    np.testing.assert_allclose(found, least_squares_twin(q, users, 4), atol=1e-5)
    for method, spare in (("ml", 0), ("ml-noise", 5)):
        estimator = CazacEstimator(base, users, method, taps=21, regularisation=0.001)
        responses, noise = likelihood_twin(q, users, 21, spare, 0.001)
        estimate = estimator.estimate(received[None])
        np.testing.assert_allclose(estimate.channel[0, 0], responses, atol=2e-4)
        assert estimate.noise == pytest.approx(noise or np.nan, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("users", [1, 2, 4])
def test_noise_gain_is_the_share_of_dimensions_that_a_method_keeps(users):
    base = zadoff_chu(72)
    np.testing.assert_allclose(CazacEstimator(base, users, "ls").noise_gain, 1 / users, rtol=1e-5)
    full_band = CazacEstimator(base, users, fft_size=72, taps=9, regularisation=1e-6)
    np.testing.assert_allclose(full_band.noise_gain, 9 / 72, rtol=1e-5)


@pytest.mark.parametrize("base", [zadoff_chu(24), lte_base_sequence(24, 7)], ids=["zc", "lte"])
@pytest.mark.parametrize("method", ["ls", "ml", "ml-noise"])
def test_the_error_follows_its_closed_form(base, method):
    rng, powers, noise = np.random.default_rng(1), np.array([1, 4]), 0.02
    paths = np.sqrt([[0.7], [0.2], [0.1]]) * delays(24, [0, 3, 10])
    estimator = CazacEstimator(base, 2, method)
    channel = np.sqrt(powers)[:, None] * (gaussian(rng, 20_000, 2, 3) @ paths)
    clean = (channel * estimator.pilots).sum(axis=1, keepdims=True)
    found = estimator.response(clean + np.sqrt(noise) * gaussian(rng, 20_000, 2, 24))
    errors = np.mean(abs(found - channel) ** 2, axis=(0, 2))
    np.testing.assert_allclose(errors, estimator.mean_squared_error(paths, powers, noise / 2), 0.03)


@pytest.mark.parametrize("method", ["ls", "ml", "ml-noise"])
def test_the_noise_estimate_is_unbiased(method):
    rng, estimator = np.random.default_rng(2), CazacEstimator(zadoff_chu(72), 2, method)
    clean = (delays(72, [12, 15]) * estimator.pilots).sum(axis=0)
    received = clean + np.sqrt(0.05) * gaussian(rng, 2000, 2, 3, 72)
    assert estimator.estimate(received).noise.mean() == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"root": 2}, "shares a factor"),
        ({"subcarriers": -1}, "2 to 65536"),
        ({"subcarriers": 144}, "fft_size"),
        ({"users": 0}, "1 to 12 users"),
        ({"users": 4, "method": "ml-noise"}, "room for 32"),
        ({"taps": -3}, "1 or more"),
        ({"regularisation": float("nan")}, "regularisation"),
        ({"method": "mmse"}, "estimator"),
        ({"sequence": "lte", "subcarriers": 30}, "resource blocks"),
        ({"sequence": "lte", "group": 30}, "0 to 29"),
        ({"sequence": "lte", "subcarriers": 60, "number": 1}, "from 72"),
        ({"cyclic_shifts": [3, 3]}, "too close"),
        ({"cyclic_shifts": [0, 12]}, "0 to 11"),
        ({"cyclic_shifts": [0]}, "one for each"),
        ({"pilot_symbols": [2, 12]}, "pilot_symbols"),
    ],
)
def test_the_block_refuses_what_cannot_work(parameters, cause):
    with pytest.raises(InputError, match=cause):
        gr_relay.cazac_estimator(**parameters)


def test_the_block_separates_lte_users_with_carrier_offsets_of_their_own():
    rng, shifts, turns, noise = np.random.default_rng(3), [0, 4, 9], [0.05, -0.08, 0], 1e-3
    pilots = lte_base_sequence(72, 11, 1) * np.exp(2j * np.pi * np.outer(shifts, range(72)) / 12)
    channel = gaussian(rng, 2, 3, 3) @ delays(72, [5, 7, 11])
    channel[:, 2] = 0
    phases = np.exp(1j * np.outer(np.arange(14) - 6.5, turns))
    grid = np.einsum("akm,km,sk->asm", channel, pilots, phases)[:, None]
    grid = grid + np.sqrt(noise) * gaussian(rng, 2, 20, 14, 72)
    lte = {"sequence": "lte", "group": 11, "number": 1, "cyclic_shifts": shifts}
    lte |= {"subframe_symbols": 14, "pilot_symbols": [3, 10], "taps": 18, "regularisation": 0.1}
    messages = [("in", Pdu(grid, {"antennas": 2, "round": 5}))]
    (out,), (port,) = (
        answers(gr_relay.cazac_estimator(72, 3, **lte), messages, 1, name)
        for name in ("out", "channel")
    )
    found = out.meta["channel"].reshape(20, 2, 3, 72)
    steady = gr_relay.cazac_estimator(72, 3, **lte).estimator
    bias = steady.response((channel * pilots).sum(axis=1, keepdims=True)) - channel
    without_offsets = np.mean(abs(bias) ** 2) + steady.noise_gain.mean() * noise / 2
    assert np.mean(abs(found - channel) ** 2) == pytest.approx(without_offsets, rel=0.1)
    assert out.meta["noise"] == pytest.approx(noise, rel=0.1)
    np.testing.assert_allclose(out.meta["turn"][:2], turns[:2], atol=1e-3)
    snr = np.mean(abs(channel) ** 2, axis=(0, 2)) / noise
    np.testing.assert_allclose(out.meta["user_snr"], snr, rtol=0.1, atol=0.1)
    assert out.meta["round"] == 5
    np.testing.assert_array_equal(out.data, grid.astype(np.complex64).ravel())
    np.testing.assert_array_equal(port.data, out.meta["channel"])


def test_the_block_takes_bare_pilots_and_marks_what_is_no_grid():
    block = gr_relay.cazac_estimator(24, 1, "ls", subframe_symbols=1, pilot_symbols=[0])
    pilot = 2j * zadoff_chu(24)
    misfits = [Pdu(pilot[:-1]), Pdu(pilot[:0]), Pdu(pilot * np.nan), Pdu.of_bytes(bytes(24))]
    misfits += [Pdu(pilot, {"antennas": count}) for count in (0, -1, 5, "two")]
    *marked, good = answers(
        block, [("in", pdu) for pdu in [*misfits, Pdu(pilot)]], len(misfits) + 1
    )
    assert [pdu.meta["estimated"] for pdu in marked] == [False] * len(misfits)
    np.testing.assert_allclose(good.meta["channel"], 2j, atol=1e-5)
