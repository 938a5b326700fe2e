import numpy as np
from numpy.typing import ArrayLike, NDArray

def align(
    channels: ArrayLike, codes: ArrayLike, pairs: ArrayLike, invert: bool, groups: ArrayLike, /
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...
def xor_llrs(
    received: ArrayLike, gains: ArrayLike, noise: ArrayLike, points: ArrayLike, /
) -> NDArray[np.float32]: ...
