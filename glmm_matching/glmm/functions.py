"""Smooth functions of the decision variable, as a user states them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError

Plain = Callable[[Array], ArrayLike]

# The cube root of the machine epsilon balances a central difference's two errors.
_RELATIVE_STEP = 6e-6
_MOST_BACK_OFFS = 5


class Function:
    """A twice differentiable function that returns a number, or a vector of m numbers.

    For n variables the gradient has the shape (n,) or (m, n), and the Hessian (n, n) or
    (m, n, n). A derivative that is left out is estimated by central differences.
    Outside its domain it may raise, or return NaN: the methods below then return NaN.
    """

    is_total = False
    """Whether it is known to have a value everywhere."""

    def __init__(
        self, value: Plain, gradient: Plain | None = None, hessian: Plain | None = None
    ) -> None:
        self._value, self._gradient, self._hessian = value, gradient, hessian
        self._length = 1

    @property
    def has_gradient(self) -> bool:
        return self._gradient is not None

    @property
    def has_hessian(self) -> bool:
        return self._hessian is not None

    def values(self, z: Array) -> Array:
        return self._call(self._value, z, 0).reshape(-1)

    def jacobian(self, z: Array) -> Array:
        if self._gradient is None:
            return _differentiate(self.values, z)
        return self._call(self._gradient, z, 1).reshape(-1, z.size)

    def curvature(self, z: Array, weights: Array) -> Array | float:
        """Return the Hessian of weights·values(z)."""
        if self._hessian is None:
            estimate = _differentiate(lambda point: weights @ self.jacobian(point), z)
            return (estimate + estimate.T) / 2
        hessians = self._call(self._hessian, z, 2).reshape(weights.size, -1)
        return (weights @ hessians).reshape(z.size, z.size)

    def _call(self, function: Plain, z: Array, order: int) -> Array:
        try:
            result = np.asarray(function(z), dtype=float)
            if self.is_total or result.size == self._length * z.size**order:
                return result
        except Exception:  # it worked at the start, so z is outside its domain
            pass
        return np.full(self._length * z.size**order, np.nan)

    def checked_length(self, z: Array, place: str) -> int:
        """Return m, after checking that all shapes fit and all numbers are finite at z."""
        value = _evaluate(self._value, z, place)
        if value.ndim > 1:
            raise InputError(f"{place}: returns shape {value.shape}, not a number or a vector")
        for name, order, derivative in (
            ("gradient", 1, self._gradient),
            ("hessian", 2, self._hessian),
        ):
            if derivative is None:
                continue
            tail = (z.size,) * order
            allowed = [(value.size, *tail), tail] if value.size == 1 else [(value.size, *tail)]
            shape = _evaluate(derivative, z, f"{place}, {name}").shape
            if shape not in allowed:
                raise InputError(f"{place}: the {name} has shape {shape}, expected {allowed[-1]}")
        self._length = value.size
        return value.size


class Linear(Function):
    """The affine function A·z + b, where A is one row or a matrix."""

    is_total = True

    def __init__(self, A: ArrayLike, b: ArrayLike = 0.0) -> None:
        matrix, offset = np.atleast_2d(np.array(A, dtype=float)), np.array(b, dtype=float)
        if matrix.ndim != 2 or offset.shape not in ((), matrix.shape[:1]):
            raise InputError(f"Linear: A of shape {matrix.shape} and b of shape {offset.shape}")
        super().__init__(lambda z: matrix @ z + offset, lambda z: matrix)
        self.matrix: Array = matrix
        self.offset: Array = offset + np.zeros(len(matrix))

    def curvature(self, z: Array, weights: Array) -> float:
        return 0.0


class Quadratic(Function):
    """The convex function ½·zᵀQz + c·z + d, where Q is positive semidefinite."""

    is_total = True

    def __init__(self, Q: ArrayLike, c: ArrayLike | None = None, d: float = 0.0) -> None:
        matrix = np.atleast_2d(np.array(Q, dtype=float))
        row = np.zeros(len(matrix)) if c is None else np.atleast_1d(np.array(c, dtype=float))
        if row.ndim != 1 or matrix.shape != (row.size, row.size):
            raise InputError(f"Quadratic: Q of shape {matrix.shape} and c of shape {row.shape}")
        matrix = (matrix + matrix.T) / 2
        if not (np.isfinite(matrix).all() and is_semidefinite(matrix, 1e-10)):
            raise InputError("Quadratic: Q is not positive semidefinite, so this is not convex")
        super().__init__(
            lambda z: z @ matrix @ z / 2 + row @ z + d, lambda z: matrix @ z + row, lambda z: matrix
        )


def is_semidefinite(matrix: Array, tolerance: float) -> bool:
    eigenvalues = np.linalg.eigvalsh(matrix)
    return bool(eigenvalues[0] >= -tolerance * max(1.0, eigenvalues[-1]))


def _differentiate(function: Callable[[Array], Array], z: Array) -> Array:
    steps = np.diag(_RELATIVE_STEP * np.maximum(1.0, np.abs(z)))
    return np.array([_difference(function, z, step) for step in steps]).T


def _difference(function: Callable[[Array], Array], z: Array, step: Array) -> Array:
    """Return a central difference, over a shorter step where the domain ends within this one."""
    for _ in range(_MOST_BACK_OFFS):
        slope = (function(z + step) - function(z - step)) / (2 * step.max())
        if math.isfinite(slope.sum()):
            break
        step = step / 100
    return slope


def _evaluate(function: Plain, z: Array, place: str) -> Array:
    try:
        with np.errstate(all="ignore"):
            result = np.asarray(function(z.copy()), dtype=float)
    except Exception as error:  # the user's code may raise anything
        raise InputError(
            f"{place}: fails on a z of shape {z.shape}: {error}, at the start, z = {z.tolist()}"
        ) from error
    if not np.isfinite(result).all():
        raise InputError(f"{place}: is not finite at the start, z = {z.tolist()}")
    return result
