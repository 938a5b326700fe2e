import subprocess
import sys

DIGEST = """
import ctypes, ctypes.util, hashlib, sys
import numpy as np
from gr_relay.phy.waveforms.waveform import spread

sizes = (64, 128, 256)
if sys.argv[1] == "with-wisdom":  # what a GNU Radio FFT block leaves behind in its process
    fftw = ctypes.CDLL(ctypes.util.find_library("fftw3f"))
    fftw.fftwf_malloc.restype = ctypes.c_void_p
    for size in sizes:
        arrays = [ctypes.c_void_p(fftw.fftwf_malloc(ctypes.c_size_t(8 * size))) for _ in range(2)]
        fftw.fftwf_plan_dft_1d(size, *arrays, -1, 0)  # forward, FFTW_MEASURE
values = np.random.default_rng(1).standard_normal(max(sizes))
print([hashlib.sha256(spread(values[:size])).hexdigest() for size in sizes])
"""


def test_timed_plans_in_the_process_do_not_change_the_bits():
    alone, with_wisdom = (
        subprocess.check_output([sys.executable, "-c", DIGEST, mode])
        for mode in ("alone", "with-wisdom")
    )
    assert alone == with_wisdom
