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
