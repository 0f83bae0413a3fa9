"""Matching from Python, with no ROS."""

from collections.abc import Mapping
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model.status import Result
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.solve import solve

__all__ = ["InputError", "Result", "match"]


def match(scenario: str | Path | Mapping[str, object]) -> Result:
    """Run the fleet in virtual time, as `glmm-matching solve` does.

    `scenario` is a file, or a mapping shaped like the YAML file. Bad input raises `InputError`.
    """
    return solve(load_scenario(scenario))
