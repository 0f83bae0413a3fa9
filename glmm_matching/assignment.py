"""SciPy's solver of assignments, without the 14 MB of `scipy.optimize` around it."""

from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import scipy

from glmm_matching.arrays import Array, Mask


def linear_sum_assignment(costs: Array | Mask, maximize: bool = False) -> tuple[Any, Any]:
    return _solver()(costs, maximize)


@cache
def _solver() -> Any:
    # Since SciPy 1.9 it is a compiled module of its own, which needs nothing but NumPy.
    spec = PathFinder.find_spec("_lsap", [str(Path(scipy.__file__).with_name("optimize"))])
    if spec and spec.loader and not str(spec.origin).endswith(".py"):
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        if hasattr(module, "linear_sum_assignment"):
            return module.linear_sum_assignment
    from scipy import optimize

    return optimize.linear_sum_assignment
