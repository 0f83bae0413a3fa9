"""Distributed convex optimisation under delay, with no ROS.

The generalized Lagrange multiplier method (GLMM) of Li, Yamashita, Hatanaka and Chesi, "Smooth
Dynamics for Distributed Constrained Optimization with Heterogeneous Delays". This folder holds the
paper's dynamics and the optimality test. `autoscale` builds on it, and `solver` on both.
The names below are the public ones.
"""

from glmm_matching.errors import InputError
from glmm_matching.glmm.functions import Function, Linear, Quadratic
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.graph import Graph
from glmm_matching.glmm.optimality import Status
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.residuals import Residuals
from glmm_matching.glmm.solver.solve import Progress, Solution, solve

__all__ = [
    "Function",
    "Gains",
    "Graph",
    "InputError",
    "Linear",
    "Problem",
    "Progress",
    "Quadratic",
    "Residuals",
    "Solution",
    "Status",
    "solve",
]
