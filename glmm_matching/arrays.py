"""The array type that the package computes with."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
