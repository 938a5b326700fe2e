import os
import subprocess
import sys

import numpy as np
import pytest
from waveform_twins import assert_close, gaussian

from gr_relay.phy.waveforms.waveform import Fbmc, Ofdm, Scfdma
from gr_relay.support.vector_targets import active_vector_target, vector_target, vector_targets

WAVEFORMS = [Fbmc(128, 72), Fbmc(150, 47, 3), Ofdm(74, 47, 9), Scfdma(128, 71, 32, half_shift=True)]


def both_ways(waveform):
    columns = len(waveform.used)
    samples = waveform.modulate(gaussian(1, 9, columns))
    coefficients = gaussian(2, 3, columns) if isinstance(waveform, Fbmc) else gaussian(2, columns)
    return samples, waveform.demodulate(samples, coefficients)


@pytest.mark.parametrize("target", vector_targets()[:-1])
@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_every_target_agrees_with_portable_code(waveform, target):
    with vector_target(vector_targets()[-1]):
        expected = both_ways(waveform)
    with vector_target(target):
        actual = both_ways(waveform)
    assert_close(actual[0], expected[0])
    assert_close(actual[1], expected[1])


def test_forcing_changes_the_dispatch_and_is_undone():
    targets = vector_targets()
    assert targets[-1].upper() in ("SCALAR", "EMU128")
    for target in targets:
        with vector_target(target):
            assert active_vector_target() == target
            assert vector_targets() == targets
    assert active_vector_target() == targets[0]


def test_an_unknown_target_is_refused():
    with pytest.raises(ValueError, match="this machine has"), vector_target("abacus"):
        pass


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_bits_do_not_depend_on_alignment(waveform):
    samples = gaussian(3, 1500)
    expected = waveform.demodulate(samples)
    for offset in range(1, 8):
        moved = np.pad(samples, (offset, 0))
        np.testing.assert_array_equal(waveform.demodulate(moved, start=offset), expected)


@pytest.mark.parametrize("target", vector_targets())
@pytest.mark.parametrize("bank", WAVEFORMS[:2])
def test_bits_do_not_depend_on_how_many_half_symbols_are_asked_for(bank, target):
    samples = gaussian(4, 1500)
    with vector_target(target):
        few, many = (bank.analyze(samples, half_symbols=count) for count in (7, 16))
    np.testing.assert_array_equal(few, many[:7])


def targets_with(value):
    program = "from gr_relay.support.vector_targets import *\n"
    program += "print(active_vector_target(), *vector_targets())"
    variables = os.environ | {"GR_RELAY_VECTOR_TARGET": value}
    done = subprocess.run(
        [sys.executable, "-c", program], env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), done.stderr


def test_the_environment_names_the_widest_target():
    (_, *known), _ = targets_with("")
    for place in {0, len(known) // 2, len(known) - 1}:
        assert targets_with(known[place].lower()) == ([known[place], *known[place:]], "")
    found, warning = targets_with("avx-2")
    assert found == [known[0], *known]
    assert "GR_RELAY_VECTOR_TARGET" in warning and known[-1] in warning
