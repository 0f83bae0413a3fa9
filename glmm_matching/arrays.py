"""The arrays that the package computes with."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
EPSILON = float(np.finfo(float).eps)


def to_wire_precision(values: Array, unit: float) -> Array:
    """Round to a millionth of the unit, which halves the length of the values as text."""
    return values.round(6 - math.floor(math.log10(unit)))
