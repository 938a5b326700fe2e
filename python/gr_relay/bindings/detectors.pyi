from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Detector:
    zero_forcing: ClassVar[Detector]
    weighted_zero_forcing: ClassVar[Detector]
    mmse: ClassVar[Detector]

def design_detector(
    channel: ArrayLike, covariance: ArrayLike, detector: Detector
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]: ...
def apply_matrices(matrices: ArrayLike, values: ArrayLike) -> NDArray[np.complex64]: ...
