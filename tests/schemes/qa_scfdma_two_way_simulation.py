import numpy as np
import pytest

from gr_relay.scenario import load_scenario
from gr_relay.schemes.scfdma_two_way import processing
from gr_relay.schemes.scfdma_two_way.settings import ScfdmaSettings
from gr_relay.schemes.scfdma_two_way.simulation import Hop
from gr_relay.schemes.scfdma_two_way.theory import closed_forms
from gr_relay.sim.lab import settings_from
from gr_relay.support.errors import InputError
from reference_values import estimate

NAME = "scfdma-two-way"


def parsed(text):
    return ScfdmaSettings.parse(settings_from(text))


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


@pytest.mark.parametrize(("channel", "exact"), [("etu", True), ("ht1", False)])
def test_skipping_the_waveform_is_exact_just_where_the_prefix_covers_the_channel(channel, exact):
    rng, settings = np.random.default_rng(0), parsed(f"channel={channel}")
    hop = Hop(settings, settings.powers, 2)
    taps, sent = hop.draw(rng, 5), gaussian(rng, 5, 2, 12, 24)
    response = np.fft.fft(taps, 128)[..., np.arange(-12, 12)]
    shortcut = np.einsum("fakm,fksm->fasm", response, sent)
    assert np.allclose(hop.through_waveform(sent, taps), shortcut, atol=1e-4) == exact
    assert settings.prefix_covers_channel == exact


@pytest.mark.parametrize("equalizer", ["mmse", "zf"])
def test_separation_is_the_textbook_filter_unbiased_and_knows_its_sinr(equalizer):
    rng, noise = np.random.default_rng(1), 0.1
    symbols, channel = gaussian(rng, 400, 2, 10, 24), gaussian(rng, 3, 2, 24)
    grid = np.einsum("akm,fksm->fasm", channel, processing.build(symbols, np.ones(24)))
    grid += np.sqrt(noise) * gaussian(rng, *grid.shape)
    known = np.broadcast_to(channel, (400, 1, 3, 2, 24))
    found, sinr = processing.separate(grid, known, np.full(400, noise), equalizer)

    h = channel.transpose(2, 0, 1)
    adjoint = h.conj().swapaxes(1, 2)
    filters = np.linalg.solve(adjoint @ h + (equalizer == "mmse") * noise * np.eye(2), adjoint)
    values = np.einsum("mka,fasm->fksm", filters, grid[:, :, processing.DATA_ROWS])
    bias = np.einsum("mkk->k", filters @ h) / 24
    expected = np.fft.ifft(values, norm="ortho") / bias[:, None, None]
    np.testing.assert_allclose(found, expected, atol=1e-4)
    errors = np.mean(abs(found - symbols) ** 2, axis=(0, 2, 3))
    np.testing.assert_allclose(1 / errors, sinr[0, :, 0, 0], rtol=0.02)


@pytest.mark.parametrize(
    ("settings", "snr_db", "metric"),
    [
        ("csi=perfect channel=awgn users=3 antennas=4 power_offset_db=-3", 2, "ber"),
        ("csi=perfect channel=awgn users=4 link=end-to-end power_offset_db=-6", 5, "ber"),
        ("csi=perfect channel=rayleigh equalizer=zf antennas=3", 4, "ber"),
        ("csi=ls", 30, "mse"),
        ("csi=ls users=4 channel=awgn pilots=per-slot", 10, "mse"),
        ("csi=ml users=3 resource_blocks=4 power_offset_db=10", 20, "mse"),
        ("csi=ml-noise pilots=per-slot channel=epa", 10, "mse"),
        ("csi=ml", 14, "noise"),
    ],
)
def test_the_simulation_follows_the_closed_forms(settings, snr_db, metric):
    theory = {m.name: value for m, value in closed_forms(parsed(settings), snr_db).items()}
    found = estimate(NAME, settings, snr_db, metric, trials=3000)
    assert found.half_width < 0.1 * theory[metric]
    assert found.value == pytest.approx(theory[metric], abs=2 * found.half_width)


def test_the_printed_noise_formula_finds_twice_the_signal_and_known_the_truth():
    printed = estimate(NAME, "noise_estimate=printed", 14, "noise", trials=3000)
    assert printed.value == pytest.approx(2 * 2, rel=0.03)
    known = estimate(NAME, "noise_estimate=known csi=ml-noise", 20, "noise", trials=10)
    assert known.value == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("users=3 antennas=2", "one per user"),
        ("antennas=5", "from 2 to 4"),
        ("ml_taps=33", "1 to 32"),
        ("users=4 csi=ml-noise ml_taps=28", "at most 32"),
        ("csi=ml-noise noise_estimate=printed", "needs csi=ls or ml"),
        ("users=3 link=end-to-end", "needs pairs"),
        ("regularisation=0", "regularisation"),
    ],
)
def test_settings_that_cannot_work_together_say_why(settings, cause):
    with pytest.raises(InputError, match=cause):
        parsed(settings)


@pytest.mark.parametrize("setting", ["csi=perfect", "noise_estimate=known"])
def test_radios_refuse_knowledge_that_they_cannot_have(setting):
    with pytest.raises(InputError, match="is for `simulate`"):
        load_scenario(NAME, [setting], on_air=True).network()
