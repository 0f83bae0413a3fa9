"""Matching and whole shifts from Python, in virtual time and with no ROS."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.model.status import Result
from glmm_matching.parsing import units
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.places import read_target
from glmm_matching.sim.shift import Shift, ShiftResult, TimedEvent
from glmm_matching.sim.solve import solve

__all__ = ["InputError", "Result", "ShiftResult", "match", "simulate"]


def match(scenario: str | Path | Mapping[str, object]) -> Result:
    """Run the fleet to its first assignment, as `glmm-matching solve` does.

    `scenario` is a file, or a mapping shaped like the YAML file. Bad input raises `InputError`.
    """
    return solve(load_scenario(scenario))


def simulate(
    scenario: str | Path | Mapping[str, object],
    duration: float | None = None,
    on_done: Callable[[TimedEvent], Iterable[Mapping[str, object]] | None] | None = None,
) -> ShiftResult:
    """Play a whole shift, or `duration` seconds of it, as `glmm-matching simulate` does.

    `on_done` is called with the `done` event of each finished target. It may return new targets,
    shaped as in a scenario, which the fleet then gets.
    """
    if duration is not None:
        duration = Value.of(duration, "duration").positive("the duration", MAX_SECONDS, units.TIME)
    shift = Shift(load_scenario(scenario))

    def add_more(event: TimedEvent) -> None:
        more = (on_done(event) if on_done else None) or ()
        entries = Value.of([more] if isinstance(more, Mapping) else list(more), "on_done")
        shift.add(read_target(entry, needs_position=True) for entry in entries.items("targets"))

    shift.on_done = add_more
    return shift.run(duration)
