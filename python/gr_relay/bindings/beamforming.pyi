from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Beamformer:
    coordinated: ClassVar[Beamformer]
    zero_forcing: ClassVar[Beamformer]
    singular_vectors: ClassVar[Beamformer]
    inversion: ClassVar[Beamformer]

def design_precoders(
    channel: ArrayLike, streams: int, beamformer: Beamformer, noise: float, iterations: int
) -> NDArray[np.complex64]: ...
def design_decoders(
    precoded: ArrayLike, beamformer: Beamformer, noise: float
) -> NDArray[np.complex64]: ...
def separate_streams(
    received: ArrayLike,
    precoded: ArrayLike,
    amplitudes: ArrayLike,
    beamformer: Beamformer,
    mmse: bool,
    staggered: bool,
    noise: float,
) -> tuple[NDArray[np.complex64], NDArray[np.float32], NDArray[np.float32]]: ...
def relay_amplitudes(
    gain: ArrayLike, noise: ArrayLike, per_stream: bool
) -> NDArray[np.float32]: ...
